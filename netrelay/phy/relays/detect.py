"""Relays that decide each symbol, and send it afresh."""

from typing import Literal

import numpy as np
from typing_extensions import override

from netrelay.core.component import Alias
from netrelay.kernels import simd
from netrelay.phy.emitter import Emitter
from netrelay.phy.lanes import Words
from netrelay.phy.relays.base import Emitters, Evidence, RelayRule


class Selective(RelayRule):
    """Selective decode-and-forward (`SDF`): forwards only the symbols that it decided correctly."""

    name = "selective"
    formulas = "selective"
    forwards_errors = False
    per: Literal["symbol", "frame"] | None = None
    """`frame` is a perfect checksum: one wrong symbol holds them all back. By default `symbol`."""

    @property
    @override
    def judges_whole_frames(self) -> bool:
        return self.per == "frame"

    @classmethod
    def aliases(cls) -> list[Alias]:
        """SDF, and its long names."""
        return [
            Alias("SDF"),
            Alias("selective-decode-and-forward"),
            Alias("selective-detect-and-forward"),
            Alias("selective-DF"),
        ]

    @property
    @override
    def reason_for_silence(self) -> None:
        return None

    @override
    def active(self, evidence: Evidence, out: Words) -> Words:
        simd.mask_equal(evidence.decision.symbols, evidence.genie.symbols(), out)
        if self.per == "frame":
            data = out[:, evidence.stride.pilots :]
            data[:] = np.bitwise_and.reduce(data, axis=1, keepdims=True)
        return out


class Detect(RelayRule):
    """Decode-and-forward (`DF`): always forwards its decisions, right or wrong."""

    name = "detect"
    formulas = "detect"
    may_be_silent = False

    @classmethod
    def aliases(cls) -> list[Alias]:
        """DF, and its long names."""
        return [
            Alias("DF"),
            Alias("decode-and-forward"),
            Alias("detect-and-forward"),
            Alias("demodulate-and-forward"),
        ]

    @override
    def active(self, evidence: Evidence, out: Words) -> None:
        return None


class GenieRelay(Detect):
    """Always forwards the true symbols."""

    name = "genie"
    formulas = "genie"
    depends_on_input = False
    forwards_own_decisions = False
    forwards_errors = False

    @override
    def symbols(self, evidence: Evidence) -> Words:
        return evidence.genie.symbols()

    @override
    def emitter(self, emitters: Emitters) -> Emitter:
        return emitters.of_true_symbols()
