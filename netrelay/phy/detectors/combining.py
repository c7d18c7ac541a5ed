"""Coherent combining of any constellation."""

from collections.abc import Callable

import numpy as np
from typing_extensions import override

from netrelay.kernels import simd
from netrelay.phy.detectors.base import (
    ChannelKnowledge,
    Decision,
    PredictedReference,
    ReceivedSamples,
    Receiver,
    ReceiverSetup,
)
from netrelay.phy.detectors.gating import Gates
from netrelay.phy.lanes import WIDTH, Buffer, Floats, Words

# From the channel, and where each branch is in use (None is everywhere), to the weights to apply.
Weighting = Callable[[ChannelKnowledge, list[Words | None]], ChannelKnowledge]


def distinct_slots(weights: Floats) -> Floats:
    """Weights [branch, tile, slot, 2, lane], with one slot if they are a view that repeats it."""
    return np.ascontiguousarray(weights[:, :, :1] if weights.strides[2] == 0 else weights)


class CombiningReceiver(Receiver):
    """Sums z = 2 y conj(g) / N and e = 2 |g|^2 / N over the branches that pass their gates.

    y is a branch's sample, g its gain and N its noise power. The modulation decides from z and e.
    That is maximal-ratio combining, and a `weighting` of the branches makes it another kind.
    """

    def __init__(self, setup: ReceiverSetup, gates: Gates, weighting: Weighting) -> None:
        self._modulation, self._soft, self._lanes = setup.modulation, setup.soft, setup.lanes
        self._gates, self._weighting = gates, weighting
        self._sums: dict[bool, tuple[Buffer, Buffer]] = {}

    def start(self) -> None:
        """Nothing is remembered from one symbol to the next."""

    @override
    def predicted_reference(self) -> PredictedReference:
        return PredictedReference(None, self._gates.thresholds)

    @override
    def detect(self, heard: ReceivedSamples, commit: bool = True) -> Decision:
        assert heard.channel is not None
        passed, masks = self._gates.apply(heard)
        in_use = self._gates.in_use(passed)
        channel = self._weighting(heard.channel, in_use)
        channel = channel._replace(weights=distinct_slots(channel.weights))
        modulation = self._modulation
        if heard.known is not None:  # each branch adds another symbol, so their terms stay apart
            z, energy = self._summed(heard, channel, in_use, apart=True)
            symbols, llrs = modulation.decide_network_coded(z, energy, heard.known, self._soft)
            return Decision(symbols, None, masks, llrs)
        if not (self._soft or self._gates.gated.any()):
            decided = modulation.decide_directly(heard.samples, channel.weights, channel.noises)
            if decided is not None:
                return Decision(decided, None, masks)
        (z,), (energy,) = self._summed(heard, channel, in_use, apart=False)
        llrs = modulation.bit_llrs(z, energy) if self._soft else None
        return Decision(modulation.decide(z, energy), None, masks, llrs)

    def _summed(
        self,
        heard: ReceivedSamples,
        channel: ChannelKnowledge,
        in_use: list[Words | None],
        apart: bool,
    ) -> tuple[Floats, Floats]:
        """z and e, with a leading axis that holds their one sum or, if `apart`, each term."""
        if apart not in self._sums:
            rows, lanes = len(in_use) if apart else 1, self._lanes
            energies = Buffer((rows, lanes.tiles), lanes.stride, (WIDTH,), np.float32)
            self._sums[apart] = lanes.samples(rows), energies
        z, energy = (buffer[heard.stride.count] for buffer in self._sums[apart])
        for branch, (samples, noise) in enumerate(zip(heard.samples, channel.noises, strict=True)):
            if noise.shape[-1] != WIDTH:
                noise = noise.repeat(WIDTH, axis=-1)
            row, first = (branch, True) if apart else (0, branch == 0)
            terms = samples, channel.weights[branch], noise, in_use[branch]
            simd.add_branch(*terms, first, z[row], energy[row])
        return z, energy
