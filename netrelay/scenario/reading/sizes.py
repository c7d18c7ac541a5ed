"""Refusing a scenario that is too large, before any work is spent on its points."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from netrelay.core.errors import InputError, Problem, refuse, shown
from netrelay.network.settings import MAX_RELAYS
from netrelay.scenario.reading.document import Document
from netrelay.scenario.reading.overrides import Override
from netrelay.scenario.settings import MAX_FRAME_SYMBOLS
from netrelay.scenario.sweep import MAX_POINTS, Range

_LIMITS = {
    ("network", "nodes"): (MAX_RELAYS + 2, "nodes"),
    ("network", "relays"): (MAX_RELAYS, "relays"),
    ("frame", "symbols"): (MAX_FRAME_SYMBOLS, "symbols in a frame"),
}


def refuse_oversized(document: Document) -> None:
    """Raise `InputError` if the scenario has too many points, or its points are too large."""
    if problems := [*_too_many_points(document), *_too_large(document)]:
        refuse([*document.problems, *problems])


def _section(data: Any) -> dict[str, Any]:
    return data if isinstance(data, dict) else {}


def _range(axis: Any) -> Range | None:
    with suppress(InputError):
        return Range.parse(axis) if isinstance(axis, dict) else None
    return None


def _length(axis: Any) -> float:
    if (steps := _range(axis)) and steps.step:
        return max((steps.to - steps.start) // steps.step, 1)  # rounding may hide one more
    return len(axis) if isinstance(axis, list) else 1


def _too_many_points(document: Document) -> Iterator[Problem]:
    sweep, curves = (_section(document.data.get(key)) for key in ("sweep", "curves"))
    points: float = max(len(curves), 1)
    key: tuple[str, ...] = ("curves",)
    for name, axis in sweep.items():
        if points <= MAX_POINTS:
            points, key = points * _length(axis), ("sweep", name)
    if points > MAX_POINTS:
        message = f"this takes the scenario over {MAX_POINTS} points; list fewer"
        yield Problem(f"{message}, or use a larger step", key, document.place(key))


def _too_large(document: Document) -> Iterator[Problem]:
    data = document.data
    curves = [
        [Override.at(key, value, ("curves", label, key)) for key, value in _section(curve).items()]
        for label, curve in _section(data.get("curves")).items()
    ]
    for path, (limit, things) in _LIMITS.items():
        written = [Override((), data), *(override for own in curves for override in own)]
        if not curves or not all(any(o.value_at(path) for o in own) for own in curves):
            written += _swept(_section(data.get("sweep")), path)
        for override in written:
            for value in override.value_at(path):
                size = len(value) if isinstance(value, dict) and things == "nodes" else value
                if type(size) in (int, float) and limit < size < math.inf:
                    place = document.place((*override.written_at, *path[len(override.path) :]))
                    found = shown(int(size) if size < 1e15 else size)
                    yield Problem(f"found {found} {things}; use at most {limit}", path, place)


def _swept(sweep: dict[str, Any], path: tuple[str, ...]) -> Iterator[Override]:
    for key in filter(sweep.__contains__, (path[0], ".".join(path))):
        values = sweep[key] if isinstance(sweep[key], list) else []
        if steps := _range(sweep[key]):
            with suppress(ValueError):
                values = sorted(steps.values())[-1:]
        for index, value in enumerate(values):
            yield Override.at(key, value, ("sweep", key, index))
