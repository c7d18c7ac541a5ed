"""Slotted random access."""

from typing import Annotated

from pydantic import Field
from typing_extensions import override

from netrelay.core.component import Number
from netrelay.network.access.base import Access, Cycle, Grant
from netrelay.phy.streams import Coins, Draws


class Aloha(Access):
    """Slotted ALOHA: in every slot, each node that has a packet sends it with some probability.

    Packets that meet add up at the listener, and any that it can still decode gets through. That is
    capture.
    """

    name = "aloha"
    always_listening = True
    probability: Annotated[Number, Field(gt=0, le=1)] | None = None
    """Of sending in a slot. By default, one over the number of nodes that send."""

    @override
    def describe(self) -> str:
        return "slotted ALOHA" + (f" at {self.probability:g}" if self.probability else "")

    @override
    def most_turns(self, cycle: Cycle) -> float:
        return self.probability or 1 / len(cycle[0])

    @override
    def arbiter(self, cycle: Cycle, draws: Draws) -> Grant:
        (hops,), probability = cycle, self.most_turns(cycle)
        coins = Coins(draws, [hop.sender for hop in hops])
        return lambda view: dict(zip(hops, coins.toss(probability), strict=True))
