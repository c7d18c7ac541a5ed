"""Faults in users' code, reported at their line."""

import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from netrelay.core.errors import InputError, Problem

_NOT_THEIRS = (str(Path(__file__).parents[1]), sysconfig.get_path("stdlib"), "<frozen")


@contextmanager
def blamed(what: str, file: str = "") -> Iterator[None]:
    """Turn an exception into an `InputError` at the innermost line of `file`, or of their code."""
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [frame for frame in frames if frame.filename == file] or [
            frame for frame in frames if not frame.filename.startswith(_NOT_THEIRS)
        ]
        place = f"{theirs[-1].filename}:{theirs[-1].lineno}" if theirs else file
        cause = str(error).partition("\n")[0]
        if isinstance(error, SyntaxError):
            place, cause = f"{error.filename}:{error.lineno}", error.msg
        message = f"{what} raised {type(error).__name__}: {cause}; correct the plugin"
        raise InputError(Problem(message, place=place)) from error


def file_of(instance: object) -> str:
    """The file that defines an object's class, where that is known."""
    methods = (getattr(member, "__code__", None) for member in vars(type(instance)).values())
    return next((code.co_filename for code in methods if code), "")
