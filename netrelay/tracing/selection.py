"""Which points of some scenarios a trace shows."""

from collections.abc import Sequence
from typing import NamedTuple

from netrelay.core.errors import InputError, suggest
from netrelay.report.points import spelled
from netrelay.scenario.loading import Point, Scenario

MAX_PANELS = 8


class Choice(NamedTuple):
    """A point to trace, with the label of its panel."""

    label: str
    point: Point


def choose(scenarios: Sequence[Scenario], curves: Sequence[str]) -> list[Choice]:
    """Each curve of each scenario, at the middle of its sweep."""
    known = [point.curve for s in scenarios for point in s.points if point.curve is not None]
    for label in curves:
        if label not in known:
            raise InputError(f"--curve: no curve is '{label}'; {suggest(label, known)}")
    chosen = []
    for scenario in scenarios:
        for curve in dict.fromkeys(point.curve for point in scenario.points):
            if curves and curve is not None and curve not in curves:
                continue
            points = [point for point in scenario.points if point.curve == curve]
            for key in points[0].params:
                values = list(dict.fromkeys(spelled(point.params[key]) for point in points))
                points = [p for p in points if spelled(p.params[key]) == values[len(values) // 2]]
            parts = [scenario.name] * (len(scenarios) > 1 or not curve) + [curve] * bool(curve)
            chosen.append(Choice(": ".join(map(str, parts)), points[0]))
    if len(chosen) > MAX_PANELS:
        raise InputError(f"a trace shows at most {MAX_PANELS} curves; pick some with --curve")
    return chosen
