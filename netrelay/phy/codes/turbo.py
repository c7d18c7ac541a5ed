"""The codes built on a recursive systematic encoder, as scenarios set them."""

import math
from abc import abstractmethod
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from netrelay.core.component import Count, Flag, Number
from netrelay.phy.codes.base import CorrectingCode
from netrelay.phy.codes.bcjr import Trellis
from netrelay.phy.codes.iterative import Stages, TurboCoder
from netrelay.phy.codes.outer import MotherCode, Outer, Plain, SelfConcatenated
from netrelay.phy.codes.polynomials import Octal, Octals, memory_of, taps_of
from netrelay.phy.codes.puncturing import Matrix, Puncturing, refuse_puncture
from netrelay.phy.lanes import Lanes

_DEFAULT_RATE = 0.5
_RATE_DIGITS = 1e-3  # so that 0.333 may stand for a third


class TurboCode(CorrectingCode):
    """An outer code for the turbo receiver, punctured from a recursive systematic mother code.

    At each step the mother code gives its input bit, and a parity bit :math:`g(D) / f(D)` for each
    polynomial :math:`g` of `forward`, where :math:`f` is `feedback`. `Trellis` has the equations,
    and `TurboCoder` the receiver.
    """

    usually_decoded_at_relays = True
    takes_llrs = True
    steps_per_bit: ClassVar[int]  # how often each information bit enters the encoder
    feedback: Octal = "133"
    """The recursive encoder's feedback polynomial, in octal with the current bit on top."""
    forward: Octals = "171"
    """Its parity polynomial, or a list of up to three for a mother code of lower rate."""
    rate: Annotated[Number, Field(ge=0.125, lt=1)] = _DEFAULT_RATE
    """Information bits over channel bits, apart from a tail. With one `forward` polynomial it is
    at least 0.5 for `rsc`, and 0.25 for `seccc`. `puncture` takes its place."""
    precoder: Flag = True
    """Put the unity-rate code 1 / (1 + D) between the outer code and the modulator."""
    algorithm: Literal["log-map", "max-log"] = "log-map"
    """Of the BCJR decoders."""
    iterations: Annotated[Count, Field(ge=1, le=100)] = 9
    """The most passes through the outer decoder. A frame stops early once it is sure."""
    inner_iterations: Annotated[Count, Field(ge=1, le=100)] = 2
    """Rounds between the detector and the precoder's decoder, before each of those."""
    tail: Flag | None = None
    """Whether extra steps bring the outer encoder back to state 0. If left out, there are none."""
    puncture: Matrix | None = None
    """Which bits are sent: a row of 1 and 0 for the input and one for each `forward` polynomial,
    with a column for each step of a period. It sets the rate."""

    @model_validator(mode="after")
    def _is_recursive(self) -> Self:
        feedback, *forward = self.taps
        if (
            feedback.bit_count() < 2
            or not feedback & 1
            or max(forward).bit_length() > feedback.bit_length()
        ):
            raise ValueError(
                "the feedback must be odd, above 1 and the longer; use such as 13 and 15"
            )
        if feedback in forward:
            raise ValueError("these polynomials cancel; use different ones, such as 13 and 15")
        return self

    @model_validator(mode="after")
    def _has_a_rate_of_its_mother_code(self) -> Self:
        if self.puncturing:
            rows = "one for the input and one for each forward polynomial"
            self.puncturing.check_shape(len(self.taps), rows, 1 / self.steps_per_bit)
            own = self.puncturing.rate / self.steps_per_bit
            # A saved scenario spells the default out, so the default cannot count as a clash.
            if self.rate != _DEFAULT_RATE and abs(self.rate - own) > _RATE_DIGITS:
                refuse_puncture(f"this gives rate {own:.3g}, not {self.rate:g}; remove rate")
        elif self.rate < self.mother_rate - _RATE_DIGITS:
            raise ValueError(
                f"puncturing cannot lower the rate of {self.name}; use a rate of at least "
                f"{self.mother_rate:.3g}, or more forward polynomials"
            )
        return self

    @property
    def taps(self) -> list[int]:
        """The feedback polynomial and then the forward ones, as integers."""
        return taps_of(self.feedback) + taps_of(self.forward)

    @property
    def mother_rate(self) -> float:
        """The rate if no bit is punctured."""
        return 1 / (len(self.taps) * self.steps_per_bit)

    @property
    def puncturing(self) -> Puncturing | None:
        """The pattern of `puncture`. Without one, the outer code punctures to reach `rate`."""
        return Puncturing.of(self.puncture) if self.puncture else None

    @property
    def needs_soft(self) -> bool:
        """Always, as a BCJR decoder takes LLRs."""
        return True

    def information_bits(self, channel_bits: int) -> int:
        """As many as `puncture` fits in; or else `rate` of the bits before the tail, rounded up."""
        tail_steps = memory_of(self.taps) if self.tail else 0
        if self.puncturing:
            room = channel_bits
            count = (self.puncturing.steps_within(room) - tail_steps) // self.steps_per_bit
        else:
            room = channel_bits - tail_steps * len(self.taps)
            count = math.ceil(max(self.rate, self.mother_rate) * room - 1e-9)
        return count if count < room else 0

    def _mother(self, channel_bits: int) -> MotherCode:
        feedback, *forward = self.taps
        trellis = Trellis(feedback, forward, self.algorithm == "log-map")
        steps = self.steps_per_bit * self.information_bits(channel_bits)
        return MotherCode(trellis, steps, bool(self.tail))

    @abstractmethod
    def outer(self, channel_bits: int, seed: int) -> Outer:
        """The outer encoder and decoder for frames of this size. `seed` fixes its interleavers."""

    def coder(self, lanes: Lanes, seed: int, pilots: int, bits: int) -> TurboCoder:
        """The whole chain; see `Code.coder`."""
        outer = self.outer((lanes.stride - pilots) * bits, seed)
        precoder = Trellis(0b11, 0b10, self.algorithm == "log-map") if self.precoder else None
        stages = Stages(outer, precoder, self.iterations, self.inner_iterations)
        return TurboCoder(stages, lanes, seed, pilots, bits)


