"""All that a user's own protocol, relay rule or detector needs."""

from netrelay.network.graph import Network
from netrelay.network.protocols.base import Protocol
from netrelay.network.schedule import Schedule
from netrelay.network.send import Flow, Send
from netrelay.scenario.plugins.detector import Detector, Links, Observation
from netrelay.scenario.plugins.registry import register
from netrelay.scenario.plugins.rule import Decided, RelayRule

__all__ = [
    "Decided",
    "Detector",
    "Flow",
    "Links",
    "Network",
    "Observation",
    "Protocol",
    "RelayRule",
    "Schedule",
    "Send",
    "register",
]
