"""All that a user's own component needs: a base class for each family, and what each is given."""

from netrelay.network.graph import Network
from netrelay.network.protocols.base import Protocol
from netrelay.network.schedule import Schedule
from netrelay.network.send import Flow, Send
from netrelay.phy.power import Senders
from netrelay.scenario.plugins.access import Access, Queued
from netrelay.scenario.plugins.channel import Channel
from netrelay.scenario.plugins.code import Code
from netrelay.scenario.plugins.detector import Detector, Links, Observation
from netrelay.scenario.plugins.draws import Random
from netrelay.scenario.plugins.harvesting import AmplifyingHarvester, DecodingHarvester
from netrelay.scenario.plugins.metric import Delivered, Metric
from netrelay.scenario.plugins.modulation import Modulation
from netrelay.scenario.plugins.power import PowerRule
from netrelay.scenario.plugins.registry import register
from netrelay.scenario.plugins.rule import Decided, RelayRule
from netrelay.scenario.plugins.scheduler import Contention, Scheduler

__all__ = [
    "Access",
    "AmplifyingHarvester",
    "Channel",
    "Code",
    "Contention",
    "Decided",
    "DecodingHarvester",
    "Delivered",
    "Detector",
    "Flow",
    "Links",
    "Metric",
    "Modulation",
    "Network",
    "Observation",
    "PowerRule",
    "Protocol",
    "Queued",
    "Random",
    "RelayRule",
    "Schedule",
    "Scheduler",
    "Send",
    "Senders",
    "register",
]
