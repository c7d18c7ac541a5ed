"""A run's results, and their stored form."""

import json
import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import TypeAdapter, ValidationError

from netrelay import __version__
from netrelay.campaign.statistics import Estimate
from netrelay.errors import InputError, Problem, dotted
from netrelay.kernels import simd
from netrelay.report import tables
from netrelay.report.analysis import Analysis
from netrelay.report.curves import Curve, gather
from netrelay.report.files import write_files
from netrelay.report.placement import Placement
from netrelay.report.points import PointResult, column_name
from netrelay.report.stored import FORMAT, as_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OPTIONAL_FILES = ("plot.png", "plot.pdf", "ber_by_position.csv", "ber_by_position.png")


@dataclass(frozen=True)
class Results:
    """`points` come curve by curve, with the first swept key changing fastest."""

    scenario: dict[str, Any] = field(repr=False)
    points: list[PointResult]
    version: str = __version__

    @property
    def title(self) -> str:
        return str(self.scenario.get("title", ""))

    def curves(self, metric: str = "ber", node: str | None = None) -> dict[str, Curve[Estimate]]:
        """Curves by label, of a metric over all flows or at one node."""
        return gather(self.points, metric, node)

    def plot(
        self, metric: str = "ber", node: str | None = None, theory: Analysis | None = None
    ) -> "Figure":
        """A Matplotlib figure of `curves`, with 95% intervals, over the bounds in `theory`."""
        from netrelay.report.plots import metric_figure

        return metric_figure(self.title, self.points, metric, node, theory.points if theory else ())

    def to_table(self) -> str:
        return tables.table(self.title, self.points)

    def _repr_html_(self) -> str:
        from netrelay.report.plots import notebook_html

        return notebook_html(self.to_table(), self.plot())

    def to_csv(self) -> str:
        return tables.points_csv(self.points)

    def to_json(self) -> str:
        return as_json({"version": self.version, "scenario": self.scenario}, self.points)

    def save(self, folder: str | Path, plot: bool = True, theory: Analysis | None = None) -> None:
        """Write results.json and results.csv, and with `plot`, plot.png and plot.pdf.

        An earlier run's plots are removed either way, since they would not show these numbers.
        """
        texts = {"results.json": self.to_json(), "results.csv": self.to_csv()}
        by_position = any(point.ber_by_position for point in self.points)
        if by_position:
            texts["ber_by_position.csv"] = tables.positions_csv(self.points)
        write_files(Path(folder), texts, stale=_OPTIONAL_FILES)
        if plot:
            from netrelay.report.plots import position_figure, rendered

            figure = self.plot(self.scenario.get("report", {}).get("plot", "ber"), theory=theory)
            pictures = {f"plot.{kind}": rendered(figure, kind) for kind in ("png", "pdf")}
            if by_position:
                figure = position_figure(self.title, self.points, theory.points if theory else ())
                pictures["ber_by_position.png"] = rendered(figure, "png")
            write_files(Path(folder), pictures)


def read_results(path: str | Path) -> Results | Analysis | Placement:
    """Open a results.json, the folder that holds one, or the JSON of `analyze` or `place`."""
    file = Path(path)
    if os.path.isdir(path):
        usual = [file / "results.json", file / "placement.json"]
        file = next(filter(os.path.exists, usual), usual[0])

    def unreadable(cause: str, cure: str = "give a results.json that netrelay wrote") -> InputError:
        return InputError(Problem(f"{cause}; {cure}", place=str(file)))

    try:
        data = json.loads(file.read_bytes(), parse_float=_finite, parse_constant=_finite)
    except OSError as error:
        raise unreadable(f"cannot be read ({error.strerror})", "check the path") from None
    except (ValueError, RecursionError) as error:
        raise unreadable(f"this is not JSON ({error})") from None
    if not isinstance(data, dict) or type(data.get("format")) is not int or data["format"] < 1:
        raise unreadable("this has no format number")
    if data["format"] > FORMAT:
        raise unreadable(f"format {data['format']} is from a later release", "upgrade netrelay")
    try:
        kind: Any = {"analysis": Analysis, "placement": Placement}.get(
            str(data.get("kind")), Results
        )
        results: Results | Analysis | Placement = TypeAdapter(kind).validate_python(data)
    except ValidationError as error:
        first = error.errors()[0]
        raise unreadable(f"{dotted(first['loc'])} is damaged ({first['msg']})") from None
    if isinstance(results, Placement):
        return results
    if len({tuple(point.params) for point in results.points}) > 1:
        raise unreadable("the points do not all have the same params")
    if not results.points:
        raise unreadable("this holds no points")
    for index, point in enumerate(results.points if isinstance(results, Results) else ()):
        if missing := [name for name in tables.METRICS if name not in point.metrics]:
            raise unreadable(f"points.{index}.metrics is damaged (it has no {missing[0]})")
        if not _is_whole(point):
            raise unreadable(f"points.{index} is damaged (its groups or nodes are incomplete)")
    return results


def read_curves(path: str | Path) -> Results | Analysis:
    if isinstance(stored := read_results(path), Placement):
        message = "a placement has no curves; give the results of simulate or analyze"
        raise InputError(Problem(message, place=str(path)))
    return stored


def _is_whole(point: PointResult) -> bool:
    names = [
        column_name(name, node)
        for node in (None, *point.nodes)
        for name in point.rates(node)
        if name in tables.METRICS
    ]
    shapes = [[len(row) for row in point.groups.get(name, ())] for name in {*point.groups, *names}]
    delivered = all("ber" in point.rates(node) for node in point.destinations)
    return delivered and all(shape == [simd.N_GROUPS] * 2 for shape in shapes)


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text[:20]} is not a finite number")
    return number
