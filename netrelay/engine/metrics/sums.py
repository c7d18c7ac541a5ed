"""The six sums of `Totals`, from each frame's hits and chances."""

from collections.abc import Sequence

import numpy as np

from netrelay.engine.metrics.base import PerFrame, Rate
from netrelay.kernels import simd
from netrelay.phy.lanes import Doubles


def group_sums(rates: Sequence[Rate], weights: Doubles, first_frame: int) -> Doubles:
    """[rate, sum, group] over as many frames as there are weights, numbered from `first_frame`."""
    frames, groups = len(weights), simd.N_GROUPS
    sums, fixed_chances = np.zeros((len(rates), 6, groups)), np.zeros((len(rates), 1))
    summed: dict[tuple[int, int], int] = {}  # the first rate with the very same arrays
    for index, (hits, chances, _) in enumerate(rates):
        varying = None if isinstance(chances, int | float) else chances[:frames]
        fixed_chances[index] = chances if varying is None else 0
        if (same := summed.setdefault((id(hits), id(chances)), index)) < index:
            sums[index] = sums[same]
        elif any(own is not None and own.dtype != np.uint32 for own in (hits, varying)):
            _accumulate_reals(hits[:frames], varying, weights, first_frame, sums[index])
        elif varying is not None or hits.any():
            simd.accumulate(hits[:frames], varying, weights, first_frame, sums[index])
    # Chances that every frame has alike take no weight, and need no pass over the frames.
    whole, extra = divmod(frames, groups)
    in_group = whole + ((np.arange(groups) - first_frame) % groups < extra)
    sums[:, 3] += fixed_chances * in_group
    sums[:, 4] += fixed_chances**2 * in_group
    sums[:, 5] += fixed_chances * sums[:, 0]
    return sums


def _accumulate_reals(
    hits: PerFrame, chances: PerFrame | None, weights: Doubles, first_frame: int, sums: Doubles
) -> None:
    """As the kernel `accumulate`, for hits that are not counts."""

    def by_group(values: Doubles) -> Doubles:
        before = first_frame % simd.N_GROUPS
        after = -(before + len(values)) % simd.N_GROUPS
        padded = np.pad(values, (before, after)) if before or after else values
        return padded.reshape(-1, simd.N_GROUPS)

    x = by_group(weights * hits)
    sums[:3] = x.sum(axis=0), np.einsum("fg,fg->g", x, x), (x != 0).sum(axis=0, dtype=np.int32)
    if chances is not None:
        y = by_group(weights * chances)
        sums[3:] = y.sum(axis=0), np.einsum("fg,fg->g", y, y), np.einsum("fg,fg->g", x, y)


def complement(rare: Doubles, common: Doubles) -> None:
    """Set a common event's sums to all but a rare one's, which weights leave far less noisy."""
    hits, hits_squared, _, chances, chances_squared, products = rare
    common[0] = chances - hits
    common[1] = chances_squared - 2 * products + hits_squared
    common[5] = chances_squared - products
