"""What a schedule is made of: flows, and the sends that carry them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple


@dataclass(frozen=True)
class Flow:
    """A stream of data from one node to another."""

    source: str
    destination: str


class Signal(NamedTuple):
    """What identifies a transmitted stream. Sends with the same one are repeats."""

    node: str
    flows: tuple[str, ...]
    # A send that may be cancelled skips symbols that others carry, so it is encoded on its own.
    # So is half of a space-time code.
    own_phase: int | None


@dataclass(frozen=True)
class Send:
    """A node on the air. Several flows are network coded, as the sum of their phases.

    A node that sends the same flows in several phases repeats one signal. The send is cancelled
    where every node in `unless_acked` acknowledges what it has heard so far. A `scheduled` one
    goes only in the frames for which the schedule's `scheduler` grants it.

    Two sends of one phase with `alamouti` 1 and 2 are the halves of a space-time code: for the
    symbols x1 and x2, the first sends x1 and -conj(x2), and the second x2 and conj(x1).
    """

    node: str
    sends: Sequence[str]
    to: Sequence[str]
    unless_acked: Sequence[str] = ()
    scheduled: bool = False
    alamouti: Literal[1, 2] | None = None

    def __post_init__(self) -> None:
        for key in "sends", "to", "unless_acked":
            names = getattr(self, key)
            object.__setattr__(self, key, (names,) if isinstance(names, str) else tuple(names))

    @property
    def is_conditional(self) -> bool:
        """Whether it may be left out, in a way that its listeners are told of."""
        return self.scheduled or bool(self.unless_acked)

    def signal(self, phase: int) -> Signal:
        """The stream that it sends in this phase."""
        return Signal(
            self.node,
            tuple(sorted(self.sends)),
            phase if self.is_conditional or self.alamouti else None,
        )