class Rsc(TurboCode):
    """A recursive systematic convolutional code, decoded in turn with the stages inside it.

    To reach `rate` it sends every information bit, and evenly spaced parity bits. With
    `precoder: false` it is the textbook's code, with one pass of the BCJR algorithm.
    """

    name = "rsc"
    steps_per_bit = 1

    @model_validator(mode="after")
    def _sends_a_sound_code(self) -> Self:
        n_forward = len(self.taps) - 1
        if self.puncturing:
            self.puncturing.check_decodable(self.taps, self.taps[0], bool(self.tail))
        elif self.rate * n_forward > 1 - _RATE_DIGITS and n_forward > 1:
            raise ValueError(
                f"rate {self.rate:g} leaves too few parity bits for {n_forward} forward "
                f"polynomials; use rate: {self.mother_rate:.3g}, fewer of them, or puncture"
            )
        return self

    def outer(self, channel_bits: int, seed: int) -> Outer:
        """The mother code itself, punctured and interleaved."""
        return Plain(self._mother(channel_bits), self.puncturing, channel_bits, seed)


class Seccc(TurboCode):
    """A self-concatenated convolutional code, decoded in turn with the stages inside it.

    The information and an interleaved copy enter one encoder alternately, so K bits take 2K steps,
    and the decoder iterates with itself. To reach `rate` it sends a random share of the mother
    code's bits. Li, Wang and Hanzo (2012) use such a code; this structure is netrelay's choice.
    """

    name = "seccc"
    steps_per_bit = 2
    self_iterations: Annotated[Count, Field(ge=1, le=100)] = 2
    """Passes of its decoder over its own output, in each outer iteration."""

    @model_validator(mode="after")
    def _can_start_decoding(self) -> Self:
        # One pass need not decode alone, so the test for a catastrophic code does not apply.
        if self.puncture and not (any(self.puncture[0]) and any(map(any, self.puncture[1:]))):
            refuse_puncture(
                "the decoder needs both input bits to start from and parity bits to check them; "
                "use a 1 in the first row and in another"
            )
        return self

    def outer(self, channel_bits: int, seed: int) -> Outer:
        """The mother code over the information and its copy, punctured and interleaved."""
        mother = self._mother(channel_bits)
        return SelfConcatenated(mother, self.puncturing, channel_bits, seed, self.self_iterations)
