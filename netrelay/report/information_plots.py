"""Pictures of EXIT charts and capacities."""

from collections.abc import Sequence
from typing import Any, Protocol

import matplotlib
from matplotlib.figure import Figure

from netrelay.campaign.statistics import Estimate
from netrelay.report.curves import Curve, Labelled, Reading, label_of, varying_keys, x_key
from netrelay.report.plots import COLOURS, MARKERS, STYLE, axis_name, curves_figure, literal


class _ExitChart(Labelled, Protocol):
    @property
    def priors(self) -> list[float]: ...
    @property
    def inner(self) -> list[Reading]: ...
    @property
    def outer(self) -> list[Reading]: ...
    @property
    def trajectory(self) -> list[tuple[float, float]]: ...


class _Capacity(Labelled, Protocol):
    @property
    def bits_per_symbol(self) -> Reading: ...


def exit_figure(title: str, charts: Sequence[_ExitChart]) -> Figure:
    """EXIT charts: the inner curve, the outer with its axes swapped, and the steps between them."""
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(5.5, 5.2), layout="constrained")
        axes = figure.add_subplot(title=literal(title), xlim=(0, 1), ylim=(0, 1))
        axes.set(xlabel="Prior of the inner stages (bits)", ylabel="Their extrinsic output (bits)")
        axes.grid(color="0.85", linewidth=0.6)
        legend: list[tuple[Any, str]] = []
        for index, chart in enumerate(charts):
            colour, label = COLOURS[index % len(COLOURS)], label_of(chart, varying_keys(charts))
            style: dict[str, Any] = {
                "color": colour,
                "marker": MARKERS[index % len(MARKERS)],
                "ms": 3,
            }
            (line,) = axes.plot(chart.priors, [reading.value for reading in chart.inner], **style)
            legend.append((line, literal(label or "Inner stages", 150)))
            if chart.outer:
                axes.plot(
                    [reading.value for reading in chart.outer], chart.priors, "--", color=colour
                )
                corners = [(0.0, 0.0)]
                for inner, outer in chart.trajectory:
                    corners += [(corners[-1][0], inner), (outer, inner)]
                axes.plot(*zip(*corners, strict=True), color=colour, linewidth=0.6)
        if any(chart.outer for chart in charts):
            legend.append((axes.plot([], [], "--", color="0.3")[0], "Outer decoder, axes swapped"))
            legend.append((axes.plot([], [], color="0.3", linewidth=0.6)[0], "Mean trajectory"))
        axes.legend(*zip(*legend[-20:], strict=True), fontsize=8, loc="lower right")
    return figure


def capacity_figure(title: str, points: Sequence[_Capacity]) -> Figure:
    """Capacity against the first swept key, with 95% intervals."""
    axis = x_key(points)
    others = [key for key in varying_keys(points) if key != axis]
    curves: dict[str, Curve[Estimate]] = {}
    for point in points:
        label = label_of(point, others)
        curve = curves.setdefault(label, Curve[Estimate](label, axis, [], []))
        curve.x.append(point.params[axis] if axis else "")
        curve.y.append(Estimate(*point.bits_per_symbol, events=1))
    y_name = "Non-coherent capacity (bits per symbol)"
    return curves_figure(title, list(curves.values()), {}, axis_name(axis or ""), y_name, False)
