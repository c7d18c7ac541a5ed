"""One source and one destination."""

from typing import Annotated

from pydantic import Field
from typing_extensions import override

from netrelay.core.component import Name
from netrelay.core.errors import refuse
from netrelay.network.graph import Network
from netrelay.network.protocols.base import Protocol, check_relays, relays_implied
from netrelay.network.schedule import Schedule
from netrelay.network.send import Flow, Send


def _schedule(protocol: Protocol, network: Network, branches: list[list[str]]) -> Schedule:
    (source,) = protocol.nodes(network, "source", 1)
    (destination,) = protocol.nodes(network, "destination", 1)
    phases = [[Send(source, "a", [*(branch[0] for branch in branches), destination])]]
    for branch in branches:
        hops = zip(branch, [*branch[1:], destination], strict=True)
        phases += ([Send(relay, "a", listener)] for relay, listener in hops)
    return Schedule({"a": Flow(source, destination)}, phases)


class OneWay(Protocol):
    """The source sends to everyone; then each relay has a phase to send to the destination."""

    name = "one-way"
    branches: list[Annotated[list[Name], Field(min_length=1)]] | None = None
    """Chains of relays, as in [[R1, R2], [R3]], each heard only by the next. Default: one each."""

    @property
    @override
    def default_relays(self) -> int:
        if self.branches is None:
            return 1
        return relays_implied(name for branch in self.branches for name in branch)

    @property
    @override
    def treats_relays_alike(self) -> bool:
        return self.branches is None

    @override
    def schedule(self, network: Network) -> Schedule:
        relays = network.with_role("relay")
        branches = [[relay] for relay in relays] if self.branches is None else self.branches
        listed = [
            (name, ("protocol", "branches", i)) for i, own in enumerate(branches) for name in own
        ]
        refuse(check_relays(listed, relays))
        return _schedule(self, network, branches)


class Direct(Protocol):
    """The source sends to the destination, and any relays stay idle."""

    name = "direct"

    @property
    @override
    def default_relays(self) -> int:
        return 0

    @override
    def schedule(self, network: Network) -> Schedule:
        return _schedule(self, network, [])
