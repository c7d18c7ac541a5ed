"""Faults in users' code, reported at their line."""

import os
import sysconfig
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrelay.core.component import Component
from netrelay.core.errors import InputError, Problem, shown

_NOT_THEIRS = (f"{Path(__file__).parents[2]}{os.sep}", sysconfig.get_path("stdlib"), "<frozen")
_KINDS = {"booleans": "b", "bits": "biuf", "real numbers": "biuf", "numbers": "iufc"}


@contextmanager
def blamed(what: str, file: str = "") -> Iterator[None]:
    """Turn an exception into an `InputError` at the innermost line of `file`, or of their code."""
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, InputError) and all(p.key or p.place for p in error.problems):
            raise
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [frame for frame in frames if frame.filename == file] or [
            frame for frame in frames if not frame.filename.startswith(_NOT_THEIRS)
        ]
        place = f"{theirs[-1].filename}:{theirs[-1].lineno}" if theirs else file
        cause = str(error).partition("\n")[0]
        if isinstance(error, SyntaxError):
            place, cause = f"{error.filename}:{error.lineno}", error.msg
        message = f"{what} raised {type(error).__name__}: {cause}; correct the plugin"
        if isinstance(error, InputError):  # it asked us for something, and ours names the cure
            message = f"{what}: {cause}"
        raise InputError(Problem(message, place=place)) from error


def file_of(instance: object) -> str:
    """The file that defines an object's class, where that is known."""
    methods = (getattr(member, "__code__", None) for member in vars(type(instance)).values())
    return next((code.co_filename for code in methods if code), "")


class Method:
    """A method that a plugin wrote. Its exceptions and its wrong answers are put at its line."""

    def __init__(self, kind: str, plugin: Component, name: str) -> None:
        self._what, self._name = f"the {kind} {plugin.name}", name
        self._function = getattr(plugin, name)
        code = getattr(self._function, "__code__", None)
        self._file = code.co_filename if code else file_of(plugin)
        self._place = f"{self._file}:{code.co_firstlineno}" if code else self._file

    def __call__(self, *arguments: object) -> Any:
        """What the method returns."""
        with blamed(self._what, self._file):
            return self._function(*arguments)

    def fault(self, complaint: str) -> InputError:
        """The error for a wrong answer. `complaint` follows the method's name."""
        return InputError(Problem(f"{self._what}: {self._name} {complaint}", place=self._place))

    def array(
        self, answer: object, of: str, shapes: Mapping[str, tuple[int, ...]], finite: bool = True
    ) -> NDArray[Any]:
        """An answer as an array `of` booleans, bits, real numbers or numbers.

        It must have one of the `shapes`, which are keyed by their axes' names. -1 is any length.
        """
        try:
            array = np.asarray(answer)
        except ValueError:  # rows of different lengths
            array = np.array(None)
        fits = any(_fits(array.shape, shape) for shape in shapes.values())
        if not fits or array.dtype.kind not in _KINDS[of]:
            wanted = " or ".join(
                axes if -1 in shape else f"{axes} = {shape}" for axes, shape in shapes.items()
            )
            is_array = array.dtype.kind in "biufc"
            found = f"{array.dtype} of shape {array.shape}" if is_array else shown(answer)
            raise self.fault(f"must return {of} {wanted}, not {found}")
        if finite and not np.isfinite(array).all():
            cure = "look for a division by zero, an overflow or the logarithm of 0"
            raise self.fault(f"returned a number that is not finite; {cure}")
        if of == "bits" and ((array != 0) & (array != 1)).any():
            raise self.fault("must return bits, each 0 or 1; take sums modulo 2")
        return array


def _fits(shape: tuple[int, ...], wanted: tuple[int, ...]) -> bool:
    return len(shape) == len(wanted) and all(
        length in (own, -1) for own, length in zip(shape, wanted, strict=True)
    )
