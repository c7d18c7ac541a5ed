"""Curves with error bars, sized for a journal's page."""

import base64
import html
import io
import textwrap
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import MaxNLocator

from netrelay.analysis.findings import Exact
from netrelay.analysis.theory import TheoryPoint
from netrelay.core.errors import InputError, printable
from netrelay.engine.metrics.error_rates import BitErrorRate
from netrelay.engine.metrics.family import METRICS
from netrelay.report.curves import (
    AnyPoint,
    Curve,
    curves_of,
    gather,
    label_of,
    names_meant,
    tagged,
    varying_keys,
)
from netrelay.report.definitions import MetricDefinition, snr_wording
from netrelay.report.files import write_files
from netrelay.report.fonts import choose_fonts, font_for, warn_of_boxes
from netrelay.report.points import spelled

# Okabe and Ito's colours, which colour-blind readers can tell apart. Markers differ as well.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
MARKERS = "osD^PX*h<>p"
_DASHES = [":", "--", "-."]
_MAX_LEGEND = 40
_MAX_LINES = 5
_MAX_UPRIGHT_TICKS = 6
_WIDTH_PT, _HEIGHT_PT = 295, 190  # the room along the axes, less a tenth that hinting may add
_TITLE_PT, _TEXT_PT, _LEGEND_PT = 10, 9, 8
STYLE: Any = {
    "font.size": _TEXT_PT,
    "axes.titlesize": _TITLE_PT,
    "text.usetex": False,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",
}
# By what follows the metric in a formula's name.
_FORMULA_NAMES = {
    "ilb": "ILB",
    "itlb": "ITLB",
    "link": "Direct link, in theory",
    "exact": "Exact",
    "eq21_25": "Eqs. (21) and (25)",
    "eq37_40": "Eqs. (37) and (40)",
}
_AXIS_NAMES = {
    "ebn0_db": "$E_b/N_0$ (dB)",
    "channel.doppler": "Normalized Doppler shift $f_D T$",
    "radio.power_dbm": "Power budget (dBm)",
    "channel.speed_mps": "Speed (m/s)",
    "network.relays": "Relays",
    "frame.symbols": "Data symbols in a frame",
    "frame.bytes": "Bytes in a frame",
    "traffic.interval_slots": "Time between a source's packets (slots)",
    "traffic.interval_seconds": "Time between a source's packets (s)",
    "protocol.buffer": "Buffer (packets)",
    "protocol.attempts": "Attempts",
    "protocol.access.probability": "Probability of sending in a slot",
}


def literal(
    text: str, width_pt: float = _WIDTH_PT, size_pt: float = _TEXT_PT, lines: int = _MAX_LINES
) -> str:
    """Users' text, wrapped to fit, and with no dollar sign left to start mathematics."""
    text, columns = printable(text), 100
    font, _ = font_for(text, FontProperties(size=size_pt))
    while True:
        wrapped = textwrap.wrap(text, columns, max_lines=lines, placeholder="…")
        with _quiet_about_glyphs():
            sizes = [text_to_path.get_text_width_height_descent(s, font, False) for s in wrapped]
        widest = max((size[0] for size in sizes), default=0)
        if widest <= width_pt or columns == 2:
            return "\n".join(wrapped).replace("$", r"\$")
        columns = max(min(columns - 1, int(max(map(len, wrapped)) * width_pt / widest)), 2)


@contextmanager
def _quiet_about_glyphs() -> Iterator[None]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _lines(*texts: str) -> int:
    return sum(text.count("\n") + 1 for text in texts)


def axis_name(key: str, per_pulse: Collection[bool] = (False,)) -> str:
    """The label of a swept key's axis. `per_pulse` has the points' values of `snr_per_pulse`."""
    if key != "snr_db":
        return _AXIS_NAMES.get(key) or literal(key)
    first, *others = map(snr_wording, sorted(per_pulse))
    return "; ".join([first.axis, *(other.aside for other in others)])


