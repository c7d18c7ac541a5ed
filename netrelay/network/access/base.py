"""What an access rule sees, and what it answers for."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar, Protocol

from netrelay.core.component import Component
from netrelay.network.access.routes import Hop, Routes
from netrelay.phy.lanes import Flags, Floats, Integers
from netrelay.phy.streams import Draws

Cycle = Sequence[Sequence[Hop]]  # the hops that may be on the air, in each slot of a round


class SlotView(Protocol):
    """The network as a slot opens. Arrays have an entry for each trial of a batch."""

    slot: int
    buffer: int

    def length(self, node: str) -> Integers:
        """The packets in a node's queue, with any that was made at this slot's start."""

    def holds(self, hop: Hop) -> Flags:
        """Where the sender has a packet for this hop."""

    def has_copy(self, node: str, queue: str) -> Flags:
        """Where a node has overheard the packet at the head of another's queue."""

    def snr(self, sender: str, listener: str) -> Floats:
        """What the first symbol would meet on any link, at the listener's first antenna."""


# Where each hop is given the slot. Its listener listens there, and its sender sends if it can.
Grant = Callable[[SlotView], Mapping[Hop, Flags]]


class Access(Component):
    """Decides on which hops packets are sent in each slot, in each trial.

    Deciding takes no time. A node that sends hears nothing, and what survives is the medium's
    affair.
    """

    exclusive: ClassVar[bool] = False  # whether one node sends at a time, so that none interferes
    routed: ClassVar[bool] = True  # whether packets keep to the tree of routes
    always_listening: ClassVar[bool] = False  # whether listeners cannot know when to wake

    def cycle(self, routes: Routes) -> Cycle:
        """By default, any hop of the routes may be used in any slot."""
        return [routes.tree]

    @abstractmethod
    def arbiter(self, cycle: Cycle, draws: Draws) -> Grant:
        """What decides the slots of the batch for which `draws` has been started."""

    def most_turns(self, cycle: Cycle) -> float:
        """The largest share of the slots in which one node can send."""
        return 1 / len(cycle)
