"""What a trace keeps of one system."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

Event = dict[str, Any]


@dataclass(frozen=True)
class Panel:
    """One system's frame, or its trial of packets. Times are in ticks: one for each symbol."""

    label: str
    params: dict[str, Any]
    frame: int
    burst: str
    order: int
    impulse: bool  # whether samples are statistics of pulses, and no points of a constellation
    nodes: list[dict[str, Any]]
    links: list[dict[str, Any]] = field(repr=False)
    events: list[Event] = field(repr=False)
    focus: int  # the event to start at
    errors: dict[str, int]  # in the whole frame, shown or not
    throughput: dict[str, float]
    ideal: bool = False  # whether the codes are, so that a frame has no symbols
    # Each symbol's [real, imaginary], where the points differ in more than their phase.
    constellation: list[list[float]] | None = field(default=None, repr=False)
    tick_seconds: float | None = None  # if the symbol rate is known
    phase_ticks: int = 1
    slot_ticks: float = 1
    frame_ticks: float = 1
    span: tuple[float, float] = (0, 1)  # the ticks at which the slots shown begin and end
    frames: int = 1  # that follow each other, from `frame` on; `errors` are of them all
    bits: float = 0  # of information, in the slots shown
    # For silence, false_alarm and miss: how often it happened in the whole frame, and how often it
    # could have.
    notable: dict[str, list[int]] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict, repr=False)
    # With packets: the whole trial's counts, the packets that are shown, and what queues hold.
    counts: dict[str, Any] | None = None
    packets: list[dict[str, Any]] = field(default_factory=list, repr=False)
    queues: list[dict[str, Any]] = field(default_factory=list, repr=False)

    @property
    def carries_packets(self) -> bool:
        """Whether this is a run of slots with queues."""
        return self.counts is not None

    @property
    def has_slots(self) -> bool:
        """Whether slots divide its time. Otherwise phases do, with a frame in each."""
        return self.burst == "symbol" or self.carries_packets


class View(NamedTuple):
    """The panels at one value of each swept key."""

    at: dict[str, str]
    panels: list[Panel]
