"""Two terminals that exchange data: the protocols of Zhang and Leib, 2023."""

from collections.abc import Mapping
from typing import Literal

from typing_extensions import override

from netrelay.core.errors import refusal
from netrelay.network.graph import Network
from netrelay.network.protocols.base import Protocol
from netrelay.network.schedule import Schedule
from netrelay.network.send import Flow, Send
from netrelay.network.settings import Role

# The phases after the terminals' two: which relay sends, and the flows that it codes together.
_RELAY_PHASES = {
    "P1": [(0, "ab")],
    "P2": [(0, "ab"), (1, "ab")],
    "P3": [(0, "a"), (1, "b")],
    "P4": [(0, "ab"), (0, "ab")],
    "P5": [(0, "a"), (0, "b")],
    "P6": [(0, "ab"), (1, "ab"), (2, "ab")],
    "P7": [(0, "ab"), (0, "ab"), (0, "ab")],
    "two-phase": [(0, "ab")],
}


class TwoWay(Protocol):
    """Each of two terminals sends in a phase of its own; then the relays send."""

    name = "two-way"
    variant: Literal["P1", "P2", "P3", "P4", "P5", "P6", "P7", "two-phase"] = "P1"
    """Which of the paper's protocols. It sets the number of relays. In `two-phase` both terminals
    send at once, which is analog network coding with `amplify`, and physical-layer network
    coding with `detect`."""

    @override
    def describe(self) -> str:
        return f"two-way {self.variant}"

    @property
    @override
    def ends(self) -> Mapping[str, Role]:
        return {"A": "terminal", "B": "terminal"}

    @property
    @override
    def default_relays(self) -> int:
        return 1 + max(relay for relay, _ in _RELAY_PHASES[self.variant])

    @override
    def schedule(self, network: Network) -> Schedule:
        a, b = self.nodes(network, "terminal", 2)
        relays, count = network.with_role("relay"), self.default_relays
        need = f"{self.variant} has {count} relay{'s' * (count > 1)}"
        if network.stated_relays not in (None, count):
            raise refusal("network.relays", f"{need}; remove this key, or choose another variant")
        if len(relays) < count:
            cure = "add to the nodes, or choose another variant"
            raise refusal("network.nodes", f"{need}, and the network has {len(relays)}; {cure}")
        flows = {"a": Flow(a, b), "b": Flow(b, a)}
        forwards = [
            Send(relays[relay], list(names), sorted(flows[name].destination for name in names))
            for relay, names in _RELAY_PHASES[self.variant]
        ]
        if self.variant == "two-phase":  # a terminal that sends cannot hear the other
            together = [Send(flow.source, name, relays[0]) for name, flow in flows.items()]
            return Schedule(flows, [together, forwards], joint_reception=True)
        broadcasts = []
        for name, flow in flows.items():
            helpers = dict.fromkeys(send.node for send in forwards if name in send.sends)
            broadcasts.append(Send(flow.source, [name], [*helpers, flow.destination]))
        return Schedule(flows, [[send] for send in (*broadcasts, *forwards)])
