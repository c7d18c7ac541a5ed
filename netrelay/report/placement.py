"""What a placement study found."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netrelay import __version__
from netrelay.campaign.statistics import Estimate
from netrelay.errors import printable
from netrelay.report.files import write_files
from netrelay.report.site_plan import SitePlan
from netrelay.report.stored import FORMAT
from netrelay.report.tables import aligned, as_csv, rate_cell, rate_cells
from netrelay.report.yaml_text import scenario_yaml

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OPTIONAL_FILES = [f"{n}.{kind}" for n in ("map", "coverage") for kind in ("csv", "png", "pdf")]


@dataclass(frozen=True)
class Contender:
    """`tied` says that a paired test at 95% does not find it worse than the best."""

    positions: dict[str, list[float]]
    metrics: dict[str, Estimate]
    frames: int
    shares: dict[str, float] = field(default_factory=dict)
    sites: dict[str, str] = field(default_factory=dict)
    tied: bool = True


@dataclass(frozen=True)
class Map:
    """`rates[row][column]` has `node` at x[column], y[row]. None is a spot that it cannot have."""

    node: str
    x: list[float]
    y: list[float]
    rates: list[list[Estimate | None]] = field(repr=False)

    def cells(self) -> Iterator[tuple[float, float, Estimate]]:
        for y, row in zip(self.y, self.rates, strict=True):
            yield from ((x, y, rate) for x, rate in zip(self.x, row, strict=True) if rate)


@dataclass(frozen=True)
class Placement:
    """`best` was measured on random numbers that took no part in choosing it."""

    scenario: dict[str, Any] = field(repr=False)
    metric: str
    best: Contender
    alternatives: list[Contender] = field(repr=False)
    best_scenario: dict[str, Any] = field(repr=False)
    site: SitePlan = field(repr=False)
    map: Map | None = field(repr=False)
    coverage: dict[str, Map] = field(repr=False)
    runs: int = field(repr=False)
    symbols: int = field(repr=False)
    notes: list[str] = field(repr=False)
    version: str = __version__

    @property
    def title(self) -> str:
        return str(self.scenario.get("title", ""))

    @property
    def target(self) -> float:
        return float(self.scenario["placement"]["target"])

    def covered(self, label: str) -> tuple[float, float, float]:
        """The share of spots that meet the target: by value, surely, and possibly."""
        sign = -1 if self.metric == "throughput" else 1
        spots = {(x, y) for own in self.coverage.values() for x, y, _ in own.cells()}
        rates = [rate for *_, rate in self.coverage[label].cells()]
        value, *ends = (
            sum(sign * getattr(rate, name) <= sign * self.target for rate in rates)
            / (len(spots) or 1)
            for name in ("value", "low", "high")
        )
        return value, min(ends), max(ends)

    def to_table(self) -> str:
        best = self.best
        rows = [["verdict", *best.positions, *(f"{name}.share" for name in best.shares)]]
        rows[0] += [self.metric, "low_95%", "high_95%"]
        for verdict, own in self._verdicts():
            spots = [
                own.sites.get(name) or ",".join(f"{x:.6g}" for x in spot)
                for name, spot in own.positions.items()
            ]
            rate, shares = own.metrics[self.metric], (f"{x:.3g}" for x in own.shares.values())
            rows.append(
                [verdict, *spots, *shares, rate_cell(rate), f"{rate.low:.2e}", f"{rate.high:.2e}"]
            )
        lines = [*[f"# {printable(self.title)}"] * bool(self.title), *aligned(rows)]
        if self.alternatives:
            lines.append(f"# All met the same {best.frames} fresh frames; tied: not worse at 95%")
        for label in self.coverage:
            share, low, high = self.covered(label)
            reached = f"{self.metric} {self.target:g} on {share:.1%} of the area"
            lines.append(f"# Coverage {label}: {reached} ({low:.1%} to {high:.1%})")
        return "\n".join([*lines, *(f"# {note}" for note in self.notes), ""])

    def _verdicts(self) -> list[tuple[str, Contender]]:
        others = [("tied" if own.tied else "worse", own) for own in self.alternatives]
        return [("best" if self.best.positions else "given", self.best), *others]

    def to_csv(self) -> str:
        rows = []
        for verdict, own in self._verdicts():
            row: dict[str, object] = {"verdict": verdict}
            for name, spot in own.positions.items():
                row |= {f"{name}.{axis}": x for axis, x in zip("xyz", spot, strict=False)}
            row |= {f"{name}.site": site for name, site in own.sites.items()}
            row |= {f"{name}.share": share for name, share in own.shares.items()}
            for name, rate in own.metrics.items():
                row |= rate_cells(name, rate)
            rows.append(row | {"frames": own.frames})
        return as_csv(rows)

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT, "kind": "placement"} | asdict(self)) + "\n"

    def plot(self) -> "Figure":
        """The site with the best positions, over the heat map if there is one."""
        from netrelay.report.map_plots import placement_figure

        return placement_figure(self)

    def plot_coverage(self) -> "Figure":
        from netrelay.report.map_plots import coverage_figure

        return coverage_figure(self)

    def _repr_html_(self) -> str:
        from netrelay.report.plots import notebook_html

        return notebook_html(self.to_table(), self.plot())

    def save(self, folder: str | Path, plot: bool = True) -> list[str]:
        """Write the findings, the winning scenario and the maps. Gives the files' names."""
        files: dict[str, str | bytes] = {
            "best.yaml": scenario_yaml(self.best_scenario),
            "placement.json": self.to_json(),
            "placement.csv": self.to_csv(),
        }
        maps = {"map": {"": self.map} if self.map else {}, "coverage": self.coverage}
        for name in (name for name in maps if maps[name]):
            files[f"{name}.csv"] = as_csv(
                ({"case": label} if label else {})
                | {"x": x, "y": y}
                | rate_cells(self.metric, rate)
                for label, own in maps[name].items()
                for x, y, rate in own.cells()
            )
        write_files(Path(folder), files, stale=_OPTIONAL_FILES)
        pictures: dict[str, bytes] = {}
        if plot:
            from netrelay.report.plots import rendered

            figures = {"map": self.plot()} | (
                {"coverage": self.plot_coverage()} if self.coverage else {}
            )
            for name, figure in figures.items():
                pictures |= {f"{name}.{kind}": rendered(figure, kind) for kind in ("png", "pdf")}
            write_files(Path(folder), pictures)
        return self._file_names(plot)

    def _file_names(self, plot: bool) -> list[str]:
        tables = ["map.csv"] * bool(self.map) + ["coverage.csv"] * bool(self.coverage)
        drawn = ["map"] + ["coverage"] * bool(self.coverage) if plot else []
        pictures = [f"{name}.{kind}" for name in drawn for kind in ("png", "pdf")]
        return ["best.yaml", "placement.json", "placement.csv", *tables, *pictures]
