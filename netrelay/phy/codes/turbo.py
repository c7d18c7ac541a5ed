"""Three stages that exchange soft bits: detector, unity-rate precoder and outer code."""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from netrelay.component import Count, Flag, Number
from netrelay.kernels import simd
from netrelay.phy.codes.base import Coder, CorrectingCode
from netrelay.phy.codes.bcjr import Trellis
from netrelay.phy.codes.convolutional import Octal
from netrelay.phy.codes.interleaving import permutation
from netrelay.phy.codes.outer import Outer, Plain, SelfConcatenated
from netrelay.phy.detectors.base import Decision
from netrelay.phy.lanes import Floats, Lanes, Words
from netrelay.phy.soft_bits import LIMIT


class TurboCode(CorrectingCode):
    usually_decoded_at_relays = True
    feedback: Octal = "133"
    """The recursive encoder's feedback polynomial, in octal with the current bit on top."""
    forward: Octal = "171"
    """Its parity polynomial."""
    rate: Annotated[Number, Field(ge=0.25, lt=1)] = 0.5
    """Information bits over channel bits, after puncturing; at least 0.5 for `rsc`."""
    precoder: Flag = True
    """Put the unity-rate code 1 / (1 + D) between the outer code and the modulator."""
    algorithm: Literal["log-map", "max-log"] = "log-map"
    """Of the BCJR decoders."""
    iterations: Annotated[Count, Field(ge=1, le=100)] = 9
    """The most passes through the outer decoder. A frame stops early once it is sure."""
    inner_iterations: Annotated[Count, Field(ge=1, le=100)] = 2
    """Rounds between the detector and the precoder's decoder, before each of those."""

    @model_validator(mode="after")
    def _is_recursive(self) -> Self:
        feedback, forward = int(self.feedback, 8), int(self.forward, 8)
        if (
            feedback.bit_count() < 2
            or not feedback & 1
            or forward.bit_length() > feedback.bit_length()
        ):
            raise ValueError(
                "the feedback must be odd, above 1 and the longer; use such as 13 and 15"
            )
        if feedback == forward:
            raise ValueError("these polynomials cancel; use different ones, such as 13 and 15")
        return self

    @property
    def needs_soft(self) -> bool:
        return True

    @property
    def trellis(self) -> Trellis:
        return Trellis(int(self.feedback, 8), int(self.forward, 8), self.algorithm == "log-map")

    def information_bits(self, channel_bits: int) -> int:
        count = math.ceil(self.rate * channel_bits - 1e-9)
        return count if count < channel_bits else 0

    @abstractmethod
    def outer(self, channel_bits: int, seed: int) -> Outer: ...

    def coder(self, lanes: Lanes, seed: int, pilots: int, bits: int) -> "TurboCoder":
        return TurboCoder(self, lanes, seed, pilots, bits)


class Rsc(TurboCode):
    """A recursive systematic convolutional code, decoded in turn with the stages inside it."""

    name = "rsc"

    @model_validator(mode="after")
    def _has_a_rate_of_its_mother_code(self) -> Self:
        if self.rate < 0.5:
            raise ValueError("puncturing cannot lower the rate of rsc; use a rate of at least 0.5")
        return self

    def outer(self, channel_bits: int, seed: int) -> Outer:
        return Plain(self.trellis, self.information_bits(channel_bits), channel_bits, seed)


class Seccc(TurboCode):
    """A self-concatenated convolutional code, decoded in turn with the stages inside it."""

    name = "seccc"
    self_iterations: Annotated[Count, Field(ge=1, le=100)] = 2
    """Passes of its decoder over its own output, in each outer iteration."""

    def outer(self, channel_bits: int, seed: int) -> Outer:
        information = self.information_bits(channel_bits)
        return SelfConcatenated(self.trellis, information, channel_bits, seed, self.self_iterations)


class Iteration(NamedTuple):
    inner: Floats  # extrinsic ratios of the outer code's bits, from the stages inside
    outer: Floats  # and from its own decoder
    posterior: Floats  # of the information


class TurboCoder(Coder):
    def __init__(self, code: TurboCode, lanes: Lanes, seed: int, pilots: int, bits: int) -> None:
        self._code, self._lanes, self._pilots, self._bits = code, lanes, pilots, bits
        size = (lanes.stride - pilots) * bits
        self.outer = code.outer(size, seed)
        self._precoder = Trellis(0b11, 0b10, code.algorithm == "log-map") if code.precoder else None
        self._order = permutation(
            seed, size, "inner"
        )  # bit i on the air is the precoder's order[i]
        self._inverse = np.argsort(self._order)

    def encode(self, information: Words, out: Words) -> None:
        coded = self.outer.encode(information)
        coded = self._precoder.parities(coded) if self._precoder else coded
        simd.map_bits(coded, self._order, self._bits, self._pilots, out)

    def inner_stages(self, decision: Decision) -> Callable[[Floats], Floats]:
        """From the outer code's priors to its extrinsic ratios. It remembers the last feedback."""
        if decision.ratios is None:
            detected = self._lanes.per_frame(len(self._order))
            simd.demap_bits(
                decision.symbols, decision.soft, self._order, self._bits, self._pilots, detected
            )
            detected.clip(-LIMIT, LIMIT, out=detected)
        else:
            detected = decision.ratios.take(self._inverse, 1)
        feedback: Floats | None = None

        def run(priors: Floats) -> Floats:
            nonlocal detected, feedback
            if self._precoder is None and (feedback is not None or priors.any()):
                feedback = priors
            for _ in range(
                self._code.inner_iterations if self._precoder and decision.search else 1
            ):
                if feedback is not None and decision.search:
                    detected = decision.search(feedback.take(self._order, 1)).take(self._inverse, 1)
                news, feedback = (
                    self._precoder.decode(priors, detected)
                    if self._precoder
                    else (detected, priors)
                )
            return news

        return run

    def iterations(self, decision: Decision) -> Iterator[Iteration]:
        inner, priors = self.inner_stages(decision), self._lanes.per_frame(len(self._order))
        for _ in range(self._code.iterations if self._precoder or decision.search else 1):
            news = inner(priors)
            priors, posterior = self.outer.decode(news)
            yield Iteration(news, priors, posterior)

    def decode_from(self, decision: Decision) -> Words:
        """Each frame keeps its bits from when it became sure, whatever the others go on to need."""
        decoded, settled = None, np.zeros_like(decision.symbols[:, :1], bool)
        for _, _, posterior in self.iterations(decision):
            bits = posterior < 0
            doubts = np.exp(-np.minimum(np.abs(posterior), 60)).sum(
                axis=1, keepdims=True, dtype=float
            )
            steady = decoded is not None and (bits == decoded).all(axis=1, keepdims=True)
            decoded = bits if decoded is None else np.where(settled, decoded, bits)
            settled |= (doubts < 0.01) | (steady & (doubts < 1))
            if settled.all():
                break
        return np.asarray(decoded, np.uint32)

    def decode(self, decisions: Words, soft: Floats | None) -> Words:
        return self.decode_from(Decision(decisions, soft, {}))