def metric_figure(
    title: str,
    points: Sequence[AnyPoint],
    metric: str | None,
    node: str | None,
    theory: Sequence[TheoryPoint] = (),
) -> Figure:
    """One metric's curves, by default the headline's, over any formulas for it in `theory`."""
    formulas: dict[str, dict[str, Curve[Any]]] = {}
    names = names_meant(points, metric, node)
    for name in names:
        for formula, label in formulas_for(theory, name, node).items():
            own = curves_of(theory, formula, node)
            formulas.setdefault(label, {}).update(tagged(own, name) if len(names) > 1 else own)
    curves = list(gather(points, metric, node, with_groups=False).values())
    return _labelled_figure(title, curves, formulas, [points], node)


def overlay_figure(
    title: str, sets: Mapping[str, Sequence[AnyPoint]], metric: str | None, node: str | None
) -> Figure:
    """The curves of several results. Closed forms give every formula for the metric."""
    metrics = [metric] if metric else _default_metrics(list(sets.values()), node)
    curves = []
    for name, points in sets.items():
        # What to draw of these points, each with what its curves' labels end in.
        endings: dict[str | None, str] = {metric: ""}
        shown_as = {}
        if isinstance(points[0], TheoryPoint):
            found = [(m, *pair) for m in metrics for pair in formulas_for(points, m, node).items()]
            endings = {formula: label for _, formula, label in found} or endings
            shown_as = {formula: MetricDefinition.assumed(m, ()) for m, formula, _ in found}
        for own, ending in endings.items():
            for label, curve in gather(points, own, node, with_groups=False).items():
                full_label = ": ".join(filter(None, [name, label, ending]))
                definition = shown_as.get(own or "", curve.definition)
                curves.append(replace(curve, label=full_label, definition=definition))
    if len(keys := {str(curve.x_key or "nothing") for curve in curves}) > 1:
        swept = " and ".join(sorted(keys))
        raise InputError(f"these results sweep {swept}; overlay only those with one x axis")
    return _labelled_figure(title, curves, {}, list(sets.values()), node)


def _default_metrics(sets: Sequence[Sequence[AnyPoint]], node: str | None) -> list[str]:
    """The headlines of the simulated results, or without any the first metric with a formula."""
    simulated = [points for points in sets if not isinstance(points[0], TheoryPoint)]
    headlines = [name for points in simulated for name in names_meant(points, None, node)]
    probabilities_first = sorted(METRICS, key=lambda metric: not metric.is_probability)
    solved = [own.name for own in probabilities_first if formulas_for(sets[0], own.name, node)]
    return list(dict.fromkeys(headlines)) or solved[:1]


def formulas_for(theory: Sequence[AnyPoint], metric: str, node: str | None) -> dict[str, str]:
    """The names of a metric's formulas, each with its legend's text."""
    names = dict.fromkeys(name for point in theory for name in point.rates(node))
    if f"{metric}_ilb" in names:  # the direct link's rate is then only a step towards the bounds
        names.pop(f"{metric}_link", None)
    prefix = f"{metric}_"
    return {
        name: _FORMULA_NAMES.get(name.removeprefix(prefix), name)
        for name in names
        if name.startswith(prefix)
    }


def _labelled_figure(
    title: str,
    curves: list[Curve[Any]],
    formulas: dict[str, dict[str, Curve[Any]]],
    sets: Sequence[Sequence[AnyPoint]],
    node: str | None,
) -> Figure:
    quantities = " / ".join(dict.fromkeys(curve.definition.axis for curve in curves))
    y_name = literal(quantities + (f" at {node}" if node else ""), _HEIGHT_PT)
    per_pulse = {point.snr_per_pulse for points in sets for point in points}
    x_name = axis_name(curves[0].x_key or "", per_pulse)
    logarithmic = all(curve.definition.is_probability for curve in curves)
    return curves_figure(title, curves, formulas, x_name, y_name, logarithmic)


