"""The shapes in which a paper's figures and claims are written down."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from netrelay.report.curves import Reading
from netrelay.reproduction.bench import Bench, Run
from netrelay.reproduction.verdicts import Expected

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Plot

Measure = Callable[[Bench], Reading]
Drawing = Callable[[Bench, Run], "Plot"]


@dataclass(frozen=True)
class Claim:
    quantity: str  # what is measured
    expected: Expected
    measure: Measure
    reason: str = ""  # what is known of the cause, shown only if the claim does not hold


@dataclass(frozen=True)
class Figure:
    """A figure or table. Without a run, netrelay cannot produce it, and `note` says why."""

    name: str  # as in 'fig-3' and 'table-6-1'
    run: Run | None
    drawings: Sequence[Drawing] = ()
    claims: Sequence[Claim] = ()
    note: str = ""
    title: str = ""  # by default the scenario's

    @property
    def label(self) -> str:
        kind, _, number = self.name.partition("-")
        return f"{'Fig.' if kind == 'fig' else 'Table'} {number.replace('-', '.')}"


@dataclass(frozen=True)
class Paper:
    name: str
    short: str
    citation: str
    figures: Sequence[Figure]
    note: str = ""
