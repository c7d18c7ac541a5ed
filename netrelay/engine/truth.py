"""What was really sent in the current stride: for the scorer, and for explicit genies."""

from typing import NamedTuple

from netrelay.network.send import Signal
from netrelay.phy.lanes import Floats, Words


class Path(NamedTuple):
    """What has happened to a signal since it was encoded."""

    gain: Floats
    noise: Floats  # power, in a shape that broadcasts against samples


class Truth:
    """Arrays are [tile, slot, lane], and a mask of None is true everywhere."""

    def __init__(self) -> None:
        self.symbols: dict[str, Words] = {}  # by flow
        self.information: dict[str, Words] = {}  # by flow: the bits before a code
        self.active: dict[Signal, Words | None] = {}  # where its sender spoke
        self.forwardable: dict[tuple[str, str], Words | None] = {}  # by relay and flow
        self.amplified: dict[tuple[Signal, str], Path] = {}  # by flow, as a relay sends it on
