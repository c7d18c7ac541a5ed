"""Importance sampling of block fading: deep fades drawn often, and weighted to leave no bias."""

import math

import numpy as np

from netrelay.kernels import simd
from netrelay.phy.lanes import Doubles, Floats, Lanes
from netrelay.phy.modulations.base import Modulation
from netrelay.phy.streams import Stream

_CHOICE_BITS = 16


def fade_depths(modulation: Modulation) -> Doubles:
    """Mean SNRs of the fades to draw: from where a link errs to where a relay outvotes it."""
    efficiency = min(phi for _, phi in modulation.efficiencies)
    unit = 1 / (efficiency * math.sin(math.pi / modulation.order) ** 2)
    return np.array([unit, 4 * unit, 16 * unit])


class FadeSampler:
    """Replaces a link's fade, with probability `share`, by a Rayleigh one at one of the depths.

    The true fade stays in the mixture, so no weight exceeds 1 / (1 - share).
    """

    def __init__(self, lanes: Lanes, stream: Stream, depths: Doubles, share: float) -> None:
        self._stream, self._depths = stream, depths
        self._choices = lanes.per_frame(1, dtype=np.uint32)
        self._per_depth = round(share / len(depths) * 2**_CHOICE_BITS)

    def redraw(
        self, first_frame: int, normals: Floats, steady: Floats, scatter: float, snr: Doubles
    ) -> Doubles:
        """Change the fade, steady + scatter * normals, in place. Gives each frame's weight."""
        simd.draw_symbols(self._stream.start(first_frame), _CHOICE_BITS, 0, self._choices)
        choice = self._choices[:, 0] // self._per_depth
        powers = [np.minimum(depth / np.maximum(snr, 1e-30), 1) for depth in self._depths]
        drawn, sight = normals[:, 0].astype(float), steady[:, 0].astype(float)
        fade = sight + scatter * drawn
        for index, power in enumerate(powers):
            fade = np.where((choice == index)[:, None], np.sqrt(power)[:, None] * drawn, fade)
        drawn = (fade - sight) / scatter
        normals[:, 0] = drawn
        log_true = -np.square(drawn).sum(axis=1) - 2 * math.log(scatter)
        strength, chance = np.square(fade).sum(axis=1), self._per_depth / 2**_CHOICE_BITS
        ratios = [np.exp(np.minimum(-strength / p - np.log(p) - log_true, 600)) for p in powers]
        return np.asarray(1 / (1 - chance * len(powers) + chance * sum(ratios)))
