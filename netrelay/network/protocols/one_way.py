"""One source and one destination."""

from dataclasses import replace
from typing import Annotated

from pydantic import Field
from typing_extensions import override

from netrelay.core.component import Flag, Name
from netrelay.core.errors import refuse
from netrelay.network.graph import Network
from netrelay.network.protocols.base import Protocol, check_relays, relays_implied
from netrelay.network.schedule import Schedule
from netrelay.network.schedulers.selection import SourceRepeat
from netrelay.network.send import Flow, Send


def _schedule(protocol: Protocol, network: Network, branches: list[list[str]]) -> Schedule:
    (source,) = protocol.nodes(network, "source", 1)
    (destination,) = protocol.nodes(network, "destination", 1)
    phases = [[Send(source, "a", [*(branch[0] for branch in branches), destination])]]
    for branch in branches:
        hops = zip(branch, [*branch[1:], destination], strict=True)
        phases += ([Send(relay, "a", listener)] for relay, listener in hops)
    return Schedule({"a": Flow(source, destination)}, phases)


def _with_repeats(schedule: Schedule) -> Schedule:
    """Each relay's phase into the destination goes to the source if the relay lacks the frame."""
    (flow,), (first, *later) = schedule.flows.values(), schedule.phases
    repeat = Send(flow.source, "a", flow.destination, scheduled=True)
    phases = [
        [replace(send, scheduled=True), repeat] if flow.destination in send.to else [send]
        for (send,) in later
    ]
    return Schedule(schedule.flows, [first, *phases], "frame", scheduler=SourceRepeat())


class OneWay(Protocol):
    """The source sends to everyone; then each relay has a phase to send to the destination."""

    name = "one-way"
    branches: list[Annotated[list[Name], Field(min_length=1)]] | None = None
    """Chains of relays, as in [[R1, R2], [R3]], each heard only by the next. Default: one each."""
    source_repeats: Flag | None = None
    """Where a relay lacks any of the frame, the source sends it again in that relay's phase."""

    @override
    def describe(self) -> str:
        return "one-way with the source's repeat" if self.source_repeats else self.name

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
        schedule = _schedule(self, network, branches)
        return _with_repeats(schedule) if self.source_repeats and branches else schedule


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
