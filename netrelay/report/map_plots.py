"""Heat maps over a site plan."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from netrelay.core.errors import InputError
from netrelay.phy.lanes import Doubles
from netrelay.report.definitions import MetricDefinition
from netrelay.report.map_labels import spread_labels
from netrelay.report.placement_findings import Map, PlacementFindings
from netrelay.report.plots import STYLE, literal
from netrelay.report.site_plan import mark_spots
from netrelay.scenario.placement import PlacementSettings

_STAR: dict[str, Any] = {"marker": "*", "markersize": 13, "markerfacecolor": "#D55E00"}


def _values(heat: Map, metric: MetricDefinition) -> Doubles:
    """A spot with no errors takes the colour of the best spot that had some."""
    values = np.array([[rate.value if rate else np.nan for rate in row] for row in heat.rates])
    if not metric.is_probability:
        return values
    bounds = [rate.value or rate.high for *_, rate in heat.cells()]
    return np.asarray(np.maximum(values, min(bounds, default=1)))


def _scale(maps: Sequence[Map], metric: MetricDefinition) -> dict[str, Any]:
    values = np.concatenate([_values(heat, metric).ravel() for heat in maps])
    low, high = (np.nanmin(values), np.nanmax(values)) if np.isfinite(values).any() else (0.1, 1)
    norm = LogNorm(low, max(high, 1.01 * low)) if metric.is_probability else Normalize(low, high)
    return {"norm": norm, "cmap": "viridis" if metric.higher_is_better else "viridis_r"}


def _draw_areas(axes: Axes, placement: PlacementFindings) -> dict[str, Any]:
    # Without the metrics, whose plugin may be absent.
    unmeasured = placement.scenario["placement"] | {"metric": None, "require": None}
    wishes = PlacementSettings.parse(unmeasured)
    keys: dict[str, Any] = {}
    for area in wishes.keep_out:
        patch = Polygon(area.outline(), facecolor="0.92", edgecolor="0.4", hatch="///", lw=0.6)
        keys["Keep out"] = axes.add_patch(patch)
    if wishes.region and not placement.map:
        (keys["Region"],) = axes.plot(*wishes.region.outline().T, "--", color="0.4", lw=0.8)
    taken = placement.best.sites.values()
    free = {name: site.spot for name, site in wishes.sites.items() if name not in taken}
    mark_spots(axes, free, marker="s", markersize=4, markerfacecolor="0.8")
    if free:
        (keys["Unused site"],) = axes.plot([], [], "s", ms=4, mfc="0.8", mec="black")
    return keys


def placement_figure(placement: PlacementFindings) -> Figure:
    """The site with the best and tied positions, over the heat map if there is one."""
    heat, best = placement.map, placement.best
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(5.5, 4.6), layout="compressed")
        axes = figure.add_subplot(title=literal(placement.title))
        if heat and 1 in (len(heat.x), len(heat.y)):
            _draw_line(axes, placement, heat)
            return figure
        if heat:
            values, scale = _values(heat, placement.measure), _scale([heat], placement.measure)
            mesh = axes.pcolormesh(heat.x, heat.y, values, rasterized=True, **scale)
            label = f"{literal(placement.measure.axis)} with {literal(heat.node, 60, lines=1)} here"
            figure.colorbar(mesh, label=label)
        else:
            axes.margins(0.08)
        keys = _draw_areas(axes, placement)
        if hop := placement.site.draw_hops(axes):
            keys["Route"] = hop
        placement.site.draw(axes, without=list(best.positions))
        tied = [s[:2] for own in placement.alternatives if own.tied for s in own.positions.values()]
        if tied:
            (keys["Tied"],) = axes.plot(*np.transpose(tied), "x", color="#D55E00", markersize=5)
        if best.positions:
            names = {n: f"{n}: {best.sites[n]}" if best.sites else n for n in best.positions}
            mark_spots(axes, {names[n]: spot for n, spot in best.positions.items()}, **_STAR)
            kind = "Nearest" if placement.fewest and placement.fewest.relays is None else "Best"
            (keys[kind],) = axes.plot([], [], linestyle="", markeredgecolor="black", **_STAR)
        if keys:
            figure.legend(keys.values(), keys, loc="outside lower center", ncols=5, frameon=False)
        spread_labels(figure)
    return figure


def _draw_line(axes: Axes, placement: PlacementFindings, heat: Map) -> None:
    along = int(len(heat.x) == 1)
    cells = [(spot[along], r.value or np.nan, r.low, r.high) for *spot, r in heat.cells()]
    places, values, low, high = np.reshape(cells, (-1, 4)).T
    axes.errorbar(places, values, np.abs([values - low, high - values]), capsize=2, marker=".")
    axes.axvline(placement.best.positions[heat.node][along], color="#D55E00", label="Best")
    name = literal(f"{'xy'[along]} of {heat.node}" + " (m)" * placement.site.metres)
    logarithmic = placement.measure.is_probability and np.isfinite(values).any()
    axes.set(
        xlabel=name,
        ylabel=literal(placement.measure.axis),
        yscale="log" if logarithmic else "linear",
    )
    axes.legend()


def coverage_figure(placement: PlacementFindings) -> Figure:
    """Two maps on one scale, with the relays and without, and the target's contour on each."""
    if not placement.coverage:
        raise InputError("this study has no coverage map; run it with placement.coverage: true")
    metric, target = placement.measure, placement.target
    scale = _scale(list(placement.coverage.values()), metric)
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(8, 4), layout="compressed")
        figure.suptitle(literal(placement.title, 480))
        panels = figure.subplots(1, 2, sharex=True, sharey=True)
        for axes, (label, heat) in zip(panels, placement.coverage.items(), strict=True):
            values = _values(heat, metric)
            mesh = axes.pcolormesh(heat.x, heat.y, values, rasterized=True, **scale)
            if min(values.shape) > 1 and (values < target).any() and (values > target).any():
                excess = values - target
                if metric.is_probability:
                    excess = np.log(np.maximum(values, 1e-300) / target)
                axes.contour(heat.x, heat.y, excess, [0], colors="#D55E00", linewidths=1.4)
            relays = placement.site.relays if label == "without relays" else []
            placement.site.draw(axes, without=[heat.node, *relays])
            axes.set_title(f"{label.capitalize()}: {placement.covered(label)[0]:.0%} covered")
            axes.label_outer()
        name = f"{literal(metric.axis)} with {literal(heat.node, 60, lines=1)} here"
        bar = figure.colorbar(mesh, ax=panels, label=name)
        if scale["norm"].vmin < target < scale["norm"].vmax:
            bar.ax.axhline(target, color="#D55E00", linewidth=1.4)
    return figure
