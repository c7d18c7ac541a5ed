"""The plots that several papers need."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import matplotlib
from matplotlib.figure import Figure as Plot

from netrelay.papers.bench import Bench, Run, Unreadable
from netrelay.papers.catalogue import Claim, Drawing
from netrelay.report.curves import Curve
from netrelay.report.plots import (
    COLOURS,
    STYLE,
    curves_figure,
    literal,
    metric_figure,
    position_figure,
)
from netrelay.report.points import PointResult, spelled


def rates(metric: str = "ber", node: str | None = None, least_events: int = 5) -> Drawing:
    """Simulated curves, over the formulas of those that ask for them.

    Points that claims rest on are the more precise, and replace the curves' own. A curve's own end
    at the first with under `least_events` bad frames: bounds would lie across other curves, and a
    line drawn over the gap would hide a dip.
    """

    def is_seen(point: PointResult) -> bool:
        return point.rates(node)[metric].events >= least_events

    def draw(bench: Bench, run: Run) -> Plot:
        scenario, own = bench.scenario(run), bench.results(run).points
        asking = {point.curve for point in scenario.points if point.settings.report.theory}
        theory = [p for p in bench.analysis(run).points if p.curve in asking] if asking else []
        close = {_place(point): point for point in bench.points_so_far(run)}
        shown: list[PointResult] = []
        for _, curve in itertools.groupby(own, lambda point: point.curve):
            shown += itertools.takewhile(is_seen, (close.pop(_place(p), p) for p in curve))
        shown += filter(is_seen, close.values())
        return metric_figure(scenario.title, shown or own, metric, node, theory)

    return draw


def _place(point: PointResult) -> tuple[str | None, str]:
    return point.curve, spelled(point.params)


def by_position(bench: Bench, run: Run) -> Plot:
    """The BER of each data symbol along the frame, with a curve for each SNR."""
    points = bench.results(run).points
    plot = position_figure(bench.scenario(run).title, points)
    # The first two symbols follow pilots, and err so seldom that they would squash the rest.
    later = [rate.value for point in points for rate in (point.ber_by_position or [])[2:]]
    plot.axes[0].set_ylim(min(filter(None, later), default=1e-9) / 10, 2 * max(later) or 1)
    return plot


def lines(
    title: str,
    series: Mapping[str, tuple[Iterable[float], Iterable[float]]],
    x_name: str,
    y_name: str,
    **axes_settings: Any,
) -> Plot:
    """Without markers, for curves of many points."""
    with matplotlib.rc_context(STYLE):
        plot = Plot(figsize=(5.5, 4), layout="constrained")
        axes = plot.add_subplot(title=literal(title), xlabel=x_name, ylabel=y_name)
        for index, (label, (xs, ys)) in enumerate(series.items()):
            colour = COLOURS[index % len(COLOURS)]
            axes.plot(list(xs), list(ys), color=colour, linewidth=1.1, label=label)
        axes.set(**axes_settings)
        axes.grid(color="0.85", linewidth=0.6)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize=8)
    return plot


def with_formula(
    title: str, curves: Sequence[Curve[Any]], formulas: Sequence[Curve[Any]], x: str, y: str
) -> Plot:
    """Simulated curves over the formulas of the same labels, on linear axes named `x` and `y`."""
    theory = {"Formula": {curve.label: curve for curve in formulas}} if formulas else {}
    return curves_figure(title, list(curves), theory, x, y, logarithmic=False)


def differences(claims: Sequence[Claim], unit: str = "dB") -> Drawing:
    """A table as a picture: how far each measurement lies from the printed number."""

    def draw(bench: Bench, run: Run) -> Plot:
        with matplotlib.rc_context(STYLE):
            plot = Plot(figsize=(5.5, 1.3 + 0.2 * len(claims)), layout="constrained")
            plot.suptitle(literal(bench.scenario(run).title), fontsize=10)
            axes = plot.add_subplot(ylim=(len(claims) - 0.4, -0.6))
            axes.set_xlabel(f"Measured less printed ({unit}); tolerance in grey")
            axes.set_yticks(range(len(claims)), [claim.quantity for claim in claims], fontsize=7)
            axes.axvline(0, color="0.4", linewidth=0.6)
            axes.use_sticky_edges = False
            for row, claim in enumerate(claims):
                _, low, high, printed = claim.expected
                assert printed is not None
                axes.barh(row, high - low, 0.7, low - printed, color="0.88")
                with suppress(Unreadable):
                    value, _, least, most = claim.measure(bench)
                    bars = [[value - least], [most - value]]
                    axes.errorbar(value - printed, row, None, bars, "o", color=COLOURS[0], ms=3)
        return plot

    return draw
