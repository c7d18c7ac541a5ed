"""How every picture of a trace marks an event. A glyph goes with each colour."""

from collections.abc import Sequence
from typing import NamedTuple

from netrelay.report.points import spelled
from netrelay.tracing.replay import Panel
from netrelay.tracing.timeline import Event


class Look(NamedTuple):
    """One kind of event: its character, its words in the legend, and its colours."""

    glyph: str
    meaning: str
    fill: str
    ink: str


# In order of precedence. The colours are Okabe and Ito's.
LOOKS = {
    "error": Look("X", "wrong at a destination", "#B84A00", "#FFFFFF"),
    "outage": Look("X", "outage at a destination", "#B84A00", "#FFFFFF"),
    "relay-outage": Look("x", "outage at a relay", "#E69F00", "#000000"),
    "relay-error": Look("x", "wrong at a relay", "#E69F00", "#000000"),
    "false-alarm": Look("F", "false alarm", "#CC79A7", "#000000"),
    "miss": Look("M", "miss", "#CC79A7", "#000000"),
    "interference": Look("I", "hears interference", "#F0E442", "#000000"),
    "silent": Look("-", "silent", "#FFFFFF", "#000000"),
    "pilot": Look("P", "sends a pilot", "#56B4E9", "#000000"),
    "transmit": Look("T", "sends", "#0072B2", "#FFFFFF"),
    "receive": Look("r", "listens", "#DDE6EC", "#000000"),
    "ack": Look("A", "acknowledges", "#007A59", "#FFFFFF"),
    "nack": Look("N", "asks for more", "#555555", "#FFFFFF"),
}


def look_of(event: Event) -> str:
    """The key in `LOOKS` of the most notable thing about an event."""
    kinds = {*event["marks"], event["action"]}
    if event["action"] == "transmit" and event["pilots"] == event["end"] - event["start"]:
        kinds.add("pilot")
    return next(kind for kind in LOOKS if kind in kinds)


def looks_in(panels: Sequence[Panel]) -> list[str]:
    """The kinds of event that occur, in the legend's order."""
    used = {look_of(event) for panel in panels for event in panel.events}
    return [kind for kind in reversed(LOOKS) if kind in used]


def heading(panel: Panel) -> str:
    """The line that says which curve, point and frame a panel shows."""
    settings = [f"{key} = {spelled(value)}" for key, value in panel.params.items()]
    return ", ".join([panel.label, *settings, f"frame {panel.frame}"])


def summary(panel: Panel) -> str:
    """One line on how the whole frame fared."""
    throughput = panel.throughput
    rate = f"{throughput['this_frame']:.2f} of at most {throughput['best']:.2f}"
    if panel.ideal:
        lost = panel.errors["frames"]
        fate = f"{lost} frame{'s' * (lost != 1)} lost in an outage" if lost else "no outage"
    else:
        bits = panel.errors["bits"]
        fate = f"{bits} wrong bit{'s' * (bits != 1)} in all"
    return f"Throughput {rate} bits per channel use; {fate}"


def time_span(panels: Sequence[Panel]) -> tuple[int, int]:
    """The first and last tick that any of the panels shows."""
    return min(p.events[0]["start"] for p in panels), max(p.events[-1]["end"] for p in panels)
