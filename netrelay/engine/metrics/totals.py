"""Sums over frames, which add up across batches and workers."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from netrelay.phy.lanes import Doubles


class Quantity(NamedTuple):
    """A rate: `scale` times hits over chances. `node` is None for all flows together."""

    node: str | None
    name: str
    scale: float = 1.0


@dataclass(frozen=True)
class Totals:
    """With x a frame's hits and y its chances, each sum has rows x, x^2, [x > 0], y, y^2, x y.

    Frame n is in column n modulo the number of columns. Columns are independent of each other and
    hold the same frames at every point, which is what a jackknife across points needs.
    """

    frames: int = 0
    sums: dict[Quantity, Doubles] = field(default_factory=dict)
    by_position: Doubles | None = None  # the same rows for bit errors, with a column per symbol
    max_weight: float = 1.0  # that any frame could have had; x and y include the weights
    # x, x^2, y, y^2 and x y of a frame's mean and mean square of (decision variable * bit - 1).
    deviations: Doubles | None = None
    frames_per_trial: int = 1  # if more, read "topology" for "frame" above
    means: frozenset[str] = frozenset()  # the names whose hits may be any number

    @property
    def trials(self) -> int:
        """How many independent trials the sums are over."""
        return self.frames // self.frames_per_trial

    def __add__(self, other: Self) -> "Totals":
        if not self.frames:
            return other
        sums = {quantity: own + other.sums[quantity] for quantity, own in self.sums.items()}
        by_position = _added(self.by_position, other.by_position)
        deviations = _added(self.deviations, other.deviations)
        frames, heaviest = self.frames + other.frames, max(self.max_weight, other.max_weight)
        return replace(
            self,
            frames=frames,
            sums=sums,
            by_position=by_position,
            max_weight=heaviest,
            deviations=deviations,
        )


def _added(own: Doubles | None, more: Doubles | None) -> Doubles | None:
    return None if own is None or more is None else own + more
