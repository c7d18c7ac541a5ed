"""A metric over a grid of one node's positions."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from netrelay.campaign.statistics import Estimate
from netrelay.network.geometry import Area
from netrelay.placement.judge import Judge
from netrelay.placement.site import Arrangement
from netrelay.report.placement_findings import Map

MAP_TURN = 1
Cell = TypeVar("Cell")


def grid_axes(area: Area, count: int) -> tuple[list[float], list[float]]:
    """`count` values of x and of y from edge to edge, or one where the area has no width."""

    def axis(low: float, high: float) -> list[float]:
        # Rounded to be readable, but never past an edge, which would cost the map a row.
        rounded = [float(f"{value:.12g}") for value in np.linspace(low, high, count)]
        return list(map(float, np.unique(np.clip(rounded, low, high))))

    xs, ys = itertools.starmap(axis, area.bounds().T)
    return xs, ys


def in_rows(cells: Sequence[Cell], width: int) -> list[list[Cell]]:
    """[row][column] of cells that were listed with x changing fastest."""
    return [list(cells[start : start + width]) for start in range(0, len(cells), width)]


def heat_map(judge: Judge, others: Arrangement) -> Map:
    """The metric over the position of the first relay to be moved, with all else as in `others`."""
    site, node = judge.site, judge.site.movers[0]
    xs, ys = grid_axes(site.region, site.grid)
    spots = [site.at(node, (x, y)) for y, x in itertools.product(ys, xs)]
    cells = {
        index: placed
        for index, spot in enumerate(spots)
        if site.allows(np.array(spot[:2]))
        and site.system(placed := replace(others, positions={node: spot}))
    }
    # A run of packets costs much whatever its trials, which leaves less for those.
    stop = judge.until_precise(judge.budget / site.grid**2 * (0.5 if judge.of_packets else 2))
    rates = list[Estimate | None]([None] * len(spots))
    for index, own in zip(cells, judge.measure([*cells.values()], stop, MAP_TURN), strict=True):
        # A spot whose latency is low because it loses packets would look like a good one.
        rates[index] = own.metrics[judge.metric.name] if judge.counts(own.metrics) else None
    return Map(node, xs, ys, in_rows(rates, len(xs)))
