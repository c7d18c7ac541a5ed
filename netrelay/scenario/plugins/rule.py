"""Relay rules in plain NumPy."""

from abc import abstractmethod
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import override

from netrelay.phy.lanes import TRUE, Words, by_frame, by_tile, complex_by_frame
from netrelay.phy.relays import base
from netrelay.scenario.plugins.blame import blamed, file_of


class Decided:
    """Some data symbols as a relay decided them. Arrays are [frame, symbol]."""

    def __init__(self, evidence: base.Evidence) -> None:
        self._evidence, self._data = evidence, np.s_[..., evidence.stride.pilots :]
        self.order: int = 2**evidence.bits

    @cached_property
    def samples(self) -> NDArray[np.complex128]:
        """What was received, with a leading axis for the branch. N0 is 1."""
        return np.array([complex_by_frame(branch) for branch in self._evidence.samples])[self._data]

    @cached_property
    def symbols(self) -> NDArray[np.int64]:
        """The decisions: m stands for exp(2 pi j m / order)."""
        return by_frame(self._evidence.decision.symbols)[self._data].astype(np.int64)

    @cached_property
    def soft(self) -> NDArray[np.complex128]:
        """The decision variable z: Re(z conj(a)) is the log-likelihood of the symbol a."""
        return complex_by_frame(self._evidence.soft)[self._data]

    def genie(self) -> NDArray[np.int64]:
        """The true symbols, which no real relay has."""
        return by_frame(self._evidence.genie.symbols())[self._data].astype(np.int64)


class RelayRule(base.RelayRule):
    """Set `judges_frames = True` if a verdict depends on other symbols than its own."""

    needs_soft = True

    @abstractmethod
    def forwards(self, decided: Decided) -> ArrayLike:
        """Booleans [frame, symbol], or one for each frame: which decisions to forward."""

    @override
    def active(self, evidence: base.Evidence, out: Words) -> Words:
        out.fill(TRUE)
        pilots, decided = evidence.stride.pilots, Decided(evidence)
        if pilots < evidence.stride.count:
            with blamed(f"the relay rule {self.name}", file_of(self)):
                verdicts = np.asarray(self.forwards(decided))
                if verdicts.dtype != bool:
                    raise TypeError(f"forwards must return booleans, not {verdicts.dtype}")
                if verdicts.ndim == 1 and not self.judges_frames:
                    raise ValueError("a verdict for each frame needs judges_frames = True")
                verdicts = verdicts[:, None] if verdicts.ndim == 1 else verdicts
                verdicts = np.broadcast_to(verdicts, decided.symbols.shape)
            out[:, pilots:] = by_tile(verdicts) * TRUE
        return out
