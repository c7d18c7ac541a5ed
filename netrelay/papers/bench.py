"""Runs the papers' scenarios at a depth, on one pool of workers and with one store."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from netrelay.campaign.power_search import with_searched_power
from netrelay.campaign.runner import Campaign
from netrelay.engine.metrics.totals import Totals
from netrelay.report.analysis import Analysis
from netrelay.report.information import Capacity, ExitChart
from netrelay.report.points import PointResult
from netrelay.report.results import Results
from netrelay.scenario.loading import Point, Scenario, load

Depth = Literal["quick", "full"]
Overrides = Mapping[str, Any]
T = TypeVar("T")


class Unreadable(Exception):
    """The runs were too short to give a measurement."""


@dataclass(frozen=True, eq=False)
class Run:
    """A bundled scenario, which is at full depth, and what the quick depth changes in it."""

    scenario: str
    quick: Overrides = field(default_factory=dict)
    # In place of `quick`, for the few points that claims rest on. These then run on their own.
    close: Overrides | None = None
    changes: Overrides = field(default_factory=dict)  # at either depth; see `variant`
    suffix: str = ""

    @property
    def name(self) -> str:
        """The folder in which its numbers are saved."""
        return self.scenario + self.suffix

    def variant(self, name: str, changes: Overrides) -> "Run":
        """The same run with these keys changed, whose points stay out of the original's plots."""
        return replace(self, changes=changes, suffix=f"-{name}")


class Studies(NamedTuple):
    """The functions of `netrelay` that the papers run, beside simulating."""

    exit_chart: Callable[[Scenario], list[ExitChart]]
    capacity: Callable[[Scenario], list[Capacity]]


_Spot = tuple[Run, str | None, Any]  # a curve's label, and a value of the first swept key


class _Deferred(Exception):
    """A measure needs points that will run together with those of other measures."""


class Bench:
    """Where measures and drawings get their numbers. Each is computed once, when first asked for.

    With `out`, every run's results are saved in a folder of its own there.
    """

    def __init__(
        self, depth: Depth, campaign: Campaign, studies: Studies, out: Path | None = None
    ) -> None:
        self._studies = studies
        self.depth, self._campaign, self._out = depth, campaign, out
        self._done: dict[tuple[Run, str], Any] = {}
        self._points: dict[_Spot, PointResult] = {}
        self._wanted: list[_Spot] | None = None  # a list while `prepare` collects them

    def scenario(self, run: Run) -> Scenario:
        """The run's scenario, as it stands at this depth."""
        overrides = {**(run.quick if self.depth == "quick" else {}), **run.changes}
        return self._once(run, "scenario", lambda: load(run.scenario, overrides))

    def results(self, run: Run) -> Results:
        """Every point of the run, simulated."""

        def gather() -> Results:
            points = [result for result, _ in self._whole(run)]
            return self._saved(Results(self.scenario(run).data, points), run.name)

        return self._once(run, "results", gather)

    def totals(self, run: Run) -> list[Totals]:
        """The raw sums behind each point of `results`, for a statistic that those do not give."""
        return [totals for _, totals in self._whole(run)]

    def analysis(self, run: Run) -> Analysis:
        """The closed forms at every point of the run."""
        return self._once(run, "analysis", lambda: Analysis.of(self.scenario(run)))

    def exit_charts(self, run: Run) -> list[ExitChart]:
        """An EXIT chart for every point of the run. These are not stored."""
        return self._once(run, "exit", lambda: self._studies.exit_chart(self.scenario(run)))

    def capacities(self, run: Run) -> list[Capacity]:
        """The capacity at every point of the run. These are not stored."""
        return self._once(run, "capacity", lambda: self._studies.capacity(self.scenario(run)))

    def points(self, run: Run, label: str | None, xs: Sequence[Any]) -> Results:
        """One curve at these values of the first swept key."""
        data = self.scenario(run).data
        if run.close is None:
            key = self._x_key(run)
            own = [point for point in self.results(run).points if point.curve == label]
            return Results(data, [next(p for p in own if p.params[key] == x) for x in xs])
        spots = [(run, label, x) for x in xs]
        if self._wanted is not None and not all(spot in self._points for spot in spots):
            self._wanted += spots
            raise _Deferred
        self._simulate_spots(spots)
        return Results(data, [self._points[spot] for spot in spots])

    def prepare(self, measures: Iterable[Callable[["Bench"], object]]) -> None:
        """Run the points that these measures ask for, in rounds.

        A measure asks for a point or two at a time, which alone would leave most workers idle.
        """
        waiting = list(measures)
        while waiting:
            self._wanted = wanted = list[_Spot]()
            try:
                waiting = [measure for measure in waiting if self._waits(measure)]
            finally:
                self._wanted = None
            self._simulate_spots(wanted)

    def points_so_far(self, run: Run) -> list[PointResult]:
        """Those that ran on their own, in the order of the scenario's curves."""
        labels = list(self.scenario(run).data.get("curves") or [None])
        spots = [spot for spot in self._points if spot[0].name == run.name]
        spots.sort(key=lambda spot: (labels.index(spot[1]), spot[2]))
        return [self._points[spot] for spot in spots]

    def _waits(self, measure: Callable[["Bench"], object]) -> bool:
        try:
            with suppress(Unreadable):
                measure(self)
        except _Deferred:
            return True
        return False

    def _simulate_spots(self, spots: Sequence[_Spot]) -> None:
        missing = [spot for spot in dict.fromkeys(spots) if spot not in self._points]
        results = self._simulate([self._point_at(*spot) for spot in missing])
        self._points.update(zip(missing, (result for result, _ in results), strict=True))
        for run in dict.fromkeys(run for run, _, _ in missing):
            own = Results(self.scenario(run).data, self.points_so_far(run))
            self._saved(own, run.name, "claims")

    def _point_at(self, run: Run, label: str | None, x: Any) -> Point:
        overrides = dict(run.close or {}) if self.depth == "quick" else {}
        overrides |= run.changes
        overrides[f"sweep.{self._x_key(run)}"] = [x]
        if label is not None:
            overrides["curves"] = {label: self.scenario(run).data["curves"][label]}
        (point,) = load(run.scenario, overrides).points
        return point

    def _x_key(self, run: Run) -> str:
        return str(next(iter(self.scenario(run).data["sweep"])))

    def _whole(self, run: Run) -> list[tuple[PointResult, Totals]]:
        return self._once(run, "whole", lambda: self._simulate(self.scenario(run).points))

    def _simulate(self, points: Sequence[Point]) -> list[tuple[PointResult, Totals]]:
        fixed = [with_searched_power(point, self._campaign) for point in points]
        return [(PointResult.of(run), run.totals) for run in self._campaign.run(fixed)]

    def _saved(self, results: Results, *folders: str) -> Results:
        if self._out:
            results.save(self._out.joinpath(*folders), plot=False)
        return results

    def _once(self, run: Run, kind: str, make: Callable[[], T]) -> T:
        if (run, kind) not in self._done:
            self._done[run, kind] = make()
        made: T = self._done[run, kind]
        return made
