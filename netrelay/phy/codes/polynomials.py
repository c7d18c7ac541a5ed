"""Polynomials over GF(2), as scenarios write them: in octal, with the current bit on top.

In a register of memory 6, 133 is binary 1011011, which is 1 + D^2 + D^3 + D^5 + D^6.
"""

import re
from collections.abc import Sequence
from typing import Annotated

from pydantic import BeforeValidator

from netrelay.core.errors import shown

# The decoder keeps a bit for every state and step: 300 MB for the longest frame at this length.
MAX_CONSTRAINT = 9
MAX_PARITIES = 3  # of one step, in the BCJR kernel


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


def _one_or_more_octals(value: object) -> str | list[str]:
    if not isinstance(value, list):
        return _octal(value)
    if not 1 <= len(value) <= MAX_PARITIES:
        raise ValueError(f"found {shown(value)}; use one polynomial, or up to {MAX_PARITIES}")
    return [_octal(each) for each in value]


Octal = Annotated[str, BeforeValidator(_octal, json_schema_input_type=int | str)]
Octals = Annotated[
    str | list[str],
    BeforeValidator(_one_or_more_octals, json_schema_input_type=int | str | list[int | str]),
]


def taps_of(octals: str | Sequence[str]) -> list[int]:
    """One polynomial or several as integers, whose bits are a register's taps."""
    return [int(digits, 8) for digits in ([octals] if isinstance(octals, str) else octals)]


def memory_of(taps: Sequence[int]) -> int:
    """The past inputs that an encoder keeps: one fewer than its constraint length."""
    return max(taps).bit_length() - 1


def common_factor(a: int, b: int) -> int:
    """The greatest common divisor of two polynomials."""
    while b:
        while a.bit_length() >= b.bit_length():
            a ^= b << (a.bit_length() - b.bit_length())
        a, b = b, a
    return a
