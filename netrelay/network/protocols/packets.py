"""Protocols in which packets wait in queues, and are acknowledged and sent again."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import override

from netrelay.core.component import Count, Name, Number, one_message
from netrelay.core.errors import refusal, refuse
from netrelay.network.access.base import Access, Cycle
from netrelay.network.access.family import ACCESS_RULES
from netrelay.network.access.routes import Routes, Search
from netrelay.network.access.takeover import Takeover
from netrelay.network.graph import Network
from netrelay.network.protocols.base import Protocol, check_relays, relays_implied
from netrelay.network.queueing import Queueing
from netrelay.network.schedule import Schedule
from netrelay.network.send import Flow, Send

_USUAL_SLOTS = 1000
_FEWEST_ROUNDS = 20  # of a slot plan, in a trial of the usual length
_MOST_SLOTS = 10**6


class _PacketProtocol(Protocol):
    usual_power = "per-node"
    carries_packets = True
    buffer: Annotated[Count, Field(ge=1, le=4096)] = 16
    """The packets that each node can hold. One that finds the queue full is dropped."""
    attempts: Annotated[
        Annotated[Count, Field(ge=1, le=10**6)] | Literal["unlimited"],
        one_message("a whole number from 1 to 1000000, or unlimited"),
    ] = 4
    """How often a packet is sent on one hop before it is dropped, or `unlimited`."""
    slots: Annotated[Count, Field(ge=2, le=_MOST_SLOTS)] | None = None
    """The slots that count in a trial. By default 1000, or 20 rounds of a longer slot plan."""
    warm_up_slots: Annotated[Count, Field(ge=0, le=_MOST_SLOTS)] | None = None
    """The slots before those, in which the queues fill. By default half as many."""

    def _schedule(
        self,
        routes: Routes,
        access: Access,
        chase: bool,
        one_at_a_time: bool,
        ignore_below_db: float = -math.inf,
    ) -> Schedule:
        cycle = access.cycle(routes)
        wanted = self.slots or max(_USUAL_SLOTS, _FEWEST_ROUNDS * len(cycle))
        slots = math.ceil(wanted / len(cycle)) * len(cycle)  # or some hops would count more often
        queueing = Queueing(
            routes.sources,
            routes.destination,
            access,
            cycle,
            self.buffer,
            None if self.attempts == "unlimited" else self.attempts,
            chase,
            one_at_a_time,
            slots // 2 if self.warm_up_slots is None else self.warm_up_slots,
            slots,
            ignore_below_db,
        )
        sends = _sends_in(cycle)
        flows = {send.node: Flow(send.node, send.to[0]) for send in sends}
        return Schedule(flows, [sends], "frame", queueing=queueing)


def _sends_in(cycle: Cycle) -> list[Send]:
    """One for each sender. A packet is decoded at every hop, so each sends a flow of its own."""
    listeners: dict[str, list[str]] = {}
    for hop in (hop for hops in cycle for hop in hops):
        listeners.setdefault(hop.sender, []).append(hop.listener)
    return [Send(sender, sender, own) for sender, own in listeners.items()]


class StoreAndForward(_PacketProtocol):
    """Any number of sources send packets to the destination, hop by hop through queues.

    A node that decodes a packet acknowledges it and queues it. Sources forward for each other.
    """

    name = "store-and-forward"
    route: Annotated[
        Literal["fewest-hops", "best-weakest-link", "listed"] | list[Name],
        one_message("a list of relays, or listed, fewest-hops or best-weakest-link"),
    ] = "fewest-hops"
    """How to choose each source's route, or the relays that every packet passes in order."""
    min_gain_db: Annotated[Number, Field(ge=-300, le=200)] = -300
    """Links with less gain carry no packets. They still interfere."""
    access: Annotated[Access, ACCESS_RULES] = ACCESS_RULES.default_field()
    """Who sends in each slot."""
    combining: Literal["none", "chase"] = "none"
    """With `chase`, a listener adds up all the copies of a packet that it has heard."""
    ignore_below_db: Annotated[Number, Field(ge=-300, le=20)] = -20
    """A listener's faintest interferers are left out, up to this mean power over its noise."""

    @override
    def describe(self) -> str:
        combining = " with Chase combining" * (self.combining == "chase")
        return f"{self.name} by {self.access.describe()}{combining}"

    @property
    @override
    def default_relays(self) -> int:
        return 1 if isinstance(self.route, str) else relays_implied(self.route)

    @property
    @override
    def searches(self) -> bool:
        return not self.access.routed or (isinstance(self.route, str) and self.route != "listed")

    @property
    @override
    def treats_relays_alike(self) -> bool:
        return self.searches

    @override
    def schedule(self, network: Network) -> Schedule:
        if not (sources := network.with_role("source")):
            cause = f"{self.name} needs a node with role source"
            raise refusal("network.nodes", f"{cause}; name one or more in network.source")
        (destination,) = self.nodes(network, "destination", 1)
        routes = Routes(network, sources, destination, self._way(network), self.min_gain_db)
        chase = self.combining == "chase"
        return self._schedule(routes, self.access, chase, False, self.ignore_below_db)

    def _way(self, network: Network) -> Search | Sequence[str]:
        if self.route == "listed":
            return network.listed_relays()
        if isinstance(self.route, str):
            return self.route
        relays = [name for name in self.route if name not in network.ends()]
        listed = [(name, ("protocol", "route")) for name in relays]
        refuse(check_relays(listed, network.with_role("relay")))
        return relays


class Harq(_PacketProtocol):
    """Cooperative hybrid ARQ: one packet at a time is repeated until the destination decodes it.

    Every listener combines the copies that it has heard, and a relay that has decoded the packet
    takes over the repeats (after Zhao and Valenti, "Practical relay networks: a generalization of
    hybrid-ARQ", 2005).
    """

    name = "harq"

    @override
    def describe(self) -> str:
        return f"HARQ with {self.attempts} attempt{'s' * (self.attempts != 1)}"

    @property
    @override
    def treats_relays_alike(self) -> bool:
        return True

    @override
    def schedule(self, network: Network) -> Schedule:
        sources = self.nodes(network, "source", 1)
        (destination,) = self.nodes(network, "destination", 1)
        routes = Routes(network, sources, destination, "fewest-hops", min_gain_db=-1000)
        return self._schedule(routes, Takeover(), chase=True, one_at_a_time=True)
