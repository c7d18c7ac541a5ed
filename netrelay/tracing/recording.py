"""Recording the panels that stand side by side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from netrelay.scenario.building import build_system
from netrelay.scenario.settings import PointSettings
from netrelay.tracing.packet_replay import Trial, find_trial
from netrelay.tracing.panel import Panel
from netrelay.tracing.replay import default_slots, find_frame, replay, system_of_frame
from netrelay.tracing.selection import Choice
from netrelay.tracing.settings import brief


class Request(NamedTuple):
    """What to show, as the arguments of `netrelay.trace` say it."""

    slots: int | None
    start: int | None
    frame: int
    find: str | None
    compact: bool


def record(
    chosen: Sequence[Choice], settings: Sequence[PointSettings], request: Request
) -> list[Panel]:
    """The first panel is searched. The others show the same slots of the frame of its number.

    That frame has the same random numbers in each.
    """
    systems = list(map(build_system, settings))
    scheduled = [system for system in systems if not system.carries_packets]
    slots = request.slots or default_slots(scheduled, request.compact)
    start, frame, find = request.start, request.frame, request.find
    window: range | None = None  # of packets
    panels: list[Panel] = []
    for (label, point), own, system in zip(chosen, settings, systems, strict=True):
        if system.carries_packets:
            trial = find_trial(own, system, find, frame) if find else Trial(system, frame)
            window = window or trial.window(request.slots, request.start, find)
            panels.append(trial.panel(label, point.params, window, find))
        else:
            frame = find_frame(own, find, frame) if find else frame
            system = system_of_frame(own, frame)
            panels.append(replay(system, label, point.params, frame, slots, start, find))
            if start is None and system.burst == "symbol":
                start = panels[-1].events[0]["slot"]
        panels[-1] = replace(panels[-1], settings=brief(point.settings))
        frame, find = panels[-1].frame, None
    return panels
