"""A schedule written out in the scenario."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field
from typing_extensions import override

from netrelay.core.component import Flag, Name, Settings
from netrelay.network.graph import USUAL_ROLES, Network, relay_number
from netrelay.network.protocols.base import Protocol, relays_implied
from netrelay.network.schedule import Burst, Schedule
from netrelay.network.schedulers.base import Scheduler
from netrelay.network.schedulers.family import SCHEDULERS
from netrelay.network.send import Flow, Send
from netrelay.network.settings import Role
from netrelay.phy.relays.base import RelayRule
from netrelay.phy.relays.family import RELAY_RULES


def _listed(value: object) -> object:
    return value if isinstance(value, list) or value is None else [value]


Names = Annotated[list[Name], BeforeValidator(_listed, json_schema_input_type=list[str] | str)]


class FlowSettings(Settings):
    """One stream of data, from a source to a destination."""

    source: Name = Field(alias="from")
    """The node that has the data."""
    to: Name
    """The node that wants it."""


class SendSettings(Settings):
    """One node on the air in a phase."""

    node: Name
    """The node on the air."""
    sends: Names
    """A flow, or several to be network coded."""
    to: Names
    """The nodes that listen to it. Any other node that listens in this phase is disturbed by it."""
    unless_acked: Names = Field(default_factory=list)
    """Nodes whose acknowledgement, if they all give it, cancels this transmission."""
    scheduled: Flag | None = None
    """It goes only in the frames for which the protocol's `scheduler` grants it."""
    alamouti: Literal[1, 2] | None = None
    """Which half of Alamouti's space-time code it sends. Another node sends the other."""

    def as_send(self) -> Send:
        """The send that this describes."""
        return Send(
            self.node, self.sends, self.to, self.unless_acked, bool(self.scheduled), self.alamouti
        )


Phase = Annotated[
    list[SendSettings],
    BeforeValidator(_listed, json_schema_input_type=list[SendSettings] | SendSettings),
]


class Custom(Protocol):
    """Your own schedule: see [Your own protocols](own-protocols.md)."""

    name = "custom"
    written_out = True
    flows: dict[Name, FlowSettings]
    """The streams of data, by name."""
    phases: Annotated[list[Phase], Field(min_length=1, max_length=100_000)]
    """For each phase of a slot, the list of what is on the air together."""
    burst: Burst = "symbol"
    """What a node sends in one phase."""
    ack_rule: Annotated[RelayRule, RELAY_RULES] = RELAY_RULES.default_field()
    """A node acknowledges a burst that this relay rule would forward whole."""
    relays_decode: Flag | None = None
    """Relays decode any code and encode it again, unless `code.relays_decode` says otherwise."""
    suppress_interference: Flag | None = None
    """Nodes do about other senders what `msdd` sets. Otherwise they count them as noise."""
    scheduler: Annotated[Scheduler, SCHEDULERS] | None = None
    """What decides, frame by frame, which of the `scheduled` sends go ahead."""
    joint_reception: Flag | None = None
    """A relay that hears two flows at once, and sends them on together, amplifies their sum or
    decides their coded symbol. Otherwise it detects each with the other as noise."""

    @property
    @override
    def ends(self) -> Mapping[str, Role]:
        named = [node for flow in self.flows.values() for node in (flow.source, flow.to)]
        return {node: USUAL_ROLES.get(node, "terminal") for node in named if not relay_number(node)}

    @property
    @override
    def default_relays(self) -> int:
        named = [node for phase in self.phases for send in phase for node in (send.node, *send.to)]
        return relays_implied(named)

    @override
    def schedule(self, network: Network) -> Schedule:
        flows = {name: Flow(flow.source, flow.to) for name, flow in self.flows.items()}
        phases = [[send.as_send() for send in phase] for phase in self.phases]
        return Schedule(
            flows,
            phases,
            self.burst,
            self.ack_rule,
            relays_decode=bool(self.relays_decode),
            suppress_interference=bool(self.suppress_interference),
            scheduler=self.scheduler,
            joint_reception=bool(self.joint_reception),
        )


def as_custom(schedule: Schedule) -> dict[str, Any]:
    """The `protocol` section that gives this schedule."""
    flows = {name: {"from": f.source, "to": f.destination} for name, f in schedule.flows.items()}
    phases = [[_written(send) for send in phase] for phase in schedule.phases]
    section: dict[str, Any] = {"type": Custom.name, "flows": flows, "phases": phases}
    if schedule.burst != "symbol":
        section["burst"] = schedule.burst
    if schedule.has_acks:
        section["ack_rule"] = schedule.ack_rule.as_data()
    if schedule.scheduler:
        section["scheduler"] = schedule.scheduler.as_data()
    flags = "relays_decode", "suppress_interference", "joint_reception"
    return section | {flag: True for flag in flags if getattr(schedule, flag)}


def _written(send: Send) -> dict[str, Any]:
    sends = list(send.sends) if len(send.sends) > 1 else send.sends[0]
    condition: dict[str, Any] = (
        {"unless_acked": list(send.unless_acked)} if send.unless_acked else {}
    )
    condition |= {"scheduled": True} if send.scheduled else {}
    condition |= {"alamouti": send.alamouti} if send.alamouti else {}
    return {"node": send.node, "sends": sends, "to": list(send.to), **condition}
