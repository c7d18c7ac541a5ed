"""The events between a schedule's phases: what the next phase waits for."""

from collections.abc import Iterator

from netrelay.engine.system import System
from netrelay.network.pauses import waits_of
from netrelay.tracing.panel import Event

PAUSES = "processing", "turnaround"


def with_pauses(events: list[Event], system: System) -> list[Event]:
    """The events in order of time, with those of the node that holds up each phase.

    Other nodes get ready in the same pause, or while others speak, and are not shown doing so.
    """
    if not system.timetable.pauses:
        return events
    slots, pauses = dict.fromkeys(event["slot"] for event in events), list(_pauses(system))
    added: list[Event] = []
    for slot in slots:
        opening = system.timetable.opening(0, slot)
        for pause in pauses:
            times = {"start": opening + pause["start"], "end": opening + pause["end"]}
            added.append(pause | times | {"slot": slot, "pilots": 0, "marks": []})
    return sorted([*events, *added], key=lambda event: event["start"])


def _pauses(system: System) -> Iterator[Event]:
    timetable = system.timetable
    waits = waits_of(system.plan.schedule, timetable.phase_ticks, timetable.gaps)
    for phase, wait in enumerate(waits):
        empty_from, end = timetable.starts[phase] + timetable.phase_ticks, wait.until
        for gap in reversed(wait.gaps):
            start = max(end - getattr(timetable.gaps, gap), empty_from)
            if gap in PAUSES and start < end:  # an acknowledgement is recorded with its verdict
                when = {"start": start, "end": end, "phase": phase + 1}
                yield when | {"node": wait.node, "action": gap}
            end = start
