"""What every picture of a trace draws, whatever draws it: rows, arrows and the time axis."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from netrelay.tracing.panel import Event, Panel
from netrelay.tracing.wording import unit_for

_ROWS_ALWAYS_SHOWN = 8


class Axis(NamedTuple):
    """The time that the panels share, in `unit`s. `scales` has each panel's units in a tick."""

    unit: str
    start: float
    end: float
    scales: list[float]


class Arrow(NamedTuple):
    """From a sender's row to its listeners'. Arrows that would overlap take different lanes."""

    event: int  # the send
    sender: int
    listeners: list[int]
    missed: list[int]  # those of the listeners that did not get a packet
    lane: int


def axis_of(panels: Sequence[Panel]) -> Axis:
    """In seconds if every panel's symbol rate is known."""
    scales = [panel.tick_seconds or 0 for panel in panels]
    if all(scales):
        unit, size = unit_for(max(p.span[1] * own for p, own in zip(panels, scales, strict=True)))
        scales = [scale / size for scale in scales]
    else:
        unit, scales = "symbols", [1] * len(panels)
        if (
            all(panel.carries_packets for panel in panels)
            and len({p.slot_ticks for p in panels}) == 1
        ):
            unit, scales = "slots", [1 / panel.slot_ticks for panel in panels]
        elif all(panel.ideal and panel.phase_ticks == 1 for panel in panels):
            unit = "phases"
    spans = [(p.span[0] * own, p.span[1] * own) for p, own in zip(panels, scales, strict=True)]
    return Axis(unit, min(span[0] for span in spans), max(span[1] for span in spans), scales)


def rows_of(panel: Panel) -> list[str]:
    """The nodes, less those of a large network that neither act nor hold a packet."""
    names = [node["name"] for node in panel.nodes]
    busy = {own["node"] for own in [*panel.events, *panel.queues]}
    busy |= {name for event in panel.events for name in event.get("to", ())}
    if len(names) <= _ROWS_ALWAYS_SHOWN or not panel.carries_packets:
        return names
    return [name for name in names if name in busy] or names[-1:]


def divisions(panel: Panel) -> list[tuple[float, int]]:
    """The tick and number of each slot; or of each phase, where those hold whole frames."""
    if panel.carries_packets:
        first, stop = (round(tick / panel.slot_ticks) for tick in panel.span)
        return [(slot * panel.slot_ticks, slot) for slot in range(first, stop)]
    unit, found = "slot" if panel.has_slots else "phase", dict[tuple[int, int], float]()
    for event in panel.events:
        found.setdefault((event["frame"], event[unit]), event["start"])
    return [(tick, number) for (_, number), tick in found.items()]


def arrows_of(panel: Panel) -> list[Arrow]:
    """One for each send, and for each acknowledgement of a packet that takes time."""
    rows = {name: row for row, name in enumerate(rows_of(panel))}
    decoded = {
        (event["start"], own["from"], event["node"])
        for event in (panel.events if panel.carries_packets else ())
        for own in event.get("decisions", ())
        if not own["lost"]
    }
    taken: dict[float, list[tuple[int, range]]] = defaultdict(list)  # lanes and rows, by time
    arrows = []
    for index, event in enumerate(panel.events):
        if not (to := _listeners(event)):
            continue
        sender, listeners = rows[event["node"]], [rows[name] for name in to]
        missed = []
        if panel.carries_packets and event["action"] == "transmit":
            missed = [rows[n] for n in to if (event["start"], event["node"], n) not in decoded]
        crossed = range(min(sender, *listeners), max(sender, *listeners) + 1)
        others = taken[event["start"]]
        used = {
            lane for lane, own in others if own.start < crossed.stop and crossed.start < own.stop
        }
        lane = min({*range(len(used) + 1)} - used)
        others.append((lane, crossed))
        arrows.append(Arrow(index, sender, listeners, missed, lane))
    return arrows


def _listeners(event: Event) -> list[str]:
    on_air = event["action"] in ("transmit", "ack") and event["end"] > event["start"]
    return event.get("to", []) if on_air else []