def position_figure(
    title: str, points: Sequence[AnyPoint], theory: Sequence[TheoryPoint] = ()
) -> Figure:
    """The BER of each data symbol of the frame, over the two-state model in `theory`."""

    def by_position(some: Sequence[AnyPoint]) -> dict[str, Curve[Any]]:
        keys = varying_keys(some)
        found = {label_of(p, keys): p.ber_by_position for p in some if p.ber_by_position}
        return {s: Curve[Any](s, None, list(range(1, len(y) + 1)), y) for s, y in found.items()}

    curves, model = list(by_position(points).values()), by_position(theory)
    formulas = {"Two-state model": model} if model else {}
    return curves_figure(
        title, curves, formulas, "Data symbol in the frame", BitErrorRate.label, True
    )


def curves_figure(
    title: str,
    curves: list[Curve[Any]],
    formulas: dict[str, dict[str, Curve[Any]]],
    x_name: str,
    y_name: str,
    logarithmic: bool,
) -> Figure:
    """Curves with error bars, and `formulas` as thin lines in the colours of their curves.

    `formulas` is by the legend's text, and then by the label of the curve that each belongs to. The
    axes' names may hold mathtext, so users' text in them must have passed through `literal`.
    """
    with matplotlib.rc_context(STYLE):
        title = literal(title, _WIDTH_PT - 20 * (_lines(y_name) - 1), _TITLE_PT)
        figure = Figure(figsize=(5.5, 3.7 + 0.15 * _lines(title, x_name)), layout="constrained")
        axes = figure.add_subplot(title=title, xlabel=x_name, ylabel=y_name)
        axes.set_yscale("log" if logarithmic else "linear")
        axes.grid(which="major", color="0.85", linewidth=0.6)
        axes.grid(which="minor", axis="y", color="0.94", linewidth=0.4)
        places = _place_x(axes, [x for curve in curves for x in curve.x])
        drawn = [(_draw(axes, curve, places, i), curve.label) for i, curve in enumerate(curves)]
        named = [entry for entry in drawn if entry[1]]
        legend = [(line, literal(s, _WIDTH_PT / 2, _LEGEND_PT)) for line, s in named[:_MAX_LEGEND]]
        if len(named) > _MAX_LEGEND:
            legend.append((axes.plot([], [], " ")[0], f"and {len(named) - _MAX_LEGEND} more"))
        legend += _draw_formulas(axes, formulas, [curve.label for curve in curves], places)
        if any(_unseen(rate) for curve in curves for rate in curve.y):
            (bound,) = axes.plot([], [], "v", color="0.3", markerfacecolor="none")
            legend.append((bound, "None seen: 95% upper bound"))
        if (lines := _lines(*(label for _, label in legend))) > 7:
            figure.set_figheight(figure.get_figheight() + 0.09 * lines)
            figure.legend(
                *zip(*legend, strict=True), loc="outside lower center", ncols=2, fontsize=7
            )
        elif legend:
            axes.legend(*zip(*legend, strict=True), fontsize=_LEGEND_PT)
    choose_fonts(figure)
    return figure


