"""A scenario's curves as a whole, roughly at first and then ever better.

`simulate` finishes one point before it begins the next. Here every point is run to a limit that
grows from round to round, and a store carries its frames on, so that none is run twice. The last
round has the scenario's own limits, and so gives exactly what `simulate` does.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from netrelay import api
from netrelay.report.points import PointResult
from netrelay.scenario.loading import Point, Scenario

_FIRST_SYMBOLS, _FIRST_FRAMES = 20_000, 16
_GROWTH = 6
_SLICE_SECONDS = 0.5  # between the page's updates, where points are quick enough


def in_rounds(
    scenario: Scenario, folder: Path, workers: int | None, first: int
) -> Iterator[dict[int, PointResult]]:
    """The results so far, by their points' numbers. `folder` gets the store.

    Points that have further to go count as interrupted. The curve of point `first` leads.
    """
    points, found = scenario.points, dict[int, PointResult]()
    waiting = sorted(range(len(points)), key=lambda n: points[n].curve != points[first].curve)
    nearly = set[int]()  # points that have met a rule of their own, perhaps at a limit of ours
    symbols, size = _FIRST_SYMBOLS, 2
    while waiting:
        queue, waiting = waiting, []
        while queue:
            numbers, queue, began = queue[:size], queue[size:], time.monotonic()
            limited = [
                points[n] if n in nearly else _limited(points[n], symbols, found.get(n))
                for n in numbers
            ]
            # A first glimpse takes less time than starting workers would.
            results = api.simulate(
                replace(scenario, points=limited),
                out=folder,
                plot=False,
                workers=workers if found.keys() & numbers else 1,
            )
            for number, own, result in zip(numbers, limited, results.points, strict=True):
                found[number] = result
                if own is not points[number]:
                    found[number] = replace(result, stopped="interrupted")
                    if result.stopped in ("precision", "max_seconds"):
                        nearly.add(number)
                    waiting.append(number)
            yield found
            took = time.monotonic() - began
            size = max(min(int(len(numbers) * _SLICE_SECONDS / took), 8 * size), 1)
        symbols, size = symbols * _GROWTH, max(size // _GROWTH, 2)


def _limited(point: Point, symbols: int, before: PointResult | None) -> Point:
    """The point with no more work than `symbols`, or itself once it needs no more than that."""
    stop = point.settings.stop
    if stop.frames:
        frames = math.ceil(symbols * before.frames / before.symbols) if before else _FIRST_FRAMES
        limit = {"frames": min(frames, stop.frames)}
    else:
        limit = {"max_symbols": min(symbols, stop.max_symbols)}
    if (limited := stop.model_copy(update=limit)) == stop:
        return point
    return replace(point, settings=point.settings.model_copy(update={"stop": limited}))
