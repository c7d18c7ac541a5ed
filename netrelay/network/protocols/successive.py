"""Two half-duplex relays that take turns, so that the source never pauses."""

from typing import Annotated

from pydantic import Field
from typing_extensions import override

from netrelay.core.component import Count
from netrelay.network.graph import Network
from netrelay.network.protocols.base import Protocol
from netrelay.network.schedule import Schedule
from netrelay.network.send import Flow, Send


class Successive(Protocol):
    """The source sends a frame in every phase, while one relay listens and the other forwards."""

    name = "successive"
    train: Annotated[Count, Field(ge=1, le=256)] = 8
    """The frames in one trial, F, which take F + 1 phases."""

    @property
    @override
    def default_relays(self) -> int:
        return 2

    @override
    def schedule(self, network: Network) -> Schedule:
        (source,) = self.nodes(network, "source", 1)
        (destination,) = self.nodes(network, "destination", 1)
        relays = self.nodes(network, "relay", 2)
        flows = {f"a{number + 1}": Flow(source, destination) for number in range(self.train)}
        phases: list[list[Send]] = [[] for _ in range(self.train + 1)]
        for number, name in enumerate(flows):
            phases[number].append(Send(source, name, [relays[number % 2], destination]))
            phases[number + 1].append(Send(relays[number % 2], name, destination))
        return Schedule(flows, phases, "frame", relays_decode=True, suppress_interference=True)
