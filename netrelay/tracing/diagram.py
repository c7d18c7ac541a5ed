"""Timing diagrams and maps, for slides and papers."""

from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from netrelay.core.errors import InputError
from netrelay.report.plots import STYLE, literal
from netrelay.tracing.layout import Places
from netrelay.tracing.replay import Panel
from netrelay.tracing.symbols import LOOKS, heading, look_of, looks_in, summary, time_span

MAX_COLUMNS = 150
_MAX_ROWS = 80
_ROW_INCHES, _COLUMN_INCHES = 0.24, 0.15


def timing_figure(title: str, panels: Sequence[Panel]) -> Figure:
    """The timing diagram: a row for each node of each panel, and a box for each event."""
    start, end = time_span(panels)
    shortest_phase = min(panel.events[0]["end"] - panel.events[0]["start"] for panel in panels)
    columns = (end - start) / shortest_phase
    rows = [len(panel.nodes) for panel in panels]
    if columns > MAX_COLUMNS or sum(rows) > _MAX_ROWS:
        cause = f"a diagram holds at most {MAX_COLUMNS} phases and {_MAX_ROWS} nodes"
        raise InputError(f"{cause}; use fewer --slots or curves, shorter frames, or --format html")
    width = max(1.2 + _COLUMN_INCHES * columns, 7)
    with matplotlib.rc_context(STYLE):
        height = 1.4 + sum(0.75 + _ROW_INCHES * count for count in rows)
        figure = Figure(figsize=(width, height), layout="constrained")
        figure.suptitle(literal(title, 60 * width, 11), fontsize=11)
        grid = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=rows)
        for axes, panel in zip(grid[:, 0], panels, strict=True):
            _draw_panel(axes, panel, 55 * width)
        unit = "phases" if all(panel.ideal for panel in panels) else "symbols on the air"
        grid[-1, 0].set(xlim=(start, end), xlabel=f"Time, in {unit}")
        grid[-1, 0].xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
        looks = [LOOKS[kind] for kind in looks_in(panels)]
        keys = [
            Patch(facecolor=k.fill, edgecolor="0.4", label=f"{k.glyph}  {k.meaning}") for k in looks
        ]
        figure.legend(handles=keys, loc="outside lower center", ncols=4, frameon=False, fontsize=8)
    return figure


def _draw_panel(axes: Axes, panel: Panel, width_pt: float) -> None:
    rows = {node["name"]: row for row, node in enumerate(panel.nodes)}
    boxes = []
    for event in panel.events:
        look, row = LOOKS[look_of(event)], rows[event["node"]]
        length = event["end"] - event["start"]
        style: dict[str, Any] = {"ha": "center", "va": "center", "color": look.ink, "fontsize": 7}
        if length:
            corner = event["start"], row - 0.4
            boxes.append(
                Rectangle(corner, length, 0.8, facecolor=look.fill, edgecolor="0.45", lw=0.5)
            )
        else:
            style |= {
                "fontsize": 5,
                "bbox": {"boxstyle": "circle,pad=0.15", "fc": look.fill, "lw": 0},
            }
        axes.text(event["start"] + length / 2, row + 0.35 * (not length), look.glyph, **style)
    axes.add_collection(PatchCollection(boxes, match_original=True))
    lasting = [event for event in panel.events if event["end"] > event["start"]]
    for tick in {event["start"] for event in lasting if event["phase"] == 1}:
        axes.axvline(tick, color="0.2", linewidth=0.7)
    axes.set_yticks(list(rows.values()), [literal(name, 60, lines=1) for name in rows])
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.set_title(f"{literal(heading(panel), width_pt)}\n{summary(panel)}", loc="left", fontsize=9)


def map_figure(places: Places, links: Sequence[tuple[str, str, float]]) -> Figure:
    """Nodes, and the links in use with their gains in dB."""
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(5.5, 3.5), layout="constrained")
        axes = figure.add_subplot(aspect="equal", adjustable="datalim")
        axes.set_axis_off()
        axes.margins(0.12)
        centred: dict[str, Any] = {"ha": "center", "va": "center"}
        for a, b, gain_db in links:
            (ax, ay), (bx, by) = places[a], places[b]
            axes.plot([ax, bx], [ay, by], color="0.6", linewidth=1)
            spot = 0.58 * ax + 0.42 * bx, 0.58 * ay + 0.42 * by
            axes.text(
                *spot, f"{gain_db + 0.0:.0f} dB", fontsize=7, backgroundcolor="white", **centred
            )
        for name, (x, y) in places.items():
            box = {"boxstyle": "round,pad=0.4", "fc": LOOKS["receive"].fill, "ec": "0.2"}
            axes.text(x, y, literal(name, 60), bbox=box, **centred)
    return figure
