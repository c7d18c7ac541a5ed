"""What was really sent in the current stride: for the scorer, and for explicit genies."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrelay.network.schedule import Signal
from netrelay.phy.lanes import Floats, Words


class Path(NamedTuple):
    """What has happened to a signal since it was encoded."""

    gain: Floats
    noise: Floats  # power, in a shape that broadcasts against samples


class Truth:
    def __init__(self) -> None:
        self.symbols: dict[str, Words] = {}  # by flow
        self.information: dict[str, Words] = {}  # by flow: the bits before a code
        self.active: dict[Signal, Words | None] = {}
        self.amplified: dict[Signal, Path] = {}  # at a relay's output, for coherent receivers


def combine(operation: np.ufunc, arrays: Sequence[Words], out: Words) -> Words:
    """Fold arrays into `out`. A lone array is returned as it is."""
    result = arrays[0]
    for array in arrays[1:]:
        result = operation(result, array, out=out)
    return result


def phase_sum(symbols: Sequence[Words], bits: int, out: Words) -> Words:
    """The network-coded symbol."""
    if len(symbols) == 1:
        return symbols[0]
    return np.bitwise_and(combine(np.add, symbols, out), np.uint32(2**bits - 1), out=out)
