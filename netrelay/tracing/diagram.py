"""Timing diagrams and maps, for slides and papers."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from netrelay.core.errors import InputError, printable
from netrelay.report.plots import STYLE, literal
from netrelay.tracing.chart import arrows_of, axis_of, divisions, rows_of
from netrelay.tracing.layout import Places
from netrelay.tracing.panel import Event, Panel
from netrelay.tracing.symbols import (
    BADGES,
    LOOKS,
    ON_AIR,
    heading,
    legend_of,
    look_of,
    summary,
    text_of,
)

MAX_COLUMNS = 150
_MAX_ROWS = 80
_MARGIN_INCHES, _LEAST_INCHES, _MOST_INCHES = 1.0, 7, 40
_LETTER_PT, _LANE_PT = 4.8, 4.5  # the widths of a cell's letter, and of the lane of an arrow
_MAX_LANES, _MAX_LETTERS = 4, 12
_QUEUE_COLOUR = "0.62"


def timing_figure(title: str, panels: Sequence[Panel]) -> Figure:
    """The timing diagram: a row for each node of each panel, and a box for each event."""
    axis, drawings = axis_of(panels), [_Drawing(panel) for panel in panels]
    rows = [len(drawing.rows) for drawing in drawings]
    if max(drawing.columns for drawing in drawings) > MAX_COLUMNS or sum(rows) > _MAX_ROWS:
        cause = f"a diagram holds at most {MAX_COLUMNS} phases and {_MAX_ROWS} nodes"
        raise InputError(f"{cause}; use fewer --slots or curves, shorter frames, or --format html")
    span = axis.end - axis.start
    needed = max(own.tick_pt / scale for own, scale in zip(drawings, axis.scales, strict=True))
    width = min(max(_MARGIN_INCHES + needed * span / 72, _LEAST_INCHES), _MOST_INCHES)
    unit_pt = 72 * (width - _MARGIN_INCHES) / span
    with matplotlib.rc_context(STYLE):
        heights = [own.row_inches * len(own.rows) for own in drawings]
        figure = Figure(
            figsize=(width, 1.4 + 0.7 * len(panels) + sum(heights)), layout="constrained"
        )
        figure.suptitle(literal(title, 60 * width, 11), fontsize=11)
        grid = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)
        for axes, drawing, scale in zip(grid[:, 0], drawings, axis.scales, strict=True):
            drawing.draw(axes, scale, unit_pt, 60 * width)
        unit = "symbols on the air" if axis.unit == "symbols" else axis.unit
        grid[-1, 0].set(xlim=(axis.start, axis.end), xlabel=f"Time, in {unit}")
        is_whole = axis.unit in ("symbols", "phases", "slots")
        grid[-1, 0].xaxis.set_major_locator(
            MaxNLocator("auto", integer=is_whole, steps=[1, 2, 5, 10])
        )
        grid[-1, 0].ticklabel_format(axis="x", useOffset=False, style="plain")
        columns = int(width / 1.7)
        figure.legend(
            handles=_keys(panels),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize=8,
        )
    return figure


def _keys(panels: Sequence[Panel]) -> list[Patch | Line2D]:
    keys: list[Patch | Line2D] = [
        Patch(facecolor=own.fill, edgecolor="0.4", label=f" {_literal(own.glyph)}  {own.meaning}")
        for own in legend_of(panels).values()
    ]
    if any(panel.queues for panel in panels):
        keys.append(Line2D([], [], color=_QUEUE_COLOUR, linewidth=3, label=" packets in the queue"))
    return keys


def _literal(label: str) -> str:
    return printable(label).replace("$", r"\$")


class _Drawing:
    """One panel. Arrows run down the left of the cells, and their words stand to the right."""

    def __init__(self, panel: Panel) -> None:
        self._panel, self._arrows = panel, arrows_of(panel)
        self.rows = {name: row for row, name in enumerate(rows_of(panel))}
        self._sends = [e for e in panel.events if e["action"] in ("transmit", "silent")]
        phases = len({event["start"] for event in self._sends})
        self.columns = max(phases, len(divisions(panel)))
        self._lanes = min(1 + max((arrow.lane for arrow in self._arrows), default=0), _MAX_LANES)
        letters = min(max((len(text_of(event)) for event in self._sends), default=1), _MAX_LETTERS)
        cell_pt = _LETTER_PT * max(letters, 2) + _LANE_PT * self._lanes + 5
        self.tick_pt = cell_pt / panel.phase_ticks  # the width that its words need
        self.row_inches, self._half = (0.4, 0.24) if panel.carries_packets else (0.3, 0.33)

    def draw(self, axes: Axes, scale: float, unit_pt: float, width_pt: float) -> None:
        """`scale` is the axis's units in a tick, and `unit_pt` the width of one of those."""
        self._axes, self._scale, self._pt = axes, scale, 1 / unit_pt
        panel, rows = self._panel, self.rows
        self._draw_queues()
        self._draw_cells()
        self._draw_arrows()
        self._draw_divisions()
        axes.set_yticks(list(rows.values()), [literal(name, 60, lines=1) for name in rows])
        axes.set_ylim(len(rows) - 0.5, -0.5 - 0.2 * panel.carries_packets)
        axes.tick_params(axis="y", length=0)
        lines = literal(heading(panel), width_pt, 9), literal(summary(panel), width_pt, 9)
        axes.set_title("\n".join(lines), loc="left", fontsize=9)

    def _draw_queues(self) -> None:
        for own in self._panel.queues:
            ends, row = (
                [own[edge] * self._scale for edge in ("start", "end")],
                self.rows[own["node"]],
            )
            width = min(1.5 * len(own["packets"]), 9)
            self._axes.plot(
                ends, [row, row], color=_QUEUE_COLOUR, lw=width, solid_capstyle="butt", zorder=0.8
            )

    def _draw_cells(self) -> None:
        boxes = []
        for event in self._panel.events:
            look, row = LOOKS[look_of(event)], self.rows[event["node"]]
            start, length = (
                event["start"] * self._scale,
                (event["end"] - event["start"]) * self._scale,
            )
            if not length:
                self._draw_instant(event, start, row)
                continue
            corner = start, row - self._half
            boxes.append(
                Rectangle(
                    corner, length, 2 * self._half, facecolor=look.fill, edgecolor="0.45", lw=0.5
                )
            )
            lanes = self._lanes if event["action"] in ON_AIR else int("to" in event)
            room = length - self._pt * _LANE_PT * lanes
            for text in text_of(event), look.glyph:
                if self._pt * _LETTER_PT * len(text) <= room:
                    style: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": 7}
                    self._axes.text(
                        start + length - room / 2, row, _literal(text), color=look.ink, **style
                    )
                    break
        self._axes.add_collection(PatchCollection(boxes, match_original=True))

    def _draw_instant(self, event: Event, x: float, row: int) -> None:
        """A badge stands above its row, within its slot. An acknowledgement hangs below."""
        look, is_badge = LOOKS[look_of(event)], event["action"] in BADGES
        opens = is_badge and event["start"] == event["slot"] * self._panel.slot_ticks
        self._axes.text(
            x + self._pt * (1.5 if opens else -1.5),
            row + (-self._half - 0.15 if is_badge else self._half),
            text_of(event),
            ha="left" if opens else "right",
            va="center",
            color=look.ink,
            fontsize=5.5,
            bbox={"boxstyle": "round,pad=0.15", "fc": look.fill, "ec": "0.3", "lw": 0.4},
        )

    def _draw_arrows(self) -> None:
        lines, ends = [], defaultdict[str, list[tuple[float, float]]](list)  # by marker
        for arrow in self._arrows:
            event = self._panel.events[arrow.event]
            start, end = event["start"] * self._scale, event["end"] * self._scale
            lane = self._pt * _LANE_PT * (arrow.lane % _MAX_LANES + 0.75)
            x = min(start + lane, (start + end) / 2 if not arrow.lane else end)
            ends["o"].append((x, arrow.sender))
            for row in arrow.listeners:
                down = row > arrow.sender
                tip = x, row + (-0.5 if down else 0.5) * self._half
                lines.append([(x, arrow.sender), tip])
                ends["x" if row in arrow.missed else "v" if down else "^"].append(tip)
        self._axes.add_collection(LineCollection(lines, colors="black", linewidths=0.7, zorder=2))
        for marker, spots in ends.items():
            size = 2 if marker == "o" else 3
            self._axes.plot(
                *zip(*spots, strict=True), marker, color="black", markersize=size, mew=0.8
            )

    def _draw_divisions(self) -> None:
        ticks = [tick * self._scale for tick, _ in divisions(self._panel)]
        across = self._axes.get_xaxis_transform()
        self._axes.vlines(ticks, 0, 1, transform=across, color="0.75", linewidth=0.5, zorder=0.5)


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
