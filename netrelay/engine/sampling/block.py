"""Importance sampling of block fading: deep fades drawn often, and weighted to leave no bias."""

import math
from collections.abc import Sequence

import numpy as np
from typing_extensions import override

from netrelay.engine.fading import Fading
from netrelay.engine.links import LinkSetup
from netrelay.engine.sampling.base import Sampler
from netrelay.engine.sampling.variables import critical_branches
from netrelay.engine.system import System
from netrelay.kernels import simd
from netrelay.phy.channels.base import Channel
from netrelay.phy.lanes import Doubles, Floats, Stride

_CHOICE_BITS = 16
_DEEP_FADES = 2.5  # in a frame, on average. A few at a time keeps every weight under 40.
_Fade = tuple[frozenset[str], int | None]  # a link's nodes, and the phase if each has its own fade


def fade_depths(critical_snr: float) -> Doubles:
    """Mean SNRs of the fades to draw: from where a link errs to where a relay outvotes it."""
    return np.array([depth * critical_snr for depth in (1, 4, 16)])


def _fade(nodes: tuple[str, str], channel: Channel, phase: int) -> _Fade:
    return frozenset(nodes), phase if channel.per_phase else None


class BlockSampler(Sampler):
    """Biases each fade of each critical link independently, which needs no tuning run."""

    def __init__(self, system: System) -> None:
        self._critical: set[_Fade] = set()
        for branch, node in critical_branches(system):
            channel = system.links.channel_of(branch.send.node, node)
            if channel.sampler:
                self._critical.add(_fade((branch.send.node, node), channel, branch.phase))
        n_fades = sum(sum(map(system.network.antennas, ends)) - 1 for ends, _ in self._critical)
        self._share, self._depths = (
            _DEEP_FADES / max(n_fades, 5),
            fade_depths(system.air.critical_snr),
        )
        self.max_weight = (1 - self._share) ** -n_fades
        self._fadings: list[_DeepenedFading] = []

    @override
    def fading(self, setup: LinkSetup, amplitudes: Sequence[Floats]) -> Fading:
        if _fade(setup.ends.nodes, setup.spec.channel, setup.uses[0].phase) not in self._critical:
            return Fading(setup, amplitudes)
        self._fadings.append(_DeepenedFading(setup, amplitudes, self._depths, self._share))
        return self._fadings[-1]

    @override
    def weights(self) -> Doubles:
        return np.asarray(np.prod([fading.weights for fading in self._fadings], axis=0))


class _DeepenedFading(Fading):
    """With probability `share`, the fade is a deep one at one of the depths instead.

    The channel says how deep fades are distributed, as a rule like Rayleigh's, and gives densities.
    The true fade stays in the mixture, so no weight exceeds 1 / (1 - share).
    """

    weights: Doubles

    def __init__(
        self, setup: LinkSetup, amplitudes: Sequence[Floats], depths: Doubles, share: float
    ) -> None:
        super().__init__(setup, amplitudes)
        snrs = [use.snr for use in setup.uses]
        self._weakest = amplitudes[snrs.index(min(snrs))]
        self._stream, self._depths = setup.stream("tilt"), depths
        self._choices = setup.lanes.per_frame(1, dtype=np.uint32)
        self._channel, self._deep = setup.spec.channel, setup.spec.channel.deep_fading
        # A frame has the true fade or a deep one, so both may come from the same random numbers.
        self._deep_stream, self._deep_draws = setup.stream("scatter"), setup.lanes.per_frame(1, 2)
        self._per_depth = round(share / len(depths) * 2**_CHOICE_BITS)

    @override
    def start(self, first_frame: int) -> None:
        super().start(first_frame)
        simd.draw_symbols(self._stream.start(first_frame), _CHOICE_BITS, 0, self._choices)
        choice = self._choices[:, 0] // self._per_depth
        snr = np.square(self._weakest, dtype=float)
        powers = [np.minimum(depth / np.maximum(snr, 1e-30), 1) for depth in self._depths]
        # The fade is sight + deviation * normals, so changing the normals changes it.
        normals, basis, _, _ = self._scatter.expansion(0, Stride(0, 1, 0))
        deviation, sight = float(basis[0, 0]), self._line_of_sight[:, 0].astype(float)
        fade = sight + deviation * normals[:, 0].astype(float)
        simd.draw_normals(self._deep_stream.start(first_frame), self._deep_draws)
        self._deep.shape(self._deep_draws)
        deep = self._deep_draws[:, 0].astype(float)
        for index, power in enumerate(powers):
            fade = np.where((choice == index)[:, None], np.sqrt(power)[:, None] * deep, fade)
        drawn = (fade - sight) / deviation
        normals[:, 0] = drawn
        log_true = self._channel.log_density(np.square(drawn).sum(axis=1)) - 2 * math.log(deviation)
        strength, chance = np.square(fade).sum(axis=1), self._per_depth / 2**_CHOICE_BITS
        logs = (self._deep.log_density(strength / p) - np.log(p) - log_true for p in powers)
        ratios = [np.exp(np.minimum(log, 600)) for log in logs]
        self.weights = 1 / (1 - chance * len(powers) + chance * sum(ratios))
