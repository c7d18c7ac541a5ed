"""The distribution of the packets' latency."""

from collections.abc import Iterable, Mapping, Sequence

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from netrelay.core.errors import InputError
from netrelay.report.curves import AnyPoint, label_of, varying_keys
from netrelay.report.fonts import choose_fonts
from netrelay.report.plots import COLOURS, STYLE, literal
from netrelay.report.points import PointResult

DISTRIBUTION = "latency"


def means_distribution(metric: str | None, points: Iterable[AnyPoint]) -> bool:
    """Whether a plot is asked for the latency's distribution, and not a plugin's metric."""
    return metric == DISTRIBUTION and not any(metric in point.metrics for point in points)


def latency_figure(title: str, sets: Mapping[str, Sequence[AnyPoint]]) -> Figure:
    """The share of delivered packets that are later than each latency, with its 95% band.

    `sets` are the points of some results, by name. Of a long sweep, a few are drawn, evenly spread.
    """
    points = {
        ": ".join(filter(None, [name, label_of(point, varying_keys(own))])): point
        for name, own in sets.items()
        for point in own
        if isinstance(point, PointResult) and point.late
    }
    if not points:
        cure = "use a protocol with queues, such as store-and-forward, that delivers some"
        raise InputError(f"these results hold no packets' latencies; {cure}")
    chosen = np.unique(np.linspace(0, len(points) - 1, len(COLOURS)).round().astype(int))
    in_seconds = all("slot_seconds" in point.metrics for point in points.values())
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(5.5, 3.85), layout="constrained")
        axes = figure.add_subplot(title=literal(title, size_pt=10), yscale="log")
        axes.set_xlabel(f"Latency ({'s' if in_seconds else 'slots'})")
        axes.set_ylabel("Share of delivered packets that are later")
        axes.grid(color="0.85", linewidth=0.6)
        legend, least = [], 1e-2
        for index, colour in zip(chosen, COLOURS, strict=False):
            label, point = list(points.items())[index]
            unit = point.metrics["slot_seconds"].value if in_seconds else 1
            rows = [(slots * unit, own.value, own.low, own.high) for slots, own in point.late or ()]
            x, share, low, high = np.array([(0, 1, 1, 1), *rows]).T
            least = min(least, share[share > 0].min())
            axes.fill_between(x, low, high, step="post", color=colour, alpha=0.2, linewidth=0)
            (line,) = axes.step(x, share, where="post", color=colour, linewidth=1.1)
            legend += [(line, literal(label, 150, 8))] if label else []
        axes.set(xlim=(0, None), ylim=(least / 2, 1.3))
        if legend:
            figure.set_figheight(3.85 + 0.1 * sum(text.count("\n") + 1 for _, text in legend))
            figure.legend(
                *zip(*legend, strict=True), loc="outside lower center", ncols=2, fontsize=8
            )
    choose_fonts(figure)
    return figure
