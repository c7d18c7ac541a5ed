"""Gates: which branches a receiver uses in each slot."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import Field
from typing_extensions import override

from netrelay.core.component import Number, one_message
from netrelay.core.errors import Problem, warning
from netrelay.kernels import simd
from netrelay.phy.detectors.base import (
    Branch,
    Detector,
    ReceivedSamples,
    ReceiverDuty,
    ReceiverSetup,
)
from netrelay.phy.detectors.prediction import presence_test
from netrelay.phy.lanes import TRUE, Floats, Words

Threshold = Annotated[
    Literal["calculated", "known"] | Annotated[Number, Field(ge=0, le=1e15)],
    one_message("calculated, known or an amplitude from 0 to 1e15"),
]


class GatedDetector(Detector):
    """A detector that leaves a branch out of a slot in which its relay seems to be silent."""

    @property
    @abstractmethod
    def given_threshold(self) -> Threshold | None:
        """The scenario's `threshold`, if it has one."""

    def has_gate(self, branch: Branch) -> bool:
        """Whether a branch is tested for silence."""
        return branch.may_be_silent

    def gating(self, setup: ReceiverSetup) -> tuple[Threshold, ReceiverSetup, list[int]]:
        """The arguments of one receiver's `Gates`."""
        tested = [index for index, branch in enumerate(setup.branches) if self.has_gate(branch)]
        given = self.given_threshold
        return "calculated" if given is None else given, setup, tested

    def gates(self, setup: ReceiverSetup) -> "Gates":
        """The gates of one receiver."""
        return Gates(*self.gating(setup))

    @override
    def advice(self, duty: ReceiverDuty) -> Iterator[Problem]:
        gated = [branch for branch in duty.branches if self.has_gate(branch)]
        given = self.given_threshold
        if given not in ("known", 0) and not all(branch.may_be_silent for branch in gated):
            cause = (
                "this also gates relays that are never silent, and throws their weak samples away"
            )
            yield warning("detector.threshold", f"{cause}; leave it out to gate only the others")
        if given is None and gated and duty.modulation.coherent:
            cause = "a relay's silence is guessed from its energy, where textbooks take it as known"
            cure = "for their error rates use threshold: known, or keep this with calculated"
            yield warning("detector.threshold", f"{cause}; {cure}")

    def stored_as(self, branches: Sequence[Branch]) -> dict[str, Any]:
        """No threshold shares the stored counts of `calculated`, if both gate the same branches."""
        calculated = self.model_copy(update={"threshold": "calculated"})
        alike = all(self.has_gate(branch) == calculated.has_gate(branch) for branch in branches)
        return (calculated if self.given_threshold is None and alike else self).as_data()


class SilenceTest(NamedTuple):
    """Some branches carry a signal if y^H form y > level, where y is their samples."""

    branches: Words  # these pass or fail together
    form: Floats
    level: float


def _tests(threshold: Threshold, setup: ReceiverSetup, tested: Sequence[int]) -> list[SilenceTest]:
    if not isinstance(threshold, str):
        unit = np.ones((1, 1), np.float32)
        return [SilenceTest(np.array([index], np.uint32), unit, threshold**2) for index in tested]
    tests = []
    for stream in dict.fromkeys(setup.branches[index].stream for index in tested):
        copies = {i: setup.branches[i] for i in tested if setup.branches[i].stream == stream}
        times = np.array([branch.time for branch in copies.values()])
        noises = np.array([branch.noise for branch in copies.values()])
        snr = math.fsum(branch.snr for branch in copies.values()) / len(copies)
        channel = setup.branches[stream].fading[-1]
        form, level = presence_test(channel, times, snr, [b.antenna for b in copies.values()])
        form = form / np.sqrt(np.outer(noises, noises))
        tests.append(SilenceTest(np.array(list(copies), np.uint32), form.astype(np.float32), level))
    return tests


class Gates:
    """Tests the branches in `tested` for silence, and shuts out those known to be absent."""

    def __init__(self, threshold: Threshold, setup: ReceiverSetup, tested: Sequence[int]) -> None:
        self._known, self._tests = threshold == "known", _tests(threshold, setup, tested)
        self._optional = [index for index, branch in enumerate(setup.branches) if branch.optional]
        self._passed = setup.lanes.words(len(setup.branches))
        self.gated = np.zeros(len(setup.branches), np.uint8)
        self.gated[[*tested, *self._optional]] = 1

    @property
    def thresholds(self) -> dict[int, float]:
        """Of the branches that are tested alone."""
        alone = [test for test in self._tests if len(test.branches) == 1 and not self._known]
        return {int(test.branches[0]): test.level / float(test.form[0, 0]) for test in alone}

    def apply(self, heard: ReceivedSamples) -> tuple[Words, dict[int, Words]]:
        """Masks [branch, ...], valid where `gated`; and those of the tested branches."""
        passed = self._passed[heard.stride.count]
        masks = {}
        for test in self._tests:
            first, *repeats = test.branches.tolist()
            masks[first] = mask = passed[first]
            if not self._known:
                self._run(test, heard, mask)
            elif (active := heard.genie.active(first)) is None:
                mask.fill(TRUE)
            else:
                mask[:] = active
            for repeat in repeats:
                passed[repeat] = mask
                masks[repeat] = passed[repeat]
        for index in self._optional:
            if index not in masks:
                passed[index] = heard.present.get(index, TRUE)
            elif index in heard.present:
                passed[index] &= heard.present[index]
        return passed, masks

    def in_use(self, passed: Words) -> list[Words | None]:
        """From the masks of `apply`, where each branch counts. None is everywhere."""
        return [mask if gated else None for mask, gated in zip(passed, self.gated, strict=True)]

    def _run(self, test: SilenceTest, heard: ReceivedSamples, out: Words) -> None:
        simd.energy_gate(heard.samples, *test, heard.stride.pilots, out)
