"""A metric over a grid of one node's positions."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from netrelay.campaign.statistics import Estimate
from netrelay.network.geometry import Area
from netrelay.phy.modulation import IrUwb
from netrelay.phy.power import Equal, PerNode
from netrelay.placement.judge import Judge
from netrelay.placement.site import Arrangement, square_around
from netrelay.protocols.custom import Custom
from netrelay.report.placement import Map
from netrelay.scenario.settings import StopSettings

_TURN = 1
_ERRORS_AT_TARGET = 2000  # a spot that takes longer to show them is plainly covered


def _over_grid(
    judge: Judge,
    node: str,
    area: Area,
    at: Callable[[list[float]], Arrangement | None],
    stop: StopSettings,
    **changes: Any,
) -> Map:
    site = judge.site
    xs, ys = (
        [float(f"{value:.12g}") for value in np.unique(np.linspace(low, high, site.wishes.grid))]
        for low, high in area.bounds().T
    )
    spots = [site.at(node, (x, y)) for y, x in itertools.product(ys, xs)]
    cells = {i: own for i, own in enumerate(map(at, spots)) if own and site.system(own, **changes)}
    numbers, rates = list(cells), list[Estimate | None]([None] * len(spots))
    for index, run in judge.run(judge.points(list(cells.values()), stop, _TURN, **changes)):
        rates[numbers[index]] = judge.rate(run)
    return Map(node, xs, ys, [rates[row : row + len(xs)] for row in range(0, len(rates), len(xs))])


def heat_map(judge: Judge, others: Arrangement) -> Map:
    """Over the position of the first relay to be moved."""
    site, node = judge.site, judge.site.movers[0]

    def at(spot: list[float]) -> Arrangement | None:
        allowed = site.allows(np.array(spot[:2]))
        return replace(others, positions={node: spot}) if allowed else None

    stop = judge.until_precise(2 * judge.budget / site.wishes.grid**2)
    return _over_grid(judge, node, site.region, at, stop)


def coverage_maps(judge: Judge, relays: Arrangement) -> dict[str, Map]:
    """Over the position of the first flow's destination."""
    site, example, target = judge.site, judge.example, judge.site.wishes.target
    node = next(iter(example.plan.schedule.flows.values())).destination
    area = site.wishes.region or square_around(
        [*site.fixed.values(), *relays.positions.values()], 0.25
    )

    def at(spot: list[float]) -> Arrangement | None:
        inside = area.holds(np.array(spot[:2]))
        return replace(relays, positions={**relays.positions, node: spot}) if inside else None

    frames = judge.budget / site.wishes.grid**2
    if site.wishes.metric != "throughput":
        chances = 1 if site.wishes.metric == "fer" else example.symbols_per_frame
        frames = min(frames, math.ceil(max(_ERRORS_AT_TARGET / chances, 10) / target))
    stop = judge.until_precise(frames)
    return {
        "with relays": _over_grid(judge, node, area, at, stop),
        "without relays": _over_grid(judge, node, area, at, stop, **_without_relays(judge)),
    }


def _without_relays(judge: Judge) -> dict[str, Any]:
    """Each source sends straight to its destination, and the sources have the whole budget."""
    settings, flows = judge.site.settings, judge.example.plan.schedule.flows.values()
    pairs = dict(enumerate(dict.fromkeys((flow.source, flow.destination) for flow in flows)))
    section = {
        "flows": {f"f{i}": {"from": a, "to": b} for i, (a, b) in pairs.items()},
        "phases": [{"node": a, "sends": f"f{i}", "to": b} for i, (a, b) in pairs.items()],
    }
    changes: dict[str, Any] = {"protocol": Custom.parse(section)}
    changes["power"] = settings.power if isinstance(settings.power, PerNode) else Equal()
    if isinstance(settings.modulation, IrUwb):
        changes["modulation"] = settings.modulation.model_copy(update={"encodings": None})
    return changes
