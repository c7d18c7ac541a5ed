"""The timetable as SimPy events."""

import itertools
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeAlias

import simpy

from netrelay.engine.timetable import Timetable
from netrelay.phy.lanes import Flags, Floats, Stride

Process: TypeAlias = Generator[simpy.Event, Any, None]
Inboxes: TypeAlias = Sequence[Floats] | Floats  # with an entry for each antenna


@dataclass(frozen=True)
class Strides:
    """A frame cut into strides of `size` symbols, and of 1 for the slots in `fine`.

    They are made as they are needed, since a long frame may have millions.
    """

    frame_length: int
    pilots: int
    size: int
    fine: range = range(0)

    def __iter__(self) -> Iterator[Stride]:
        before = range(0, self.fine.start, self.size)
        after = range(self.fine.stop, self.frame_length, self.size)
        edges = itertools.chain(before, self.fine, after, [self.frame_length])
        for start, end in itertools.pairwise(edges):
            yield Stride(start, end - start, min(max(self.pilots - start, 0), end - start))


@dataclass(slots=True)
class Phase:
    """One phase, and what the radios do in it. Its event also carries the stride's later slots."""

    index: int
    stride: Stride
    start: float  # SimPy's time when it opened, which is that of the stride's first symbol
    end: simpy.Event
    slot: int = 0  # the number of that slot in its trial
    on_air: dict[str, Any] = field(default_factory=dict)  # by sender, as its emitter made it
    listening: dict[str, Inboxes] = field(default_factory=dict)  # by listener
    busy: dict[str, Flags] = field(default_factory=dict)  # by radio, if it acts in only some lanes


class Clock:
    """Opens each phase at its time, and ends it. `on_open` and `on_end` come before any node.

    A stride's events take place at the times of its first slot. The clock then moves on to the
    next stride, past the slots that those events carried along. A whole frame takes one slot.
    """

    def __init__(
        self,
        env: simpy.Environment,
        timetable: Timetable,
        strides: Iterable[Stride],
        on_open: Callable[[Phase], None],
        on_end: Callable[[Phase], None],
    ) -> None:
        self.strides = strides
        self._env, self._timetable, self._on_open, self._on_end = env, timetable, on_open, on_end
        self._openings = [env.event() for _ in range(timetable.n_phases)]
        env.process(self._run())

    def opening(self, index: int) -> simpy.Event:
        """The next start of a phase. Its value is the `Phase`."""
        return self._openings[index]

    def _open(self, phase: Phase, _: simpy.Event) -> None:
        self._on_open(phase)

    def _end(self, phase: Phase, _: simpy.Event) -> None:
        self._on_end(phase)

    def _run(self) -> Process:
        env, timetable = self._env, self._timetable
        for number, stride in enumerate(self.strides):
            slot = number if timetable.burst == "frame" else stride.start
            for index, opening in enumerate(self._openings):
                if pause := timetable.opening(index, slot) - env.now:
                    yield env.timeout(pause)
                phase = Phase(index, stride, env.now, env.timeout(timetable.phase_ticks), slot)
                phase.end.callbacks.append(partial(self._end, phase))
                # Nodes act on the last phase when it ends, and so before this event is processed.
                opening.callbacks.insert(0, partial(self._open, phase))
                yield opening.succeed(phase)
                self._openings[index] = env.event()
                yield phase.end
