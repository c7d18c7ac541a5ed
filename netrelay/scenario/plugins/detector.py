"""Detectors in plain NumPy, which take one symbol of many frames at a time."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import override

from netrelay.core.errors import InputError
from netrelay.phy.detectors import base
from netrelay.phy.lanes import WIDTH, Complexes, Doubles, by_frame, by_tile, complex_by_frame
from netrelay.phy.modulations.base import Modulation
from netrelay.phy.soft_bits import max_log_llrs
from netrelay.scenario.plugins.blame import Method
from netrelay.scenario.plugins.draws import Random

_LARGEST = 1e37  # that float32 can still add


@dataclass(frozen=True)
class Links:
    """What a receiver knows before a frame starts."""

    frames: int
    order: int
    branches: Sequence[base.Branch]
    correlation: Callable[[Doubles], Doubles]  # of the fading, at lags in symbols
    random: Random | None = None  # draws that hold for a whole frame


class _Stride:
    """Consecutive symbols at a receiver. Arrays are [branch, symbol, frame]."""

    def __init__(self, heard: base.ReceivedSamples, setup: base.ReceiverSetup) -> None:
        self.heard, self.setup, self.points = heard, setup, setup.modulation.points
        self.samples = np.array([complex_by_frame(branch).T for branch in heard.samples])
        self.present = np.ones(self.samples.shape, bool)
        for branch, mask in heard.present.items():
            self.present[branch] = by_frame(mask).T != 0
        self.added = np.zeros(self.samples.shape, np.uint32)  # by network coding
        if heard.known is not None:
            self.added[:] = [by_frame(row).T % len(self.points) for row in heard.known]

    @cached_property
    def channel(self) -> tuple[Complexes, Doubles]:
        """Each sample's gain and noise power."""
        if (knowledge := self.heard.channel) is None:
            raise InputError("this detector is not told the channel; set needs_channel = True")
        shape = self.heard.samples[0][:, :, :1].shape
        noises = [by_frame(np.broadcast_to(own, shape))[..., 0].T for own in knowledge.noises]
        weights = np.array([complex_by_frame(branch).T for branch in knowledge.weights])
        return weights * noises, np.array(noises, float)

    @cached_property
    def coded_points(self) -> Complexes:
        """The point that is sent for a symbol that is network coded: [added, symbol]."""
        order = len(self.points)
        added, symbols, _ = np.indices((order, order, WIDTH), np.uint32)
        coded = self.setup.modulation.network_code([symbols, added], np.empty_like(symbols))
        return self.points[coded[..., 0]]


class Observation:
    """One symbol at a receiver. Arrays are [branch, frame].

    `samples` are in units where N0 is 1. `present` is False where a send was cancelled or is yet to
    come. If `is_pilot`, the point sent is 1. `points` is the constellation by symbol, and `order`
    its size. `random` draws for each frame.
    """

    def __init__(self, stride: _Stride, k: int) -> None:
        self._stride, self._k = stride, k
        self.samples: Complexes = stride.samples[:, k]
        self.present: NDArray[np.bool_] = stride.present[:, k]
        self.is_pilot: bool = k < stride.heard.stride.pilots
        self.points: Complexes = stride.points
        self.order = len(stride.points)

    @cached_property
    def random(self) -> Random:
        """Draws for this symbol of each frame."""
        place = self._stride.heard.stride.start + self._k
        return Random(partial(self._stride.setup.draws.state, "detector", "step"), place)

    @cached_property
    def known(self) -> Complexes:
        """The factor that network coding put on a phase-shift keyed symbol, or 1."""
        if self._stride.heard.known is not None and not self._stride.setup.modulation.phase_only:
            raise InputError("network coding is no factor on this constellation; use candidates")
        return np.asarray(np.exp(2j * np.pi * self._stride.added[:, self._k] / self.order))

    @property
    def candidates(self) -> Complexes:
        """The point that a branch carries if the symbol is m: [branch, frame, m]."""
        if self._stride.heard.known is None:
            return np.broadcast_to(self.points, (*self.samples.shape, self.order))
        return np.asarray(self._stride.coded_points[self._stride.added[:, self._k]])

    @property
    def gains(self) -> Complexes:
        """g in sample = g point + noise, through any amplifying relays. See `needs_channel`."""
        return self._stride.channel[0][:, self._k]

    @property
    def noise(self) -> Doubles:
        """The power of that noise over N0, with relayed noise and the mean interference."""
        return self._stride.channel[1][:, self._k]

    def genie(self) -> Complexes:
        """The true point of each frame, which no real receiver has."""
        return np.asarray(self.points[by_frame(self._stride.heard.genie.symbols()[:, self._k])])

    def nearest(self, variable: Complexes) -> Complexes:
        """The decision that a variable leads to, for feedback."""
        symbols = _nearest(variable, self._stride.setup.modulation) * (not self.is_pilot)
        return np.asarray(self.points[symbols])


