"""When each phase is on the air. Every time in a simulation comes from this one table."""

from dataclasses import dataclass
from functools import cached_property

from netrelay.network.schedule import Burst


@dataclass(frozen=True)
class Timetable:
    """The phases of a slot in ticks, of which one symbol on the air takes one.

    A node sends one *burst* in a phase. If that is a symbol, a frame takes `frame_length` slots;
    if it is a frame, one slot holds everything.
    """

    burst: Burst
    n_phases: int
    frame_length: int  # in symbols, pilots included

    @property
    def phase_ticks(self) -> int:
        """How long a burst is on the air."""
        return self.frame_length if self.burst == "frame" else 1

    @cached_property
    def starts(self) -> list[int]:
        """When each phase opens, from the start of its slot."""
        return [phase * self.phase_ticks for phase in range(self.n_phases)]

    @cached_property
    def slot_ticks(self) -> int:
        """One round of the phases."""
        return self.starts[-1] + self.phase_ticks

    @property
    def symbol_ticks(self) -> int:
        """From one symbol of a stream to its next, which is the unit of Doppler and of lags."""
        return 1 if self.burst == "frame" else self.slot_ticks

    @property
    def frame_ticks(self) -> int:
        """The length of a whole trial."""
        return self.span(0, self.n_phases - 1)

    def opening(self, phase: int, slot: int) -> int:
        """The tick at which a phase of a slot opens."""
        return slot * self.slot_ticks + self.starts[phase]

    def in_symbols(self, phase: int) -> float:
        """When a phase opens within its slot, in symbols of one stream."""
        return self.starts[phase] / self.symbol_ticks

    def span(self, first_phase: int, last_phase: int) -> int:
        """The ticks from a frame's first symbol in one phase to the end of its last in another."""
        last_slot = 0 if self.burst == "frame" else self.frame_length - 1
        return self.opening(last_phase, last_slot) + self.phase_ticks - self.starts[first_phase]
