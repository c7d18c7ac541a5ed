"""What a metric is given, and what it answers for."""

from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

from numpy.typing import NDArray

from netrelay.core.component import Component
from netrelay.engine.timetable import Timetable
from netrelay.network.send import Flow
from netrelay.phy.channels.reader import ChannelReader
from netrelay.phy.lanes import Doubles, Floats, Words
from netrelay.phy.modulations.base import Modulation
from netrelay.phy.streams import Draws

PerFrame = NDArray[Any]  # [frame], of uint32 for counts, and otherwise of floats


class Tally(NamedTuple):
    """Each frame's counters, over the flows that one node or all destinations receive."""

    wrong_bits: Words  # [frame], after any decoding
    bits: int
    wrong_symbols: Words  # before it
    symbols: int
    lost: Words  # flows with any error
    flows: int
    payload: float  # the information bits in those flows
    ideal: bool  # whether the codes are, so that there are no real bits or symbols
    information: Floats | None  # with those, log2(1 + SINR) for each pair of ends delivered to
    ticks: PerFrame | None  # the channel uses spent, if a phase can be skipped
    least_ticks: float  # with every phase skipped that can be
    counted: Mapping[str, Doubles]  # by metric: [hits and chances, frame], from its `count`


class PacketTally(NamedTuple):
    """Each trial's counters, of one source's packets or of the whole network's. Arrays are [trial].

    The first five are of the packets made in the counted slots, each followed to its end.
    """

    made: PerFrame
    delivered: PerFrame
    latency: PerFrame  # the slots that those took, in all
    overflowed: PerFrame  # dropped at a full queue
    unfinished: PerFrame  # still queued when the trial ended
    # The others are of the counted slots, and None for one source.
    slots: int
    payload: float  # the information bits of a packet, over the channel uses of a slot
    arrived: PerFrame | None = None  # packets that reached the destination
    busy: PerFrame | None = None  # slots in which a packet made a hop
    queued: PerFrame | None = None  # packets in all queues, on average: [half of the slots, trial]
    joules: PerFrame | None = None  # if powers and times are real


class Rate(NamedTuple):
    """A metric is `scale` times the sum of all frames' hits over the sum of their chances."""

    hits: PerFrame
    chances: PerFrame | float
    scale: float = 1.0


class Delivery(NamedTuple):
    """One flow's whole frames, as its destination decided them."""

    flow: Flow
    modulation: Modulation
    decided: Words  # the data symbols, [tile, symbol, lane]
    sent: Words
    wrong_bits: Words  # [tile, lane], after any decoding
    draws: Draws
    sinr: Floats | None = None  # with ideal codes, what each frame came to: [tile, lane]


class Metric(Component):
    """A figure of merit. Frames are its independent trials, and give it its interval.

    The error rates come from the engine's own counters. Any other metric sets `sees_frames`, and
    counts each flow's frames as they are delivered.
    """

    label: ClassVar[str]  # of a plot's axis
    unit: ClassVar[str] = ""
    higher_is_better: ClassVar[bool] = False
    is_probability: ClassVar[bool] = True  # if so, it is drawn on a log axis, and may be unseen
    is_bounded: ClassVar[bool] = True  # whether hits lie between 0 and the chances
    per_symbol: ClassVar[bool] = False  # whether every symbol is a chance, and not just the frame
    events: ClassVar[str] = "errors"  # what a probability counts, as in "no errors were seen"
    stops_run: ClassVar[bool] = True  # whether a point runs until this is precise enough
    sees_frames: ClassVar[bool] = False
    complement_of: ClassVar[tuple[str, ...]] = ()  # metrics whose hits are this one's misses
    multiple_of: ClassVar[str | None] = None  # a metric that this is in real units; see `factor`
    quantile: ClassVar[float | None] = None  # if it is this quantile of the packets' latency
    rewards_losses: ClassVar[bool] = False  # whether losing the hardest packets would improve it
    in_table: ClassVar[bool] = True  # if not, only the files and plots give it

    def count(self, delivery: Delivery, channels: ChannelReader) -> tuple[Doubles, Doubles]:
        """Each frame's hits and chances, [tile, lane], for a metric that `sees_frames`."""
        raise NotImplementedError

    def rate(self, tally: Tally) -> Rate | None:
        """Each frame's hits and chances over all the tally's flows; None if it has none."""
        counted = tally.counted.get(self.name)
        return None if counted is None else Rate(*counted)

    def rate_of_packets(self, tally: PacketTally) -> Rate | None:
        """Each trial's hits and chances, where trials are runs of slots; None if it has none."""
        return None

    def factor(self, timetable: Timetable) -> float | None:
        """What the metric that it is a `multiple_of` is multiplied by; None if that is unknown."""
        return None

    def ceiling(self, bits_per_use: float) -> float:
        """What it cannot exceed on any route, if its destinations together can get so much."""
        return 1
