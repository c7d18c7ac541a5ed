"""A route on which each node listens only to the one before it."""

import itertools
import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field
from typing_extensions import override

from netrelay.core.component import Count, Name, Number, one_message
from netrelay.core.errors import refusal, refuse
from netrelay.network.graph import Network
from netrelay.network.protocols.base import Protocol, check_relays, relays_implied
from netrelay.network.routing import Hops, find_route
from netrelay.network.schedule import Schedule
from netrelay.network.send import Flow, Send


class MultiHop(Protocol):
    """Each node on a route passes the data to the next."""

    name = "multi-hop"
    reports_delay = True
    route: Annotated[
        Literal["listed", "fewest-hops", "best-weakest-link"] | list[Name],
        one_message("a list of relays, or listed, fewest-hops or best-weakest-link"),
    ] = "listed"
    """The relays in order, or how to choose them. `listed` takes all, as the network lists them."""
    min_gain_db: Annotated[Number, Field(ge=-300, le=200)] = -300
    """A search for a route leaves out links with less gain, whatever their nodes' powers."""
    reuse: Annotated[Count, Field(ge=2)] | None = None
    """Pipeline whole frames, so that every K-th node sends at once. By default one sends."""
    train: Annotated[Count, Field(ge=1, le=256)] = 16
    """With `reuse`, the frames that follow each other along the route in one trial."""

    @property
    @override
    def default_relays(self) -> int:
        if isinstance(self.route, str):
            return 1
        return relays_implied(self.route)

    @property
    def searches(self) -> bool:
        """Whether the route depends on the hops' mean SNRs."""
        return isinstance(self.route, str) and self.route != "listed"

    @property
    @override
    def treats_relays_alike(self) -> bool:
        return self.searches

    @override
    def variants(self, network: Network, relays: list[str]) -> Iterator[tuple[list[str], Self]]:
        (source,) = self.nodes(network, "source", 1)
        (destination,) = self.nodes(network, "destination", 1)
        among, least_gain_db = (None, self.min_gain_db) if self.searches else (relays, -math.inf)
        hops = Hops(network, source, destination, least_gain_db, network.power, among)
        for route in dict.fromkeys(tuple(route[1:-1]) for route in _promising(hops)):
            if route:
                yield list(route), self.model_copy(update={"route": list(route)})

    @override
    def schedule(self, network: Network) -> Schedule:
        (source,) = self.nodes(network, "source", 1)
        (destination,) = self.nodes(network, "destination", 1)
        hops = list(itertools.pairwise(self._route(network, source, destination)))
        flow = Flow(source, destination)
        if self.reuse is None or self.reuse >= len(hops):
            return Schedule({"a": flow}, [[Send(node, "a", to)] for node, to in hops])
        flows = {f"a{number + 1}": flow for number in range(self.train)}
        phases: list[list[Send]] = [[] for _ in range((self.train - 1) * self.reuse + len(hops))]
        for number, name in enumerate(flows):
            for hop, (node, to) in enumerate(hops):
                phases[number * self.reuse + hop].append(Send(node, name, to))
        return Schedule(flows, phases, "frame")

    def _route(self, network: Network, source: str, destination: str) -> list[str]:
        if self.route == "listed":
            return [source, *network.listed_relays(), destination]
        if isinstance(self.route, list):
            relays = self.route[self.route[:1] == [source] :]
            relays = relays[:-1] if relays[-1:] == [destination] else relays
            listed = [(name, ("protocol", "route")) for name in relays]
            refuse(check_relays(listed, network.with_role("relay")))
            return [source, *relays, destination]
        fewest = self.route == "fewest-hops"
        found = find_route(network, source, destination, fewest, self.min_gain_db, network.power)
        if found is None:
            cure = "lower min_gain_db, or add relays or links"
            raise refusal("protocol.route", f"no route joins {source} to {destination}; {cure}")
        return found


def _promising(hops: Hops) -> Iterator[list[str]]:
    """No one rule finds the best route for every channel, power rule and metric."""
    if widest := hops.route(fewest_hops=False):  # without fading
        yield widest
    if quiet := list(hops.least_noisy()):
        yield quiet[-1][0]  # in fading, if each node has its own power
        yield min(quiet, key=lambda pair: pair[1] * (len(pair[0]) - 1))[0]  # if they share it
        yield next((route for route, _ in quiet if len(route) > 2), quiet[0][0])  # for throughput
