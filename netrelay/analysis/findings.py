"""What the formulas give for one point, and why others give nothing."""

from dataclasses import dataclass, field
from statistics import fmean


class NoFormulaError(Exception):
    """A formula does not describe the system at hand. The message is a note for the user."""


@dataclass(frozen=True)
class Exact:
    """A formula's value. Unlike a simulated estimate, it has no interval."""

    value: float


@dataclass
class Findings:
    """Values by node and name, each a list with an entry for every flow that has it.

    The node None stands for the network as a whole. `notes` say why a formula is missing.
    """

    values: dict[str | None, dict[str, list[float]]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def add(self, node: str | None, name: str, value: float) -> None:
        """Record one flow's value."""
        self.values.setdefault(node, {}).setdefault(name, []).append(value)

    def exact(self, node: str | None) -> dict[str, Exact]:
        """A node's values by name, each the mean over its flows."""
        return {name: Exact(fmean(own)) for name, own in self.values.get(node, {}).items()}
