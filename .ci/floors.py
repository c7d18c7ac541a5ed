"""Install the lowest version of everything that pyproject.toml asks for, and then netrelay."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path


def pinned(requirement: str) -> str:
    """`name>=floor` as `name==floor`."""
    if not re.fullmatch(r"[\w.\[\]-]+>=[\d.]+", requirement):
        sys.exit(f"pyproject.toml: {requirement} has no plain floor; write it as name>=version")
    return requirement.replace(">=", "==")


def install(*arguments: str) -> None:
    """Run pip in this environment, and stop if it fails."""
    subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", *arguments], check=True)


checkout = Path(__file__).parents[1]
settings = tomllib.loads((checkout / "pyproject.toml").read_text())
project = settings["project"]
requirements = [*settings["build-system"]["requires"], *project["dependencies"]]
for extra in project["optional-dependencies"].values():
    requirements += extra
install("--no-compile", *map(pinned, requirements))
install("--no-build-isolation", "--no-deps", "--editable", str(checkout))
