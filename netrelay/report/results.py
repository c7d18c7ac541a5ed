"""A run's results."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netrelay import __version__
from netrelay.campaign.statistics import Estimate
from netrelay.core.errors import InputError
from netrelay.engine.metrics.base import Metric
from netrelay.report import exports, tables
from netrelay.report.analysis import Analysis
from netrelay.report.curves import Curve, gather
from netrelay.report.definitions import DefaultName
from netrelay.report.files import write_files
from netrelay.report.json_format import json_lines
from netrelay.report.points import PointResult
from netrelay.scenario.building import build_system
from netrelay.scenario.loading import Scenario
from netrelay.scenario.metric_names import chosen_metric

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HEADLINE = DefaultName("ber")
_OPTIONAL_FILES = (
    "plot.png",
    "plot.pdf",
    "ber_by_position.csv",
    "ber_by_position.png",
    "latency.png",
)


def plotted_metric(scenario: dict[str, Any]) -> str | None:
    """The metric that a scenario's data asks to have plotted, if it names one."""
    name: str | None = scenario.get("report", {}).get("plot")
    return name


def check_plotted_metric(scenario: Scenario) -> None:
    """Refuse now, and not after the simulation, to plot what no point measures."""
    if (name := plotted_metric(scenario.data)) is None:
        return
    measured: dict[str, Metric] = {}
    for point in scenario.points:
        measured |= {metric.name: metric for metric in build_system(point.settings).metrics}
        if name in measured:
            return
    with scenario._locating():
        chosen_metric(name, list(measured.values()), ("report", "plot"))


@dataclass(frozen=True)
class Results:
    """What `simulate` measured. `points` come curve by curve, the first swept key fastest."""

    scenario: dict[str, Any] = field(repr=False)
    points: list[PointResult]
    version: str = __version__
    merged_with: list[dict[str, Any]] = field(default_factory=list, repr=False)  # other scenarios

    @property
    def title(self) -> str:
        """The scenario's title, or an empty string."""
        return str(self.scenario.get("title", ""))

    def curves(
        self, metric: str = _HEADLINE, node: str | None = None
    ) -> dict[str, Curve[Estimate]]:
        """Curves by label, of a metric over all flows or at one node.

        Left out, `metric` is each point's headline: `ber`, or `outage` for ideal codes.
        """
        return gather(self.points, metric, node)

    def plot(
        self, metric: str = _HEADLINE, node: str | None = None, theory: Analysis | None = None
    ) -> "Figure":
        """A Matplotlib figure of `curves`, with 95% intervals, over the bounds in `theory`.

        With the metric `latency`, it shows the distribution of the packets' latency.
        """
        from netrelay.report.latency_plot import latency_figure, means_distribution
        from netrelay.report.plots import metric_figure

        if means_distribution(metric, self.points) and node is None:
            return latency_figure(self.title, {"": self.points})
        return metric_figure(self.title, self.points, metric, node, theory.points if theory else ())

    def to_table(self) -> str:
        """The table that `netrelay simulate` prints."""
        return tables.table(self.title, self.points)

    def _repr_html_(self) -> str:
        from netrelay.report.plots import notebook_html

        return notebook_html(self.to_table(), self.plot())

    def to_csv(self) -> str:
        """The text of results.csv: a row for each point, with every rate and its interval."""
        return "".join(self._csv_lines())

    def to_json(self) -> str:
        """The text of results.json, which `read_results` opens again."""
        return "".join(self._json_lines())

    def to_pandas(self) -> Any:
        """A DataFrame with the columns of the CSV, and the scenario and version in its `attrs`."""
        return exports.data_frame(self._head(), self.points)

    def to_xarray(self) -> Any:
        """A Dataset with a dimension for each swept key, and one for any curves."""
        return exports.dataset(self._head(), self.points)

    def export(self, file: str | Path) -> None:
        """Write a MATLAB .mat file, or .csv or .json, as the name ends."""
        path = Path(file)
        writers: dict[str, Callable[[], bytes | Iterator[str]]] = {
            ".mat": lambda: exports.mat_file(self._head(), self.points),
            ".csv": self._csv_lines,
            ".json": self._json_lines,
        }
        if path.suffix.lower() not in writers:
            raise InputError(f"{file}: this names no format; end the name in .mat, .csv or .json")
        write_files(path.parent, {path.name: writers[path.suffix.lower()]()})

    def _head(self) -> dict[str, Any]:
        others = {"merged_with": self.merged_with} if self.merged_with else {}
        return {"version": self.version, "scenario": self.scenario, **others}

    def _json_lines(self) -> Iterator[str]:
        return json_lines(self._head(), self.points)

    def _csv_lines(self) -> Iterator[str]:
        return tables.csv_lines(partial(tables.point_rows, self.points))

    def save(self, folder: str | Path, plot: bool = True, theory: Analysis | None = None) -> None:
        """Write results.json and results.csv, and with `plot`, plot.png and plot.pdf.

        Packets also get latency.png.
        An earlier run's plots are removed either way, since they would not show these numbers.
        """
        texts = {"results.json": self._json_lines(), "results.csv": self._csv_lines()}
        by_position = any(point.ber_by_position for point in self.points)
        if by_position:
            rows = partial(tables.position_rows, self.points)
            texts["ber_by_position.csv"] = tables.csv_lines(rows)
        write_files(Path(folder), texts, stale=_OPTIONAL_FILES)
        if plot:
            from netrelay.report.latency_plot import latency_figure
            from netrelay.report.plots import position_figure, rendered

            figure = self.plot(plotted_metric(self.scenario) or _HEADLINE, theory=theory)
            pictures = {f"plot.{kind}": rendered(figure, kind) for kind in ("png", "pdf")}
            if by_position:
                figure = position_figure(self.title, self.points, theory.points if theory else ())
                pictures["ber_by_position.png"] = rendered(figure, "png")
            if any(point.late for point in self.points):
                figure = latency_figure(self.title, {"": self.points})
                pictures["latency.png"] = rendered(figure, "png")
            write_files(Path(folder), pictures)
