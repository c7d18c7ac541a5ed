"""Keeping a process to the files of one folder, when its scenarios come from a browser."""

import os
from pathlib import Path

_folder: Path | None = None


def confine_to(folder: Path) -> None:
    """From now on, scenarios may name only files under `folder`, and are relative to it."""
    global _folder
    os.chdir(folder)
    _folder = Path.cwd().resolve()


def may_read(path: Path) -> bool:
    """Whether a scenario may name this path. A symbolic link counts as where it leads."""
    try:
        return _folder is None or path.resolve().is_relative_to(_folder)
    except (OSError, RuntimeError, ValueError):
        return False
