"""Relay rules in plain NumPy."""

from abc import abstractmethod
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import override

from netrelay.core.errors import InputError
from netrelay.phy.lanes import TRUE, Words, by_frame, by_tile, complex_by_frame
from netrelay.phy.relays import base
from netrelay.scenario.plugins.blame import Method
from netrelay.scenario.plugins.draws import Random


class Decided:
    """Some data symbols as a relay decided them. Arrays are [frame, symbol].

    `random` draws for each frame and symbol.
    """

    def __init__(self, evidence: base.Evidence, rule: str = "") -> None:
        self._evidence, self._data = evidence, np.s_[..., evidence.stride.pilots :]
        self.order: int = 2**evidence.bits
        stride = evidence.stride
        streams = partial(evidence.draws.state, "rule", rule, len(evidence.samples))
        self.random = Random(streams, range(stride.start + stride.pilots, stride.slots.stop))

    @cached_property
    def samples(self) -> NDArray[np.complex128]:
        """What was received, with a leading axis for the branch. N0 is 1."""
        if self._evidence.samples.dtype != np.float32:
            raise InputError("ideal codes have no samples; use another modulation")
        return np.array([complex_by_frame(branch) for branch in self._evidence.samples])[self._data]

    @cached_property
    def symbols(self) -> NDArray[np.int64]:
        """The decisions. With phase-shift keying, m stands for exp(2 pi j m / order)."""
        return by_frame(self._evidence.decision.symbols)[self._data].astype(np.int64)

    @cached_property
    def soft(self) -> NDArray[np.complex128]:
        """The decision variable z: Re(z conj(a)) is the log-likelihood of the symbol a."""
        if self._evidence.decision.soft is None:
            raise InputError("this detector gives no decision variable; use phase-shift keying")
        return complex_by_frame(self._evidence.soft)[self._data]

    def genie(self) -> NDArray[np.int64]:
        """The true symbols, which no real relay has."""
        return by_frame(self._evidence.genie.symbols())[self._data].astype(np.int64)


class RelayRule(base.RelayRule):
    """When a relay that decides forwards its decisions.

    Set `judges_frames = True` if a verdict depends on other symbols than its own.
    """

    needs_soft = True

    @abstractmethod
    def forwards(self, decided: Decided) -> ArrayLike:
        """Booleans [frame, symbol], or one for each frame: which decisions to forward."""

    @override
    def active(self, evidence: base.Evidence, out: Words) -> Words:
        out.fill(TRUE)
        pilots, count = evidence.stride.pilots, evidence.stride.count
        if pilots < count:
            forwards, frames = Method("relay rule", self, "forwards"), evidence.draws.lanes.frames
            shapes = {
                "[frame, symbol]": (frames, count - pilots),
                "[frame]": (frames,),
                "[frame, 1]": (frames, 1),
                "[1, symbol]": (1, count - pilots),
                "one": (),
            }
            verdicts = forwards.array(forwards(Decided(evidence, self.name)), "booleans", shapes)
            if verdicts.ndim == 1 and not self.judges_frames:
                raise forwards.fault("gave a verdict for each frame; set judges_frames = True")
            verdicts = verdicts[:, None] if verdicts.ndim == 1 else verdicts
            out[:, pilots:] = by_tile(np.broadcast_to(verdicts, (frames, count - pilots))) * TRUE
        return out
