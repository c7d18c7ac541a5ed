"""The part of a schedule that says how packets wait, and how they share the air."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from netrelay.network.access.base import Access, Cycle
from netrelay.network.access.routes import Hop


@dataclass(frozen=True)
class Queueing:
    """Every node has a first-in, first-out queue, and `access` says who sends in each slot.

    A trial starts with empty queues. It counts the packets that are made in `slots` slots after a
    warm-up, and follows them to their end for at most as long again as it has run.
    """

    sources: Sequence[str]
    destination: str
    access: Access
    cycle: Cycle
    buffer: int  # packets at each node
    attempts: int | None  # for each hop; None is unlimited
    chase: bool  # whether a listener combines the copies of a packet
    one_at_a_time: bool  # if so, a fade that lasts a frame lasts all of a packet's attempts
    warm_up_slots: int
    slots: int
    ignore_below_db: float

    @cached_property
    def hops(self) -> list[Hop]:
        """All that can be used, each once."""
        return list(dict.fromkeys(hop for hops in self.cycle for hop in hops))

    @property
    def counted(self) -> range:
        """The slots that count."""
        return range(self.warm_up_slots, self.warm_up_slots + self.slots)

    @property
    def most_slots(self) -> int:
        """The length of a trial in which some counted packet never ends."""
        return 2 * self.counted.stop

    def route_of(self, source: str) -> list[str]:
        """The nodes that a source's packets pass, if the access rule keeps to routes."""
        onward, route = {hop.sender: hop.listener for hop in self.hops}, [source]
        while route[-1] in onward:
            route.append(onward[route[-1]])
        return route
