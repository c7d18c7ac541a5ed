"""Coherent maximal-ratio combining of any constellation."""

from functools import reduce

import numpy as np
from typing_extensions import override

from netrelay.phy.detectors.base import (
    Decision,
    PredictedReference,
    ReceivedSamples,
    Receiver,
    ReceiverSetup,
)
from netrelay.phy.detectors.gating import Gates
from netrelay.phy.lanes import Floats, Words, power_of
from netrelay.phy.soft_bits import max_log_llrs


class CombiningReceiver(Receiver):
    """Sums z = 2 y conj(g) / N and e = 2 |g|^2 / N over the branches that pass their gates.

    y is a branch's sample, g its gain and N its noise power. The modulation decides from z and e.
    """

    def __init__(self, setup: ReceiverSetup, gates: Gates) -> None:
        self._modulation, self._gates, self._soft = setup.modulation, gates, setup.soft

    def start(self) -> None:
        """Nothing is remembered from one symbol to the next."""

    @override
    def predicted_reference(self) -> PredictedReference:
        return PredictedReference(None, self._gates.thresholds)

    @override
    def detect(self, heard: ReceivedSamples, commit: bool = True) -> Decision:
        passed, masks = self._gates.apply(heard)
        terms = [self._term(heard, branch, passed) for branch in range(len(heard.samples))]
        if heard.known is None:
            z, energy = (reduce(np.add, parts) for parts in zip(*terms, strict=True))
            symbols = self._modulation.decide(z, energy)
            llrs = self._modulation.bit_llrs(z, energy) if self._soft else None
        else:
            scores = self._log_likelihoods(terms, heard.known)
            symbols = scores.argmax(axis=0).astype(np.uint32)
            llrs = max_log_llrs(scores) if self._soft else None
        return Decision(symbols, None, masks, llrs)

    def _term(self, heard: ReceivedSamples, branch: int, passed: Words) -> tuple[Floats, Floats]:
        assert heard.channel is not None
        y, weight = heard.samples[branch], heard.channel.weights[branch]
        scale: Floats | float = 2.0
        if self._gates.gated[branch]:
            scale = np.where(passed[branch][:, :, None], np.float32(2), np.float32(0))
        real = y[:, :, 0] * weight[:, :, 0] + y[:, :, 1] * weight[:, :, 1]
        imaginary = y[:, :, 1] * weight[:, :, 0] - y[:, :, 0] * weight[:, :, 1]
        energy = scale * power_of(weight) * heard.channel.noises[branch]
        return scale * np.stack([real, imaginary], axis=2), energy[:, :, 0]

    def _log_likelihoods(self, terms: list[tuple[Floats, Floats]], known: Words) -> Floats:
        """Network coding adds another symbol on each branch, so their terms cannot be summed."""
        modulation = self._modulation
        candidates = np.arange(modulation.order, dtype=np.uint32)[:, None, None, None]
        on_air = np.empty((modulation.order, *known.shape[1:]), np.uint32)
        scores = (
            np.take_along_axis(
                modulation.log_likelihoods(*term),
                modulation.network_code([candidates, added], on_air),
                axis=0,
            )
            for term, added in zip(terms, known, strict=True)
        )
        return np.asarray(reduce(np.add, scores))
