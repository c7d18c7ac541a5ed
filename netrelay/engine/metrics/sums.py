"""The six sums of `Totals`, from each frame's hits and chances."""

from collections.abc import Sequence

import numpy as np

from netrelay.engine.metrics.base import Rate
from netrelay.kernels import simd
from netrelay.phy.lanes import Doubles


def group_sums(rates: Sequence[Rate], weights: Doubles, first_frame: int) -> Doubles:
    """[rate, sum, group] over as many frames as there are weights, numbered from `first_frame`."""
    frames, groups = len(weights), simd.N_GROUPS
    sums, fixed_chances = np.zeros((len(rates), 6, groups)), np.zeros((len(rates), 1))
    for index, (hits, chances, _) in enumerate(rates):
        varying = None if isinstance(chances, int) else chances[:frames]
        fixed_chances[index] = chances if varying is None else 0
        if hits.dtype == np.uint32:
            simd.accumulate(hits[:frames], varying, weights, first_frame, sums[index])
        else:
            x, y = weights * hits[:frames], weights * (0 if varying is None else varying)
            group = (first_frame % groups + np.arange(frames)) % groups
            rows = x, x * x, x != 0, y, y * y, x * y
            sums[index] = [np.bincount(group, row, groups) for row in rows]
    # Chances that every frame has alike take no weight, and need no pass over the frames.
    whole, extra = divmod(frames, groups)
    in_group = whole + ((np.arange(groups) - first_frame) % groups < extra)
    sums[:, 3] += fixed_chances * in_group
    sums[:, 4] += fixed_chances**2 * in_group
    sums[:, 5] += fixed_chances * sums[:, 0]
    return sums


def complement(rare: Doubles, common: Doubles) -> None:
    """Set a common event's sums to all but a rare one's, which weights leave far less noisy."""
    x, xx, _, y, yy, xy = rare
    common[0], common[1], common[5] = y - x, yy - 2 * xy + xx, yy - xy
