"""The shapes in which a paper's figures and claims are written down."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from netrelay.papers.bench import Bench, Run
from netrelay.papers.verdicts import Expected
from netrelay.report.curves import Reading

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Plot

Measure = Callable[[Bench], Reading]  # runs what it needs, and reads one number off it
Drawing = Callable[[Bench, Run], "Plot"]


@dataclass(frozen=True)
class Claim:
    """One number to measure, and the range that the paper's words or digits allow it.

    Claims of a paper that share a `statement` count as one finding, even across figures. A claim
    without one counts alone.
    """

    quantity: str  # what is measured
    expected: Expected
    measure: Measure
    reason: str = ""  # what is known of the cause, shown only if the claim does not hold
    statement: str = ""  # what the paper says, in a sentence; see `stating`
    # What the paper leaves open, and what netrelay chose. A miss may then be the choice's fault,
    # so it is undecided.
    our_choice: str = ""


def stating(statement: str, *claims: Claim) -> list[Claim]:
    """These claims as tests of one statement of the paper, so that the report counts them once."""
    return [replace(claim, statement=statement) for claim in claims]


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
        """The name as the paper prints it, such as "Table 6.1"."""
        kind, _, number = self.name.partition("-")
        return f"{'Fig.' if kind == 'fig' else 'Table'} {number.replace('-', '.')}"


@dataclass(frozen=True)
class Paper:
    """A paper's figures and tables. `name` is for the command line, and `short` for headings."""

    name: str
    short: str
    citation: str
    figures: Sequence[Figure]
    note: str = ""
