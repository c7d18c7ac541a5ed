"""Detectors in plain NumPy, which take one symbol of many frames at a time."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import override

from netrelay.phy.detectors import base
from netrelay.phy.lanes import Complexes, Doubles, by_frame, by_tile, complex_by_frame
from netrelay.scenario.plugins.blame import blamed, file_of


@dataclass(frozen=True)
class Links:
    """What a receiver knows before a frame starts."""

    frames: int
    order: int
    branches: Sequence[base.Branch]
    correlation: Callable[[Doubles], Doubles]  # of the fading, at lags in symbols


@dataclass(frozen=True)
class Observation:
    """One symbol at a receiver. Arrays are [branch, frame]."""

    samples: Complexes  # N0 is 1
    known: Complexes  # the factor that network coding put on the symbol, or 1
    present: NDArray[np.bool_]  # False where an acknowledgement cancelled it, or it is yet to come
    is_pilot: bool  # a pilot is the symbol 1
    order: int
    genie: Callable[[], Complexes]  # the true symbol of each frame, which no real receiver has

    def nearest(self, variable: Complexes) -> Complexes:
        """The decision that a variable leads to, for feedback."""
        symbols = _nearest(variable, self.order) * (not self.is_pilot)
        return _points(symbols, self.order)


def _nearest(variable: Complexes, order: int) -> NDArray[np.int64]:
    return np.round(np.angle(variable) * order / (2 * np.pi)).astype(np.int64) % order


def _points(symbols: NDArray[Any], order: int) -> Complexes:
    return np.asarray(np.exp(2j * np.pi * np.arange(order) / order)[symbols])


class Detector(base.Detector):
    @property
    @override
    def pilots(self) -> int:
        return 1

    @abstractmethod
    def start(self, links: Links) -> Any:
        """The state at the start of a frame: any object that `copy.deepcopy` can copy."""

    @abstractmethod
    def step(self, state: Any, seen: Observation) -> ArrayLike:
        """Update the state, and return each frame's complex decision variable z.

        The decision is the symbol a with the largest Re(z conj(a)). The rule `error-probability`
        takes that for the log-likelihood.
        """

    @override
    def receiver(self, setup: base.ReceiverSetup) -> base.Receiver:
        return _Stepper(self, setup)


class _Stepper(base.Receiver):
    def __init__(self, detector: Detector, setup: base.ReceiverSetup) -> None:
        self._detector, lanes = detector, setup.lanes
        self._links = Links(
            lanes.frames, setup.modulation.order, setup.branches, setup.channel.correlation
        )
        self._blamed = partial(blamed, f"the detector {detector.name}", file_of(detector))
        self._decisions, self._soft = lanes.words(), lanes.samples()

    @override
    def start(self) -> None:
        with self._blamed():
            self._state = self._detector.start(self._links)

    @override
    def detect(self, heard: base.ReceivedSamples, commit: bool = True) -> base.Decision:
        stride, order = heard.stride, self._links.order
        samples = np.array([complex_by_frame(branch).T for branch in heard.samples])
        known, present = np.ones_like(samples), np.ones(samples.shape, bool)
        if heard.known is not None:
            known = _points(np.array([by_frame(row).T for row in heard.known]) % order, order)
        for branch, mask in heard.present.items():
            present[branch] = by_frame(mask).T != 0

        def truth(k: int) -> Complexes:
            return _points(by_frame(heard.genie.symbols()[:, k]), order)

        variables = np.zeros(samples.shape[1:], complex)
        with self._blamed():
            state = self._state if commit else copy.deepcopy(self._state)
            for k in range(stride.count):
                arrays = samples[:, k], known[:, k], present[:, k]
                seen = Observation(*arrays, k < stride.pilots, order, partial(truth, k))
                variable = np.asarray(self._detector.step(state, seen))
                if variable.shape != variables[k].shape or variable.dtype.kind not in "cf":
                    found = f"{variable.dtype} of shape {variable.shape}"
                    raise TypeError(f"step must return a complex number a frame, not {found}")
                variables[k] = variable
            if not np.isfinite(variables[stride.pilots :]).all():
                raise ValueError("step returned a number that is not finite")
        variables[: stride.pilots] = 1
        decisions, soft = self._decisions[stride.count], self._soft[stride.count]
        decisions[:] = by_tile(_nearest(variables, order).T)
        soft[:] = by_tile(np.stack([variables.T.real, variables.T.imag], axis=-1).clip(-1e37, 1e37))
        return base.Decision(decisions, soft, {})
