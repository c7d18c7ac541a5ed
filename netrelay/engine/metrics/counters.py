"""Counters for each frame, and what nodes enter in them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from netrelay.engine.system import System
from netrelay.engine.truth import Truth
from netrelay.kernels import simd
from netrelay.network.schedule import Send
from netrelay.phy.detectors.base import Decision, Genie
from netrelay.phy.lanes import WIDTH, Lanes, Stride, Words, aligned_zeros, clear


def summed_up(counters: list[Words]) -> Words:
    return sum(counters[1:], counters[0])


def _count_false(mask: Words) -> Words:
    return np.asarray((mask == 0).sum(axis=1, dtype=np.uint32))


class FrameCounters:
    """Counters for each frame of several consecutive batches."""

    def __init__(self, lanes: Lanes, batches: int) -> None:
        self._tiles, self.batches = lanes.tiles, batches
        self.batch = 0
        self._pages: list[Words] = []

    def page(self, kinds: int, dtype: DTypeLike = np.uint32) -> NDArray[Any]:
        """New counters: [kind, batch, tile, lane]."""
        self._pages.append(aligned_zeros((kinds, self.batches, self._tiles, WIDTH), dtype))
        return self._pages[-1]

    def total(self, pages: list[NDArray[Any]]) -> NDArray[Any]:
        """The sum of some pages, over the batches so far: [kind, frame]."""
        summed = summed_up([page[:, : self.batch] for page in pages])
        return summed.reshape(len(summed), -1)

    def clear(self) -> None:
        for page in self._pages:
            clear(page)
        self.batch = 0


class ReceptionScore:
    def __init__(
        self,
        system: System,
        lanes: Lanes,
        counters: FrameCounters,
        genie: Genie,
        delivers: bool,
        decodes: bool,
    ) -> None:
        self._counters = counters
        self._bits, self._genie = system.modulation.bits, genie
        self.errors = counters.page(2)  # bits, symbols
        self.gates = counters.page(4)  # false alarms, silences, misses, transmissions
        self.gated = False
        self.wrong_bits = (
            lanes.per_frame(system.frame_length, dtype=np.uint8)
            if delivers and system.by_position
            else None
        )
        self.decoded = counters.page(2) if decodes else None
        # The sums of d and d^2, where d + 1 is the decision variable times the true bit.
        self.deviations = (
            counters.page(2, np.float64) if delivers and system.air.measures_statistic else None
        )

    def count_decoded(self, decoded: Words, information: Words) -> None:
        assert self.decoded is not None
        simd.count_errors(decoded, information, 1, 0, self.decoded[:, self._counters.batch])

    def count(self, decision: Decision, present: Mapping[int, Words], stride: Stride) -> None:
        truth, batch = self._genie.symbols(), self._counters.batch
        simd.count_errors(decision.symbols, truth, self._bits, stride.pilots, self.errors[:, batch])
        if self.deviations is not None and decision.soft is not None:
            simd.sum_deviations(decision.soft, truth, stride.pilots, self.deviations[:, batch])
        for branch, passed in decision.passed.items():
            simd.count_gate(passed, self._genie.active(branch), stride.pilots, self.gates[:, batch])
            self.gated = True
            if branch in present:  # a cancelled turn is no silence for the gate to judge
                self.gates[1, batch] -= _count_false(present[branch][:, stride.pilots :])
        if self.wrong_bits is not None:
            differing = decision.symbols ^ truth
            self.wrong_bits[:, stride.slots] = np.bitwise_count(differing ^ (differing >> 1))


class RelayScore:
    def __init__(
        self, system: System, lanes: Lanes, counters: FrameCounters, send: Send, truth: Truth
    ) -> None:
        self._counters = counters
        self._modulation, self._flows, self._truth = system.modulation, send.sends, truth
        self._coded = lanes.words()
        self.sent = counters.page(2)  # symbols, wrong ones

    def count(self, symbols: Words, active: Words | None, stride: Stride) -> None:
        parts = [self._truth.symbols[flow] for flow in self._flows]
        right = self._modulation.network_code(parts, self._coded[stride.count])
        simd.count_forwarded(
            symbols, right, active, stride.pilots, self.sent[:, self._counters.batch]
        )


class SkipScore:
    """The channel uses saved in a phase whose sends can all be cancelled."""

    def __init__(self, counters: FrameCounters, n_sends: int) -> None:
        self._counters, self._n_sends = counters, n_sends
        self._wanted: list[Words] = []
        self.skipped = counters.page(1)

    def count(self, wanted: Words) -> None:
        self._wanted.append(wanted)
        if len(self._wanted) == self._n_sends:
            self.skipped[0, self._counters.batch] += _count_false(
                np.bitwise_or.reduce(self._wanted)
            )
            self._wanted.clear()