def _place_x(axes: Axes, values: list[Any]) -> dict[str, float]:
    """Where each x value goes, by its spelling. Values that are not numbers are evenly spaced."""
    if not all(type(value) in (int, float) for value in values):
        names = list(dict.fromkeys(map(spelled, values)))
        upright = len(names) <= _MAX_UPRIGHT_TICKS
        labels = [literal(name, 0.8 * _WIDTH_PT / len(names) if upright else 90) for name in names]
        axes.set_xticks(range(len(names)), labels, rotation=0 if upright else 90)
        axes.set_xlim(-0.5, len(names) - 0.5)
        return {name: index for index, name in enumerate(names)}
    distinct = sorted(set(values))
    if distinct[0] > 0 and distinct[-1] >= 50 * distinct[0]:
        if distinct[len(distinct) // 2] < distinct[-1] / 4:
            axes.set_xscale("log")
    elif all(type(value) is int for value in values):
        axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    return {spelled(value): value for value in values}


def _unseen(rate: Any) -> bool:
    return not isinstance(rate, Exact) and not rate.events


def _draw_formulas(
    axes: Axes,
    formulas: dict[str, dict[str, Curve[Any]]],
    labels: list[str],
    places: dict[str, float],
) -> list[tuple[Any, str]]:
    """Thin lines in the colours of their curves. Gives a legend entry for each formula."""
    low, high = axes.get_ylim()
    legend = []
    for (name, curves), dashes in zip(formulas.items(), cycle(_DASHES)):
        style: dict[str, Any] = {"linestyle": dashes, "linewidth": 0.9, "zorder": 1.8}
        for index, label in enumerate(labels):
            curve = curves.get(label) or Curve[Any](label, None, [], [])
            spots = zip(map(spelled, curve.x), curve.y, strict=True)
            pairs = sorted((places[x], y.value) for x, y in spots if x in places and y.value)
            if pairs:
                axes.plot(*zip(*pairs, strict=True), color=COLOURS[index % len(COLOURS)], **style)
        legend.append((axes.plot([], [], color="0.3", **style)[0], name))
    # A bound that dives must not squash what was measured.
    if formulas and axes.get_yscale() == "log":
        axes.set_ylim(max(axes.get_ylim()[0], low / 100), max(axes.get_ylim()[1], high))
    return legend


def _draw(axes: Axes, curve: Curve[Any], places: dict[str, float], index: int) -> Any:
    colour, marker = COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)]
    placed = zip((places[spelled(x)] for x in curve.x), curve.y, strict=True)
    pairs = sorted(placed, key=lambda pair: pair[0])
    if isinstance(curve.y[0], Exact):
        values = [rate.value or float("nan") for _, rate in pairs]
        return axes.plot([x for x, _ in pairs], values, color=colour, marker=marker, ms=3)[0]
    unseen = [(x, rate.high) for x, rate in pairs if not rate.events]
    if unseen:
        axes.plot(*zip(*unseen, strict=True), "v", color=colour, markerfacecolor="none")
    values = [rate.value if rate.events else float("nan") for _, rate in pairs]
    below = [max(rate.value - rate.low, 0) for _, rate in pairs]
    above = [max(rate.high - rate.value, 0) for _, rate in pairs]
    style: dict[str, Any] = {"markersize": 3.5, "linewidth": 1.1, "elinewidth": 0.8, "capsize": 2}
    xs = [x for x, _ in pairs]
    return axes.errorbar(xs, values, [below, above], color=colour, marker=marker, **style)


def rendered(figure: Figure, kind: str) -> bytes:
    """The bytes of a png, pdf or svg file. Logs a warning if some character has no font."""
    picture, missing = io.BytesIO(), choose_fonts(figure)
    if kind != "svg":  # whose text is drawn by its viewer
        warn_of_boxes(figure, missing)
    with matplotlib.rc_context(STYLE), _quiet_about_glyphs():
        figure.savefig(picture, format=kind, dpi=300)
    return picture.getvalue()


def save_figure(figure: Figure, file: str | Path) -> None:
    """In the format of the file's suffix."""
    path = Path(file)
    if (kind := path.suffix.lower()[1:]) not in ("png", "pdf", "svg"):
        raise InputError(f"{file}: this names no picture; end the name in .png, .pdf or .svg")
    write_files(path.parent, {path.name: rendered(figure, kind)})


def notebook_html(table: str, figure: Figure | None) -> str:
    """A table under its figure, as a notebook shows results."""
    picture = figure and base64.b64encode(rendered(figure, "png")).decode()
    image = f'<img alt="Plot" width="550" src="data:image/png;base64,{picture}">' if picture else ""
    return f"{image}<pre>{html.escape(table)}</pre>"
