"""A protocol as plain data: who sends which flow to whom in each phase of a slot."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from netrelay.phy.relays.base import RelayRule
from netrelay.phy.relays.detect import Selective

Burst = Literal["symbol", "frame"]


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
    conditional_phase: int | None


@dataclass(frozen=True)
class Send:
    """A node on the air. Several flows are network coded, as the sum of their phases.

    A node that sends the same flows in several phases repeats one signal. The send is cancelled
    where every node in `unless_acked` acknowledges what it has heard so far.
    """

    node: str
    sends: Sequence[str]
    to: Sequence[str]
    unless_acked: Sequence[str] = ()

    def __post_init__(self) -> None:
        for key in "sends", "to", "unless_acked":
            names = getattr(self, key)
            object.__setattr__(self, key, (names,) if isinstance(names, str) else tuple(names))

    def signal(self, phase: int) -> Signal:
        return Signal(self.node, tuple(sorted(self.sends)), phase if self.unless_acked else None)


@dataclass(frozen=True)
class Schedule:
    """`phases` lists what is on the air together; `burst` is how much a node sends in a phase.

    A node acknowledges a burst that `ack_rule` would forward whole. With `relays_decode`, relays
    decode any code unless the scenario says otherwise. With `suppress_interference`, a detector
    that can do better than count other senders as noise does so.
    """

    flows: Mapping[str, Flow]
    phases: Sequence[Sequence[Send]]
    burst: Burst = "symbol"
    ack_rule: RelayRule = field(default_factory=Selective)
    relays_decode: bool = False
    suppress_interference: bool = False

    @cached_property
    def has_acks(self) -> bool:
        """Whether an acknowledgement can cancel some send."""
        return any(send.unless_acked for phase in self.phases for send in phase)

    @property
    def ack_rules(self) -> list[RelayRule]:
        """`ack_rule`, if anything is acknowledged."""
        return [self.ack_rule] if self.has_acks else []
