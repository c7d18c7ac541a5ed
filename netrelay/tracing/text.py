"""A trace for the terminal: a character for each phase."""

from collections.abc import Iterator, Sequence

from rich.cells import cell_len

from netrelay.core.errors import printable
from netrelay.tracing.replay import Panel
from netrelay.tracing.symbols import LOOKS, heading, look_of, looks_in, summary

_WIDTH = 88
_MAX_CAPTIONS = 8


def as_text(title: str, panels: Sequence[Panel]) -> str:
    """Each panel as a grid of glyphs with captions for what went wrong, and then a legend."""
    lines = [title] * bool(title)
    for panel in panels:
        lines += ["", heading(panel), summary(panel), *_rows(panel)]
        notable = [e for e in panel.events[panel.focus :] if {*e["marks"]} - {"interference"}]
        unit = "slot" if panel.burst == "symbol" else "phase"
        lines += (f"  {unit} {e[unit]}: {e['caption']}" for e in notable[:_MAX_CAPTIONS])
        if len(notable) > _MAX_CAPTIONS:
            lines.append(f"  and {len(notable) - _MAX_CAPTIONS} more")
    kinds = [kind for kind in looks_in(panels) if kind not in ("ack", "nack")]
    lines += ["", ", ".join(f"{LOOKS[kind].glyph} {LOOKS[kind].meaning}" for kind in kinds)]
    return "".join(f"{printable(line)}\n" for line in lines).lstrip("\n")


def _rows(panel: Panel) -> Iterator[str]:
    events = [event for event in panel.events if event["end"] > event["start"]]
    cells = {(e["node"], e["slot"], e["phase"]): LOOKS[look_of(e)].glyph for e in events}
    slots = list(dict.fromkeys(event["slot"] for event in events))
    phases = range(1, max(event["phase"] for event in events) + 1)
    names = [printable(node["name"]) for node in panel.nodes]
    margin, width = max(*map(cell_len, names), 4), max(len(phases), len(str(slots[-1])))
    per_line = max((_WIDTH - margin) // (width + 1), 1)
    for first in range(0, len(slots), per_line):
        some = slots[first : first + per_line]
        numbers = " ".join(f"{slot:<{width}}" for slot in some)
        yield (
            f"{'slot':{margin}} {numbers}".rstrip()
            if panel.burst == "symbol"
            else "(a frame in each phase)"
        )
        for name, node in zip(names, panel.nodes, strict=True):
            groups = ("".join(cells.get((node["name"], s, p), ".") for p in phases) for s in some)
            padding = " " * (margin - cell_len(name))
            yield f"{name}{padding} {' '.join(group.ljust(width) for group in groups)}".rstrip()
