"""What the commands do, for Python callers."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from numbers import Integral
from pathlib import Path
from typing import Any

from netrelay.analysis.theory import TheoryPoint, analyze_point
from netrelay.campaign.cluster import cluster_pool
from netrelay.campaign.pool import ThisProcess
from netrelay.campaign.power_search import with_searched_power
from netrelay.campaign.progress import Reporter
from netrelay.campaign.runner import Campaign
from netrelay.campaign.store.database import FILE_NAME
from netrelay.campaign.store.store import Store
from netrelay.campaign.workers import local_pool
from netrelay.core.disk_list import DiskList
from netrelay.core.errors import InputError, shown, suggest
from netrelay.report.analysis import Analysis
from netrelay.report.files import check_writable
from netrelay.report.information import Capacity, ExitChart
from netrelay.report.placement import Placement
from netrelay.report.points import PointResult
from netrelay.report.results import Results
from netrelay.scenario.building import build_system
from netrelay.scenario.loading import Scenario, Source, load, load_overridden
from netrelay.studies.exit_chart import PRIORS, capacity_of, exit_chart_of
from netrelay.studies.refit import Refit, refit_exponent
from netrelay.tracing.replay import SOUGHT, Panel, find_frame, replay, system_of_frame
from netrelay.tracing.selection import choose
from netrelay.tracing.trace import NetworkView, Trace, default_slots

_PARTIAL_FILES = "interrupted.json", "interrupted.csv"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a simulation. `results` holds the frames that had finished."""

    def __init__(self, results: Results) -> None:
        super().__init__()
        self.results = results


def simulate(
    scenario: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
    plot: bool = True,
    workers: int | None = None,
    stride: int | None = None,
    progress: Reporter | None = None,
    cluster: Any = None,
) -> Results:
    """Run every point of a scenario, which is given as for `load`.

    Nothing is written unless `out` names a folder, whose store then supplies what is already done.
    `cluster` is a Dask scheduler's address, a Dask client or a `concurrent.futures` executor. It,
    `workers` (default: all cores) and `stride` change speed and never a count. `progress` is
    called several times a second. Warnings go to the logger "netrelay": those about the run, and
    those about the scenario unless `load` has already given them in its `notes`.
    """
    loaded, done = load(scenario, overrides), DiskList[PointResult]()
    for note in () if loaded is scenario else loaded.notes:
        if note.severity == "warning":
            logging.getLogger(__name__).warning("%s", note)
    with _campaign(loaded, workers, progress, cluster, out, stride) as campaign:
        campaign.check_memory(loaded.points)
        points = DiskList(with_searched_power(point, campaign) for point in loaded.points)
        try:
            for index, run in campaign.finishing(points, loaded.data):
                done.put(index, PointResult.of(run))
        except KeyboardInterrupt:
            for index, run in campaign.active.items():
                if run.totals.frames:
                    done.put(index, PointResult.of(run))
            partial = Results(loaded.data, done.as_list())
            if out is not None and partial.points:  # beside, never over, an earlier run's results
                for name in _PARTIAL_FILES:
                    partial.export(Path(out, name))
            raise Interrupted(partial) from None
    results = Results(loaded.data, done.as_list())
    if out is not None:
        drawn = plot and any(point.settings.report.theory for point in loaded.points)
        results.save(out, plot, _asked_theory(loaded) if drawn else None)
        for name in _PARTIAL_FILES:
            Path(out, name).unlink(missing_ok=True)
    return results


def place(
    scenario: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    move: str | Sequence[str] | None = None,
    out: str | Path | None = None,
    plot: bool = True,
    workers: int | None = None,
    progress: Reporter | None = None,
    cluster: Any = None,
) -> Placement:
    """Find where the relays in `move` should stand, as the scenario's `placement` section asks."""
    from netrelay.placement.study import study

    changes = dict(overrides or {})
    if move is not None:
        changes["placement.move"] = move.split(",") if isinstance(move, str) else list(move)
    loaded = load_overridden(scenario, changes, unplaced=True)
    with _campaign(loaded, workers, progress, cluster, out) as campaign:
        found = study(loaded, campaign)
    if out is not None:
        found.save(out, plot)
    return found


def analyze(scenario: Source, overrides: Mapping[str, Any] | None = None) -> Analysis:
    """Evaluate the closed forms that apply to each point of a scenario."""
    return Analysis.of(load(scenario, overrides))


