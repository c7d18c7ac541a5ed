"""The share of an area that is covered, from spots drawn at random over it.

A grid cannot give this: its border weighs too much, and what lies between its lines goes unseen.
One random spot in each cell of a grid (stratified sampling) has neither fault.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import betaincinv

from netrelay.campaign.statistics import Estimate
from netrelay.network.geometry import Area
from netrelay.phy.lanes import Doubles

_TAIL = 0.025
_FINEST = 2000  # cells along a side, for a region that fills little of its box


def scattered_over(area: Area, side: int, rng: np.random.Generator) -> Doubles:
    """[spot, x or y]: about `side` squared, or `side` along a line, all in the area."""
    low, high = area.bounds()
    free, cells = high > low, side
    wanted = side ** int(free.sum())
    while True:
        counts = np.where(free, cells, 1)
        corners = np.indices(counts.tolist()).reshape(2, -1).T
        spots = low + (high - low) * (corners + rng.random(corners.shape)) / counts
        spots = spots[area.holds(spots)]
        if len(spots) >= 0.75 * wanted or cells >= _FINEST:
            return np.asarray(spots)
        cells = min(math.ceil(cells * math.sqrt(wanted / max(len(spots), 1))), _FINEST)


def covered_share(
    rates: Sequence[Estimate | None], target: float, higher_is_better: bool
) -> tuple[float, float, float]:
    """The share of random spots that meet the target, and the ends of its 95% interval.

    None is a spot that nothing reaches. The interval is Clopper and Pearson's, from the spots that
    surely meet the target to those that may. It errs on the wide side for stratified spots.
    """
    sign, total = -1 if higher_is_better else 1, len(rates)
    met, *ends = (
        sum(sign * getattr(rate, name) <= sign * target for rate in rates if rate)
        for name in ("value", "low", "high")
    )
    surely, possibly = sorted(ends)
    low = betaincinv(surely, total - surely + 1, _TAIL) if surely else 0
    high = betaincinv(possibly + 1, total - possibly, 1 - _TAIL) if possibly < total else 1
    return met / max(total, 1), float(low), float(high)
