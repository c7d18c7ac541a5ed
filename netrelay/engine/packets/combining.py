"""Chase combining: what a listener keeps of the copies of a packet that it failed to decode."""

from abc import ABC, abstractmethod

import numpy as np
from typing_extensions import override

from netrelay.engine.system import System
from netrelay.phy.detectors.base import ChannelKnowledge, Decision, ReceivedSamples, Receiver
from netrelay.phy.lanes import (
    WIDTH,
    Flags,
    Floats,
    Integers,
    aligned_zeros,
    as_complex,
    as_samples,
    power_of,
)

MOST_KEPT = 8  # copies, where they cannot be summed


class Copies(ABC):
    """Sums over the copies of one packet in each trial. They start again with the next packet."""

    kept = 1  # how many the detector is given side by side

    def __init__(self, system: System, n_trials: int) -> None:
        self._system, self._number = system, np.zeros(n_trials, np.int32)
        self._sums: dict[str, Floats] = {}

    def start(self) -> None:
        """Begin a batch."""
        self._number.fill(-1)

    def decide(
        self,
        detector: Receiver,
        heard: ReceivedSamples,
        number: Integers,
        where: Flags,
        din: Floats,
    ) -> Decision:
        """Add the copy of packet `number` that was heard `where`, and decide from them all.

        `din` is the mean power of the noise and of the other nodes on the air, over N0. A copy
        counts in inverse proportion to it. All three are [trial].
        """
        self._is_first, self._where = where & (number != self._number), where
        self._trust: Floats = np.reciprocal(din).reshape(-1, 1, 1, WIDTH)
        np.copyto(self._number, number, where=where)
        return self._decide(detector, heard)

    @abstractmethod
    def _decide(self, detector: Receiver, heard: ReceivedSamples) -> Decision: ...

    def _summed(self, name: str, term: Floats) -> Floats:
        """The sum with one more term, [tile, ..., lane]."""
        shape = -1, *[1] * (term.ndim - 2), WIDTH
        if name not in self._sums:
            self._sums[name] = np.zeros_like(term)
        total = self._sums[name]
        np.add(total, term, out=total, where=self._where.reshape(shape))
        np.copyto(total, term, where=self._is_first.reshape(shape))
        return total


class _Sinrs(Copies):
    """An ideal code decodes once the copies' SINRs add up to its threshold."""

    @override
    def _decide(self, detector: Receiver, heard: ReceivedSamples) -> Decision:
        latest = detector.detect(heard).sinr
        assert latest is not None
        sinr = self._summed("sinr", latest)
        lost = sinr < np.float32(min(self._system.air.critical_snr, 1e37))
        return Decision(lost[:, None].astype(np.uint32), None, {}, sinr=sinr)


class _MatchedSamples(Copies):
    """Maximal-ratio combining before a coherent detector.

    At each antenna, copies y with gains g and noise N give z = sum y conj(g) / N and
    e = sum |g|^2 / N. The detector gets z / sqrt(e), as if over one link with the gain sqrt(e).
    """

    @override
    def _decide(self, detector: Receiver, heard: ReceivedSamples) -> Decision:
        assert heard.channel is not None
        samples, gains = np.empty_like(heard.samples), np.zeros_like(heard.samples)
        for antenna, noise in enumerate(heard.channel.noises):
            weight = heard.channel.weights[antenna]
            matched = as_samples(as_complex(heard.samples[antenna]) * as_complex(weight).conj())
            z = self._summed(f"z {antenna}", matched * self._trust)
            gain = np.sqrt(self._summed(f"e {antenna}", power_of(weight) * noise * self._trust))
            samples[antenna], gains[antenna, :, :, :1] = z / np.maximum(gain, 1e-15), gain
        channel = ChannelKnowledge(gains, [np.ones((1, 1, 1, 1), np.float32)] * len(gains))
        return detector.detect(heard._replace(samples=samples, channel=channel))


class _Branches(Copies):
    """Without the channel, each copy is a diversity branch of the detector, as a relay's would be.

    A copy that has not come is all zeros. Past the last place, a new one replaces the oldest.
    """

    def __init__(self, system: System, n_trials: int) -> None:
        super().__init__(system, n_trials)
        self.kept = min(system.queueing.attempts or MOST_KEPT, MOST_KEPT)
        self._count = np.zeros(n_trials, np.int32)
        self._samples: Floats | None = None  # [copy, antenna, tile, symbol, part, lane]

    @override
    def _decide(self, detector: Receiver, heard: ReceivedSamples) -> Decision:
        if self._samples is None:
            self._samples = aligned_zeros((self.kept, *heard.samples.shape), np.float32)
        self._count *= ~self._is_first
        latest = heard.samples * np.sqrt(self._trust)
        for place, samples in enumerate(self._samples):
            here = self._where & (self._count % self.kept == place)
            if (changed := here | self._is_first).any():
                samples *= ~changed.reshape(-1, 1, 1, WIDTH)
                samples += latest * here.reshape(-1, 1, 1, WIDTH)
        self._count += self._where
        return detector.detect(heard._replace(samples=self._samples.reshape(-1, *latest.shape[1:])))


def copies_for(system: System, n_trials: int) -> Copies:
    """The way to combine that suits a system's modulation."""
    if system.modulation.ideal_rate:
        return _Sinrs(system, n_trials)
    return (_MatchedSamples if system.modulation.coherent else _Branches)(system, n_trials)
