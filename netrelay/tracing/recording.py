"""Recording the panels that stand side by side."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from netrelay.campaign.pool import ThisProcess
from netrelay.campaign.power_search import with_searched_power
from netrelay.campaign.runner import Campaign
from netrelay.engine.system import System
from netrelay.scenario.building import build_system
from netrelay.scenario.settings import PointSettings
from netrelay.tracing.packet_replay import Trial, find_trial
from netrelay.tracing.panel import Panel
from netrelay.tracing.replay import find_frame, replay, system_of_frame, window_of
from netrelay.tracing.selection import Choice
from netrelay.tracing.settings import brief
from netrelay.tracing.windows import default_slots, equal_windows


class Request(NamedTuple):
    """What to show, as the arguments of `netrelay.trace` say it."""

    slots: int | None
    start: int | None
    frame: int
    find: str | None
    compact: bool
    frames: int | None  # that a lesson asks for

    def like(self, first: Panel) -> "Request":
        """For the same frame and slots at another point, with no further search."""
        if not self.find:
            return self
        start = round(first.span[0] / first.slot_ticks) or self.start
        return self._replace(start=start, frame=first.frame, find=None)


def _equal_windows(
    systems: Sequence[System], settings: Sequence[PointSettings], request: Request
) -> list[list[range]] | None:
    """None where the user, or a search, has chosen the slots, or each frame has its own map."""
    if request.slots or request.start is not None:
        return None
    if any(own.network.frames_per_topology for own in settings):
        return None
    windows = equal_windows(systems, request.frames, request.compact)
    if windows and request.find and systems[0].burst == "symbol":
        return windows if len(windows[0][0]) == systems[0].frame_length else None
    return windows


def record(chosen: Sequence[Choice], request: Request) -> list[Panel]:
    """The first panel is searched. The others show the same slots of the frame of its number.

    That frame has the same random numbers in each.
    """
    settings = [with_searched_power(c.point, Campaign(ThisProcess())).settings for c in chosen]
    systems = list(map(build_system, settings))
    scheduled = [system for system in systems if not system.carries_packets]
    slots = request.slots or default_slots(scheduled, request.compact)
    equal = _equal_windows(scheduled, settings, request)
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
            windows = equal.pop(0) if equal else [window_of(system, frame, slots, start, find)]
            panels.append(replay(system, label, point.params, frame, windows, find))
            if system.burst == "symbol":
                start = windows[0].start
        panels[-1] = replace(panels[-1], settings=brief(point.settings))
        frame, find = panels[-1].frame, None
    return panels