def _nearest(variable: Complexes, modulation: Modulation) -> NDArray[np.int64]:
    if modulation.phase_only:
        order = modulation.order
        return np.round(np.angle(variable) * order / (2 * np.pi)).astype(np.int64) % order
    return np.asarray(np.abs(np.asarray(variable)[..., None] - modulation.points).argmin(axis=-1))


class Detector(base.Detector):
    """A receiver, for differential symbols or, with `needs_channel = True`, for coherent ones."""

    needs_channel: ClassVar[bool] = False

    @property
    @override
    def pilots(self) -> int:
        return 1

    @abstractmethod
    def start(self, links: Links) -> Any:
        """The state at the start of a frame: any object that `copy.deepcopy` can copy."""

    @abstractmethod
    def step(self, state: Any, seen: Observation) -> ArrayLike:
        """Update the state, and return a complex variable z [frame] or log-likelihoods [frame, m].

        The decision is the point nearest z, or the likeliest. With phase-shift keying, codes and
        relay rules take Re(z conj(a)) for the log-likelihood of the point a.
        """

    @override
    def objection(self, modulation: Modulation) -> str | None:
        if not self.needs_channel:
            return super().objection(modulation)
        if modulation.coherent:
            return None
        return f"{self.name} needs to know the channel; use a coherent modulation, such as psk"

    @override
    def receiver(self, setup: base.ReceiverSetup) -> base.Receiver:
        return _Stepper(self, setup)


class _Stepper(base.Receiver):
    def __init__(self, detector: Detector, setup: base.ReceiverSetup) -> None:
        self._setup, self._modulation = setup, setup.modulation
        self._start = Method("detector", detector, "start")
        self._step = Method("detector", detector, "step")
        self._decisions, self._soft = setup.lanes.words(), setup.lanes.samples()

    @override
    def start(self) -> None:
        setup = self._setup
        random = Random(partial(setup.draws.state, "detector", "start"))
        known = setup.lanes.frames, setup.modulation.order, setup.branches
        self._state = self._start(Links(*known, setup.channel.correlation, random))

    @override
    def detect(self, heard: base.ReceivedSamples, commit: bool = True) -> base.Decision:
        stride, modulation, frames = (
            _Stride(heard, self._setup),
            self._modulation,
            self._setup.lanes.frames,
        )
        count, pilots = heard.stride.count, heard.stride.pilots
        state = self._state if commit else copy.deepcopy(self._state)
        shapes = {"[frame]": (frames,), "[frame, m]": (frames, modulation.order)}
        symbols, variables = np.zeros((count, frames), np.int64), np.ones((count, frames), complex)
        llrs = []
        for k in range(count):
            answer = self._step(state, Observation(stride, k))
            answer = self._step.array(answer, "numbers", shapes, finite=k >= pilots)
            if k < pilots:
                continue
            if answer.ndim == 1:
                self._check_variable(heard)
                symbols[k], variables[k] = _nearest(answer, modulation), answer
                continue
            if answer.dtype.kind == "c":
                raise self._step.fault("must return real log-likelihoods, not complex ones")
            # Only differences matter, and these keep their precision in float32.
            scores = np.maximum(answer - answer.max(axis=1, keepdims=True), -_LARGEST)
            symbols[k] = scores.argmax(axis=1)
            # The z whose Re(z conj(a)) fits them best, on a circle of points.
            variables[k] = scores @ stride.points * min(2 / modulation.order, 1 / 2)
            if self._setup.soft:
                llrs.append(max_log_llrs(np.moveaxis(by_tile(scores), 1, 0)[:, :, None]))
        decisions, soft = self._decisions[count], self._soft[count]
        decisions[:] = by_tile(symbols.T)
        parts = np.stack([variables.T.real, variables.T.imag], axis=-1)
        soft[:] = by_tile(parts.clip(-_LARGEST, _LARGEST))
        is_whole = llrs and len(llrs) == count - pilots
        bits = np.concatenate(llrs, axis=1, dtype=np.float32) if is_whole else None
        return base.Decision(decisions, soft if modulation.phase_only else None, {}, bits)

    def _check_variable(self, heard: base.ReceivedSamples) -> None:
        if not self._modulation.phase_only and (self._setup.soft or heard.known is not None):
            cause = "a code, a relay rule or network coding needs more than the nearest point"
            raise self._step.fault(f"must return log-likelihoods [frame, m] here, as {cause}")
