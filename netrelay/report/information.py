"""EXIT charts and capacities, as data."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from netrelay.report.curves import Reading

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class ExitChart:
    """Mutual information, in bits. Without a turbo code there is only the detector's curve."""

    curve: str | None
    params: dict[str, Any]
    priors: list[float]
    inner: list[Reading]  # what the stages inside the outer code return, at each prior
    outer: list[Reading] = field(default_factory=list)  # what the outer decoder returns
    trajectory: list[tuple[float, float]] = field(default_factory=list)  # inner, then outer

    def plot(self) -> "Figure":
        """A Matplotlib figure of the curves, and of the decoder's way between them."""
        from netrelay.report.information_plots import exit_figure

        return exit_figure("", [self])


@dataclass(frozen=True)
class Capacity:
    """In bits per symbol of a frame, for a receiver that takes its windows separately."""

    curve: str | None
    params: dict[str, Any]
    bits_per_symbol: Reading
