"""Convolutional codes of rate 1/n, bit-interleaved and decoded by the Viterbi algorithm."""

import re
from collections.abc import Sequence
from functools import cached_property, reduce
from typing import Annotated, Literal

import numpy as np
from pydantic import BeforeValidator, Field, field_validator

from netrelay.errors import shown
from netrelay.kernels import simd
from netrelay.phy.codes.base import Coder, CorrectingCode
from netrelay.phy.codes.interleaving import permutation
from netrelay.phy.lanes import WIDTH, Floats, Lanes, Words, aligned_zeros

# The decoder keeps a bit for every state and step: 300 MB for the longest frame at this length.
MAX_CONSTRAINT = 9


def _octal(value: object) -> str:
    """The digits without a prefix. An integer's decimal digits are read as octal."""
    text = str(value) if type(value) in (int, str) else ""
    match = re.fullmatch(r"(?:0o)?0*([1-7][0-7]*)", text)
    if not match:
        raise ValueError(
            f"found {shown(value)}; use an octal number above 0, with digits 0 to 7, such as 133"
        )
    if int(match[1], 8).bit_length() > MAX_CONSTRAINT:
        raise ValueError(
            f"found {shown(value)}; use at most {2**MAX_CONSTRAINT - 1:o}, "
            f"which is constraint length {MAX_CONSTRAINT}"
        )
    return match[1]


Octal = Annotated[str, BeforeValidator(_octal, json_schema_input_type=int | str)]


def _common_factor(a: int, b: int) -> int:
    """The greatest common divisor of two polynomials over GF(2)."""
    while b:
        while a.bit_length() >= b.bit_length():
            a ^= b << (a.bit_length() - b.bit_length())
        a, b = b, a
    return a


def _memory(generators: Sequence[int]) -> int:
    return max(generators).bit_length() - 1


class Viterbi:
    """The decoder of `count` information bits a frame, with its working memory."""

    def __init__(self, lanes: Lanes, generators: Sequence[int], count: int) -> None:
        n, memory = len(generators), _memory(generators)
        states, steps = 2**memory, count + memory
        self.ratios: Floats = lanes.per_frame(n * steps)  # the input; positive favours 0
        self._generators = np.array(generators, np.uint32)
        self._scores = aligned_zeros((2 * states + 2**n, WIDTH), np.float32)
        self._survivors = aligned_zeros((steps, -(-states // 32), WIDTH), np.uint32)
        self._decoded: Words = lanes.per_frame(count, dtype=np.uint32)

    def decode(self) -> Words:
        simd.decode_viterbi(
            self.ratios, self._generators, self._scores, self._survivors, self._decoded
        )
        return self._decoded


class Convolutional(CorrectingCode):
    """A convolutional code of rate 1/n. Each frame is one codeword, and ends in a tail of zeros."""

    name = "convolutional"
    generators: list[Octal] = Field(default=["133", "171"], min_length=2, max_length=8)
    """Polynomials in octal, one for each output. The top bit of the longest is the current input,
    and shorter ones have leading zeros."""
    decoding: Literal["hard", "soft"] = "soft"
    """Whether the Viterbi decoder takes the detector's decisions or its likelihoods."""
    interleaver: Literal["random", "none"] = "random"
    """`random` sends a frame's bits in one fixed order, made from the seed."""

    @field_validator("generators")
    @classmethod
    def _make_a_code(cls, generators: list[str]) -> list[str]:
        taps = [int(digits, 8) for digits in generators]
        if _memory(taps) == 0:
            raise ValueError("these generators have no memory; use longer ones, such as [5, 7]")
        factor = reduce(_common_factor, taps)
        if factor.bit_count() > 1:  # a single term is only a delay
            raise ValueError(
                f"these generators share the factor {factor:o}, so the code is catastrophic: a few "
                "channel errors can spoil a whole frame; use ones that share none, such as "
                "[133, 171]"
            )
        return generators

    @property
    def taps(self) -> list[int]:
        return [int(digits, 8) for digits in self.generators]

    @property
    def needs_soft(self) -> bool:
        return self.decoding == "soft"

    def information_bits(self, channel_bits: int) -> int:
        return channel_bits // len(self.generators) - _memory(self.taps)

    def coder(self, lanes: Lanes, seed: int, pilots: int, bits: int) -> Coder:
        return _ConvolutionalCoder(self, lanes, seed, pilots, bits)


class _ConvolutionalCoder(Coder):
    """Its memory is allocated on first use, since most nodes only encode or only decode."""

    def __init__(
        self, code: Convolutional, lanes: Lanes, seed: int, pilots: int, bits: int
    ) -> None:
        self._code, self._lanes, self._pilots, self._bits = code, lanes, pilots, bits
        self._generators = np.array(code.taps, np.uint32)
        size = (lanes.stride - pilots) * bits
        shuffled = code.interleaver == "random"
        self._order = permutation(seed, size) if shuffled else np.arange(size, dtype=np.uint32)

    @cached_property
    def _coded(self) -> Words:
        padding = len(self._order) % len(self._generators)
        return self._lanes.per_frame(len(self._order) - padding, dtype=np.uint32)

    @cached_property
    def _viterbi(self) -> Viterbi:
        return Viterbi(self._lanes, self._code.taps, self._code.information_bits(len(self._order)))

    def encode(self, information: Words, out: Words) -> None:
        simd.encode_convolutional(information, self._generators, self._coded)
        simd.map_bits(self._coded, self._order, self._bits, self._pilots, out)

    def decode(self, decisions: Words, soft: Floats | None) -> Words:
        if not self._code.needs_soft:
            soft = None
        elif soft is None:
            raise ValueError("soft decoding requires the detector's soft output")
        viterbi = self._viterbi
        simd.demap_bits(decisions, soft, self._order, self._bits, self._pilots, viterbi.ratios)
        return viterbi.decode()
