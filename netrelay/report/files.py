"""Writing files so that a failure leaves what was there."""

import os
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from netrelay.core.errors import InputError, Problem
from netrelay.core.os_errors import explained

_SCRATCH = ".writing-"
_ABANDONED_SECONDS = 3600


@contextmanager
def _writing(folder: Path) -> Iterator[Path]:
    """A scratch folder inside `folder`, from which a rename is atomic."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=_SCRATCH, dir=folder) as scratch:
            yield Path(scratch)
    except OSError as error:
        message = explained("cannot write here", error, "choose another folder")
        raise InputError(Problem(message, place=str(folder))) from None


def check_writable(folder: Path) -> None:
    """Fail now, not after the simulation. Clears what a killed run was in the midst of writing."""
    with _writing(folder):
        for scratch in folder.glob(f"{_SCRATCH}*"):
            with suppress(OSError):
                if scratch.stat().st_mtime < time.time() - _ABANDONED_SECONDS:
                    shutil.rmtree(scratch)


def write_files(
    folder: Path, contents: Mapping[str, bytes | Iterable[str]], stale: Iterable[str] = ()
) -> None:
    """Write `contents` by name, and remove the files that they make `stale`."""
    with _writing(folder) as scratch:
        for name, content in contents.items():
            with open(scratch / name, "wb") as file:
                for part in [content] if isinstance(content, bytes | str) else content:
                    file.write(part.encode() if isinstance(part, str) else part)
                file.flush()
                os.fsync(file.fileno())
        for name in contents:
            os.replace(scratch / name, folder / name)
        for name in set(stale) - set(contents):
            (folder / name).unlink(missing_ok=True)
