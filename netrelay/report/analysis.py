"""The closed forms of a scenario, in the shape of simulated results."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from netrelay import __version__
from netrelay.analysis.findings import Exact
from netrelay.analysis.theory import TheoryPoint, analyze_point
from netrelay.report import tables
from netrelay.report.curves import Curve, gather
from netrelay.report.stored import json_lines
from netrelay.scenario.loading import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Analysis:
    """Each point's `notes` say why a formula is missing."""

    scenario: dict[str, Any] = field(repr=False)
    points: list[TheoryPoint]
    version: str = __version__

    @classmethod
    def of(cls, scenario: Scenario) -> "Analysis":
        return cls(scenario.data, [analyze_point(point) for point in scenario.points])

    @property
    def title(self) -> str:
        return str(self.scenario.get("title", ""))

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for point in self.points for note in point.notes))

    def curves(self, metric: str = "ber_itlb", node: str | None = None) -> dict[str, Curve[Exact]]:
        return gather(self.points, metric, node)

    def plot(self, metric: str = "ber_itlb", node: str | None = None) -> "Figure":
        from netrelay.report.plots import metric_figure

        return metric_figure(self.title, self.points, metric, node)

    def to_table(self) -> str:
        return tables.theory_table(self.title, self.points)

    def _repr_html_(self) -> str:
        from netrelay.report.plots import notebook_html

        return notebook_html("\n".join([self.to_table(), *self.notes]), None)

    def to_csv(self) -> str:
        return tables.theory_csv(self.points)

    def to_json(self) -> str:
        head = {"kind": "analysis", "version": self.version, "scenario": self.scenario}
        return "".join(json_lines(head, self.points))
