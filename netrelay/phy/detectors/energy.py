"""The energy detector of orthogonal tones."""

import math
from collections.abc import Sequence

import numpy as np
from typing_extensions import override

from netrelay.kernels import simd
from netrelay.phy.detectors.base import (
    Branch,
    Decision,
    ReceivedSamples,
    Receiver,
    ReceiverSetup,
)
from netrelay.phy.detectors.gating import GatedDetector, Gates, SilenceTest, Threshold
from netrelay.phy.lanes import TRUE, WIDTH, Buffer, Floats, Words
from netrelay.phy.modulations.base import Modulation
from netrelay.phy.soft_bits import max_log_llrs


class Energy(GatedDetector):
    r"""The energy detector of `fsk`, with square-law combining.

    It decides for the tone :math:`k` with the most energy over the branches that pass their gates,

    .. math:: \sum_b |y_{b,k}|^2 / N_b,

    where :math:`N_b` is a branch's mean noise power on one tone. Its soft output weighs each term
    by :math:`\bar\gamma_b / (1 + \bar\gamma_b)`, for the mean SNR :math:`\bar\gamma_b`, which makes
    the sum a log-likelihood in Rayleigh fading.
    """

    name = "energy"
    threshold: Threshold | None = None
    """The gate on branches from relays that can be silent; by default `calculated`. A number is
    the amplitude that some tone must exceed."""

    @property
    @override
    def given_threshold(self) -> Threshold | None:
        return self.threshold

    @property
    @override
    def pilots(self) -> int:
        return 0

    @override
    def combining(self, branches: Sequence[Branch]) -> str | None:
        return self.name

    @override
    def effort(self, modulation: Modulation) -> int:
        return modulation.order

    @override
    def objection(self, modulation: Modulation) -> str | None:
        if modulation.air == "tones":
            return None
        cure = f"use modulation: fsk, or detector: {modulation.usual_detector}"
        return f"energy compares the tones of frequency-shift keying; {cure}"

    @override
    def describe(self) -> str:
        return "energy detector"

    @override
    def receiver(self, setup: ReceiverSetup) -> Receiver:
        return _EnergyReceiver(self, setup)


def _trust(branch: Branch) -> np.float32:
    """The log-likelihood of a tone for each unit of its energy, in Rayleigh fading."""
    return np.float32(branch.snr / (1 + branch.snr))


class _ToneGates(Gates):
    """Tests for silence on `energies`, |y|^2 / N as [branch, tone, tile, slot, lane].

    `calculated` is the likelihood ratio test at even odds, for copies in independent Rayleigh
    fades: the mean over the tones of exp(sum_b trust_b energy_b) must exceed prod_b (1 + snr_b).
    """

    def __init__(
        self, threshold: Threshold, setup: ReceiverSetup, tested: Sequence[int], energies: Buffer
    ) -> None:
        super().__init__(threshold, setup, tested)
        self._branches, self._energies = setup.branches, energies
        self._is_calculated = threshold == "calculated"

    @override
    def _run(self, test: SilenceTest, heard: ReceivedSamples, out: Words) -> None:
        energies, copies = self._energies[heard.stride.count], test.branches.tolist()
        if self._is_calculated:
            scores = sum(_trust(self._branches[i]) * energies[i] for i in copies)
            scores -= np.float32(sum(math.log1p(self._branches[i].snr) for i in copies))
            ratios = np.exp(np.clip(scores, -50, 50))
            passed = sum(ratios) > len(ratios)
        else:
            passed = energies[copies[0]].max(axis=0) * self._branches[copies[0]].noise > test.level
        np.multiply(passed, TRUE, out=out)


class _EnergyReceiver(Receiver):
    def __init__(self, settings: Energy, setup: ReceiverSetup) -> None:
        self._modulation, self._branches, self._soft = setup.modulation, setup.branches, setup.soft
        outer = len(setup.branches), setup.modulation.order, setup.lanes.tiles
        self._energies = Buffer(outer, setup.lanes.stride, (WIDTH,), np.float32)
        self._gates = _ToneGates(*settings.gating(setup), self._energies)

    def start(self) -> None:
        """Nothing is remembered from one symbol to the next."""

    @override
    def detect(self, heard: ReceivedSamples, commit: bool = True) -> Decision:
        energies: Floats = self._energies[heard.stride.count]
        for samples, branch, out in zip(heard.samples, self._branches, energies, strict=True):
            simd.tone_energies(samples, 1 / branch.noise, out)
        passed, masks = self._gates.apply(heard)
        for index, in_use in enumerate(self._gates.in_use(passed)):
            if in_use is not None:
                energies[index] *= in_use != 0
            if heard.known is not None:
                energies[index] = self._modulation.without_known(
                    energies[index], heard.known[index]
                )
        llrs = None
        if self._soft:
            pairs = zip(self._branches, energies, strict=True)
            llrs = max_log_llrs(np.asarray(sum(_trust(branch) * own for branch, own in pairs)))
        total = energies[0]
        for own in energies[1:]:
            total += own
        return Decision(total.argmax(axis=0).astype(np.uint32), None, masks, llrs)
