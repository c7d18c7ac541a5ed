"""When each phase is on the air. Every time in a simulation comes from this one table."""

import itertools
from dataclasses import dataclass
from functools import cached_property

from netrelay.network.schedule import Burst
from netrelay.network.timing import Gaps


@dataclass(frozen=True)
class Timetable:
    """The phases of a slot in ticks, of which one symbol on the air takes one.

    A node sends one *burst* in a phase. If that is a symbol, a frame takes `frame_length` slots;
    if it is a frame, one slot holds everything.
    """

    burst: Burst
    n_phases: int
    frame_length: int  # in symbols, pilots included
    pauses: tuple[float, ...] = ()  # after each phase, if there are any
    gaps: Gaps = Gaps()  # noqa: RUF009 (what the pauses are made of)
    # Ideal codes simulate a frame as one symbol. Where time counts, that lasts as long as a frame.
    sample_ticks: int = 1
    tick_seconds: float | None = None  # if the symbol rate is known
    packet_slots: int = 0  # the most in a trial, where frames follow each other as packets

    @property
    def phase_ticks(self) -> int:
        """How long a burst is on the air."""
        return self.sample_ticks * (self.frame_length if self.burst == "frame" else 1)

    @cached_property
    def _edges(self) -> list[float]:
        pauses = self.pauses or (0,) * self.n_phases
        return [0, *itertools.accumulate(self.phase_ticks + pause for pause in pauses)]

    @cached_property
    def starts(self) -> list[float]:
        """When each phase opens, from the start of its slot."""
        return self._edges[:-1]

    @cached_property
    def slot_ticks(self) -> float:
        """One round of the phases, with their pauses."""
        return self._edges[-1]

    @property
    def slot_seconds(self) -> float | None:
        """The same in seconds, if the symbol rate is known."""
        return self.tick_seconds and self.slot_ticks * self.tick_seconds

    @property
    def symbol_ticks(self) -> float:
        """From one symbol of a stream to its next, which is the unit of Doppler and of lags."""
        return self.sample_ticks if self.burst == "frame" else self.slot_ticks

    @property
    def frame_ticks(self) -> float:
        """From the start of a frame to when the next could start."""
        return self.slot_ticks * (1 if self.burst == "frame" else self.frame_length)

    @property
    def channel_uses(self) -> float:
        """The same in simulated symbols, as an integer if it is whole."""
        uses = self.frame_ticks / self.sample_ticks
        return int(uses) if uses.is_integer() else uses

    def opening(self, phase: int, slot: int) -> float:
        """The tick at which a phase of a slot opens."""
        return slot * self.slot_ticks + self.starts[phase]

    def in_symbols(self, phase: int) -> float:
        """When a phase opens within its slot, in symbols of one stream."""
        return self.starts[phase] / self.symbol_ticks

    def span(self, first_phase: int, last_phase: int) -> float:
        """The ticks from a frame's first symbol in one phase to the end of its last in another."""
        last_slot = 0 if self.burst == "frame" else self.frame_length - 1
        return self.opening(last_phase, last_slot) + self.phase_ticks - self.starts[first_phase]
