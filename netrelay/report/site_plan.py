"""A site seen from above: nodes, links, walls and areas, to scale."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from netrelay.engine.system import System

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

_MAX_LABELLED_LINKS = 24
_MAX_LABELLED_HOPS = 10  # which are short, where sensors stand in groups
_MAX_LABELLED_NODES = 40
_LINK: dict[str, Any] = {"color": "#0072B2", "linewidth": 1}
Path = list[list[float]]


@dataclass(frozen=True)
class SitePlan:
    """What a picture of a site shows. `origin` is the [longitude, latitude] of x = y = 0."""

    nodes: dict[str, list[float]]  # those that take part
    relays: list[str] = field(default_factory=list)
    idle: Path = field(default_factory=list)
    walls: list[Path] = field(default_factory=list)
    metres: bool = False
    origin: list[float] | None = None
    hops: list[tuple[str, str]] = field(default_factory=list)  # on which packets may be sent

    @classmethod
    def of(cls, system: System, origin: list[float] | None = None) -> "SitePlan":
        """The plan of a system's placed nodes and walls."""
        network, used = system.network, {*system.plan.nodes}
        placed = {name: spot for name in network.graph if (spot := network.position(name))}
        return cls(
            {name: spot for name, spot in placed.items() if name in used},
            [name for name in network.with_role("relay") if name in used],
            [spot[:2] for name, spot in placed.items() if name not in used],
            [wall.corners for wall in network.walls],
            network.in_dbm or network.path_loss.model != "log-distance" or bool(origin),
            origin,
            [hop[:2] for hop in system.queueing.hops] if system.carries_packets else [],
        )

    def draw(self, axes: "Axes", without: Sequence[str] = ()) -> None:
        """Draw the walls and the nodes, other than those named in `without`."""
        unit = " (m)" * self.metres
        axes.set(xlabel=f"x{unit}", ylabel=f"y{unit}", aspect="equal")
        # Survey coordinates are shown whole, so they need room.
        axes.ticklabel_format(useOffset=False, style="plain")
        if any(abs(spot[0]) >= 1e4 for spot in self.nodes.values()):
            axes.locator_params(axis="x", nbins=4)
        for wall in self.walls:
            axes.plot(*np.transpose(wall), color="white", linewidth=4, solid_capstyle="round")
            axes.plot(*np.transpose(wall), color="#7a3b10", linewidth=2.4, solid_capstyle="round")
        if self.idle:
            axes.plot(*np.transpose(self.idle), ".", color="0.65", markersize=3)
        shown = {name: spot for name, spot in self.nodes.items() if name not in without}
        mark_spots(axes, shown, marker="o", markersize=6, markerfacecolor="white")

    def draw_hops(self, axes: "Axes") -> "Line2D | None":
        """Draw the packets' hops, and give one of the lines for a legend."""
        line = None
        for ends in (ends for ends in self.hops if {*ends} <= {*self.nodes}):
            (line,) = axes.plot(*np.transpose([self.nodes[name][:2] for name in ends]), **_LINK)
        return line

    def figure(self, links: Sequence[tuple[str, str, float]]) -> "Figure":
        """The plan with these links drawn on it, each given as (node, node, gain in dB).

        Links that only interfere are left out where they would hide the packets' routes.
        """
        import matplotlib
        from matplotlib.figure import Figure

        from netrelay.report.map_labels import spread_labels
        from netrelay.report.plots import STYLE

        if carrying := {frozenset(ends) for ends in self.hops}:
            links = [link for link in links if frozenset(link[:2]) in carrying]
        labelled = len(links) <= (_MAX_LABELLED_HOPS if self.hops else _MAX_LABELLED_LINKS)
        with matplotlib.rc_context(STYLE):
            figure = Figure(figsize=(5.5, 4), layout="constrained")
            axes = figure.add_subplot(adjustable="datalim")
            axes.margins(0.1)
            for a, b, gain_db in links:
                start, end = np.array(self.nodes[a][:2]), np.array(self.nodes[b][:2])
                axes.plot(*np.transpose([start, end]), **_LINK)
                if labelled:
                    x, y = 0.58 * start + 0.42 * end
                    text = f"{gain_db + 0.0:.0f} dB"
                    axes.text(x, y, text, fontsize=7, ha="center", va="center", bbox=_backing())
            self.draw(axes)
            spread_labels(figure)
        return figure


def _backing() -> dict[str, Any]:
    return {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.85}


def mark_spots(axes: "Axes", spots: Mapping[str, Sequence[float]], **style: Any) -> None:
    """Mark positions in Matplotlib's `style`, with their names unless there are too many."""
    from netrelay.report.plots import literal

    for name, (x, y, *_) in spots.items():
        axes.plot(x, y, markeredgecolor="black", clip_on=False, zorder=4, **style)
        if len(spots) <= _MAX_LABELLED_NODES:
            text = literal(name, 80, lines=1)
            axes.annotate(
                text,
                (x, y),
                (5, 6),
                fontsize=8,
                bbox=_backing(),
                zorder=5,
                textcoords="offset points",
            )
