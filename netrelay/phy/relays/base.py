"""Relay rules: what a relay forwards, and when it stays silent. Pilots always go."""

import math
from abc import abstractmethod
from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from netrelay.core.component import Alias, Component, Family, Number
from netrelay.kernels import simd
from netrelay.phy.detectors.base import Decision, Genie
from netrelay.phy.lanes import Floats, Stride, Words


class Evidence(NamedTuple):
    """All that a relay has about one flow in one stride."""

    samples: Floats  # with a leading axis for the branch
    decision: Decision
    bits: int
    stride: Stride
    genie: Genie

    @property
    def soft(self) -> Floats:
        assert self.decision.soft is not None, "the rule must declare needs_soft"
        return self.decision.soft


class RelayRule(Component):
    needs_soft: ClassVar[bool] = False
    judges_frames: ClassVar[bool] = False  # if so, every burst is a whole frame
    may_be_silent: ClassVar[bool] = True
    forwards_errors: ClassVar[bool] = True
    amplifies: ClassVar[bool] = False  # if so, it forwards its samples
    depends_on_input: ClassVar[bool] = True  # if not, its own links cause no error
    forwards_own_decisions: ClassVar[bool] = True  # if not, decoding would be wasted on it

    def symbols(self, evidence: Evidence) -> Words:
        return evidence.decision.symbols

    @abstractmethod
    def active(self, evidence: Evidence, out: Words) -> Words | None:
        """Write the mask of symbols to forward to `out`, and return it; or None, to forward all."""


class Selective(RelayRule):
    """Selective decode-and-forward (`SDF`): forwards only the symbols that it decided correctly."""

    name = "selective"
    forwards_errors = False

    @classmethod
    def aliases(cls) -> list[Alias]:
        """SDF, and its long names."""
        return [
            Alias("SDF"),
            Alias("selective-decode-and-forward"),
            Alias("selective-detect-and-forward"),
            Alias("selective-DF"),
        ]

    def active(self, evidence: Evidence, out: Words) -> Words:
        simd.mask_equal(evidence.decision.symbols, evidence.genie.symbols(), out)
        return out


class Detect(RelayRule):
    """Decode-and-forward (`DF`): always forwards its decisions, right or wrong."""

    name = "detect"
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

    def active(self, evidence: Evidence, out: Words) -> None:
        return None


class GenieRelay(Detect):
    """Always forwards the true symbols."""

    name = "genie"
    depends_on_input = False
    forwards_own_decisions = False
    forwards_errors = False

    def symbols(self, evidence: Evidence) -> Words:
        return evidence.genie.symbols()


class Amplify(Detect):
    """Amplify-and-forward (`AF`): scales what it received, noise and all, to its own power."""

    name = "amplify"
    amplifies = True
    forwards_own_decisions = False
    gain: Literal["fixed", "variable"] = "fixed"
    """Scale by the mean received power, or by this fade's, which needs `psk`."""

    @classmethod
    def aliases(cls) -> list[Alias]:
        """AF, and its long name."""
        return [Alias("AF"), Alias("amplify-and-forward")]


class SnrThreshold(RelayRule):
    """Forwards a decision when the received sample is strong."""

    name = "snr-threshold"
    threshold_db: Annotated[Number, Field(ge=-100, le=200)] = 10
    """The level that |y|^2 / N0, summed over the relay's branches, must exceed."""

    def active(self, evidence: Evidence, out: Words) -> Words:
        count = len(evidence.samples)
        branches, form = np.arange(count, dtype=np.uint32), np.eye(count, dtype=np.float32)
        level = 10 ** (self.threshold_db / 10)
        simd.energy_gate(evidence.samples, branches, form, level, evidence.stride.pilots, out)
        return out


class Erasure(RelayRule):
    """Forwards a decision when the decision variable lies clear of the boundaries."""

    name = "erasure"
    needs_soft = True
    margin: Annotated[Number, Field(ge=0, le=1)] = 0.3
    """The share of each decision sector that is erased, half on either side."""

    def active(self, evidence: Evidence, out: Words) -> Words:
        bits, decided = evidence.bits, evidence.decision.symbols
        angle = (1 - self.margin) * math.pi / 2**bits
        simd.mask_within_angle(evidence.soft, decided, bits, angle, evidence.stride.pilots, out)
        return out


class ErrorProbability(RelayRule):
    """Forwards a whole frame when it trusts every bit of it."""

    name = "error-probability"
    needs_soft = True
    judges_frames = True
    limit: Annotated[Number, Field(ge=1e-30, le=1)] = 0.2
    """Every bit's estimated error probability must be under this."""

    def active(self, evidence: Evidence, out: Words) -> Words:
        decided, pilots = evidence.decision.symbols, evidence.stride.pilots
        simd.mask_reliable_frames(evidence.soft, decided, evidence.bits, self.limit, pilots, out)
        return out


RELAY_RULES: Family[RelayRule] = Family(
    "relay", Selective, Detect, GenieRelay, Amplify, SnrThreshold, Erasure, ErrorProbability
)
