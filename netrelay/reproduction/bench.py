"""Runs the papers' scenarios at a depth, and each at most once."""

import re
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeVar

from netrelay import api
from netrelay.report.analysis import Analysis
from netrelay.report.information import Capacity, ExitChart
from netrelay.report.points import PointResult
from netrelay.report.results import Results
from netrelay.scenario.loading import Scenario, load

Depth = Literal["quick", "full"]
Overrides = Mapping[str, Any]
T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Run:
    """A bundled scenario, which is at full depth, and what the quick depth changes in it."""

    scenario: str
    quick: Overrides = field(default_factory=dict)
    # In place of `quick`, for the few points that claims rest on. These then run on their own.
    close: Overrides | None = None


class Bench:
    def __init__(self, depth: Depth, out: Path | None, **simulating: Any) -> None:
        """`simulating` is passed on to `api.simulate`."""
        self.depth, self._out, self._simulating = depth, out, simulating
        self.cpu_seconds = 0.0
        self._done: dict[tuple[Run, str], Any] = {}
        self._points: dict[tuple[Run, str, Any], PointResult] = {}

    def scenario(self, run: Run) -> Scenario:
        overrides = run.quick if self.depth == "quick" else {}
        return self._once(run, "scenario", lambda: load(run.scenario, overrides))

    def results(self, run: Run) -> Results:
        return self._once(run, "results", lambda: self._simulate(self.scenario(run), run.scenario))

    def analysis(self, run: Run) -> Analysis:
        return self._once(run, "analysis", lambda: api.analyze(self.scenario(run)))

    def exit_charts(self, run: Run) -> list[ExitChart]:
        return self._study(run, "exit", api.exit_chart)

    def capacities(self, run: Run) -> list[Capacity]:
        return self._study(run, "capacity", api.capacity)

    def points(self, run: Run, label: str | None, xs: Sequence[Any]) -> Results:
        """One curve at these values of the first swept key."""
        data = self.scenario(run).data
        key = next(iter(data["sweep"]))
        if run.close is None:
            own = [point for point in self.results(run).points if point.curve == label]
            return Results(data, [next(p for p in own if p.params[key] == x) for x in xs])
        if missing := [x for x in xs if (run, label or "", x) not in self._points]:
            overrides = {**(run.close if self.depth == "quick" else {}), f"sweep.{key}": missing}
            if label is not None:
                overrides["curves"] = {label: data["curves"][label]}
            folder = re.sub(r"[^a-z0-9.]+", "-", f"claims {label or ''}".lower()).strip("-")
            results = self._simulate(load(run.scenario, overrides), run.scenario, folder)
            self._points |= {(run, label or "", p.params[key]): p for p in results.points}
        return Results(data, [self._points[run, label or "", x] for x in xs])

    def points_so_far(self, run: Run) -> list[PointResult]:
        """Those that ran on their own."""
        return [point for (own, _, _), point in self._points.items() if own is run]

    def _simulate(self, scenario: Scenario, *folders: str) -> Results:
        out = self._out and self._out.joinpath(*folders)
        results = api.simulate(scenario, out=out, plot=False, **self._simulating)
        self.cpu_seconds += sum(point.cpu_seconds for point in results.points)
        return results

    def _study(self, run: Run, kind: str, study: Callable[[Scenario], T]) -> T:
        began = time.process_time()
        found = self._once(run, kind, lambda: study(self.scenario(run)))
        self.cpu_seconds += time.process_time() - began
        return found

    def _once(self, run: Run, kind: str, make: Callable[[], T]) -> T:
        if (run, kind) not in self._done:
            self._done[run, kind] = make()
        made: T = self._done[run, kind]
        return made