def refit(
    scenario: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    workers: int | None = None,
    progress: Reporter | None = None,
) -> Refit:
    """Fit `detector.exponent` to a scenario that sweeps `snr_db`, by simulation."""
    loaded = load(scenario, overrides)
    with _campaign(loaded, workers, progress) as campaign:
        return refit_exponent(loaded, campaign)


def trace(
    scenarios: Source | Sequence[Source],
    overrides: Mapping[str, Any] | None = None,
    *,
    slots: int | None = None,
    start: int | None = None,
    frame: int = 0,
    find: str | None = None,
    curves: Sequence[str] = (),
    compact: bool = False,
) -> Trace:
    """Record one frame slot by slot, for each curve of each scenario at the middle of its sweep.

    `frame` is its number in `simulate`. `find` takes the first from there with an "error", a
    "silence", a "false-alarm" or a "miss". `compact` shortens the default `slots` to suit a figure.
    """
    sources = [scenarios] if isinstance(scenarios, str | Path | Mapping | Scenario) else scenarios
    loaded = [load(source, overrides) for source in sources]
    if find not in (None, *SOUGHT):
        raise InputError(f"find: there is no {shown(find)}; {suggest(find, SOUGHT)}")
    frame, start = _count("frame", frame, least=0) or 0, _count("start", start, least=0)
    chosen = choose(loaded, [curves] if isinstance(curves, str) else curves)
    settings = [with_searched_power(c.point, Campaign(ThisProcess())).settings for c in chosen]
    slots = _count("slots", slots) or default_slots(list(map(build_system, settings)), compact)
    panels: list[Panel] = []
    for (label, point), own in zip(chosen, settings, strict=True):
        # The other panels show the frame of the same number, which has the same random numbers.
        if find and not panels:
            frame = find_frame(own, find, frame)
        system = system_of_frame(own, frame)
        panels.append(
            replay(system, label, point.params, frame, slots, start, None if panels else find)
        )
        if start is None and system.burst == "symbol":
            start = panels[-1].events[0]["slot"]
    return Trace(loaded[0].title if len(loaded) == 1 else "", panels)


def network_of(scenario: Source, overrides: Mapping[str, Any] | None = None) -> NetworkView:
    """The network of a scenario's first point."""
    return NetworkView.of(build_system(load(scenario, overrides).points[0].settings))


def exit_chart(
    scenario: Source,
    overrides: Mapping[str, Any] | None = None,
    *,
    node: str | None = None,
    priors: Sequence[float] = PRIORS,
) -> list[ExitChart]:
    """For each point, the EXIT chart of a node's `msdd` receiver: by default the destination's."""
    if not all(0 <= prior <= 1 for prior in priors):
        raise InputError(f"priors: found {shown(priors)}; use numbers from 0 to 1")
    return [exit_chart_of(point, node, list(priors)) for point in load(scenario, overrides).points]


def capacity(
    scenario: Source, overrides: Mapping[str, Any] | None = None, *, node: str | None = None
) -> list[Capacity]:
    """For each point, the non-coherent capacity at a node's `msdd` receiver, unfiltered."""
    return [capacity_of(point, node) for point in load(scenario, overrides).points]


def _count(name: str, value: object, least: int = 1) -> int | None:
    if value is None:
        return None
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name}: found {shown(value)}; use a whole number from {least}")
    return int(value)


def _asked_theory(scenario: Scenario) -> Analysis:
    points = [
        analyze_point(point)
        if point.settings.report.theory
        else TheoryPoint(point.curve, point.params)
        for point in scenario.points
    ]
    return Analysis(scenario.data, points)


@contextmanager
def _campaign(
    scenario: Scenario,
    workers: int | None,
    progress: Reporter | None,
    cluster: Any = None,
    out: str | Path | None = None,
    stride: int | None = None,
) -> Iterator[Campaign]:
    workers, stride, store = _count("workers", workers), _count("stride", stride), None
    with scenario._locating(), ExitStack() as stack:
        pool = local_pool(workers) if cluster is None else cluster_pool(cluster, workers)
        stack.enter_context(closing(pool))
        if out is not None:
            check_writable(Path(out))
            store = stack.enter_context(closing(Store(Path(out, FILE_NAME))))
        yield Campaign(pool, progress, stride, store)
