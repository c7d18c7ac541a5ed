"""Which components work together, and why the others do not."""

from collections.abc import Iterator

from netrelay.core.errors import Key, Problem
from netrelay.engine.system import System
from netrelay.network.plan import FlowReception
from netrelay.phy.channels.static import Awgn
from netrelay.phy.relays.base import Amplify
from netrelay.scenario.settings import PointSettings


def conflicts(settings: PointSettings, system: System) -> Iterator[Problem]:
    if reason := settings.detector.objection(settings.modulation):
        key = "detector" if "detector" in settings.model_fields_set else "modulation"
        yield Problem(reason, (key,))
    if settings.needs_tuning_run and isinstance(settings.channel, Awgn):
        cause = "importance sampling draws deep fades, and awgn has none"
        yield Problem(f"{cause}; use a fading channel, or sampling: plain", ("sampling",))
    if settings.needs_tuning_run and settings.network.frames_per_topology:
        cause = "on this channel, importance sampling is fitted to one topology"
        yield Problem(f"{cause}; use channel: block, or sampling: plain", ("sampling",))
    if system.plan.schedule.has_acks and system.plan.schedule.ack_rule.amplifies:
        yield Problem("amplify judges nothing; use another rule", ("protocol", "ack_rule"))
    if system.information_bits < 1:
        message = "this leaves the code no room for data after its tail; use more symbols"
        yield Problem(message, ("frame", "symbols"))
    if system.coded and (system.by_position or system.plan.schedule.has_acks):
        cause = "BER by position and acknowledgements act on uncoded symbols"
        yield Problem(f"{cause}; use them or a code", ("code",))
    if settings.network.frames_per_topology and (system.by_position or system.needs_power_search):
        cause = "BER by position and a search for power shares need one topology"
        key_of_average = "network", "layout", "frames_per_topology"
        yield Problem(f"{cause}; remove this key, or do without them", key_of_average)
    for reception in () if system.air else system.plan.receptions.values():
        rule = system.rules.get(reception.node)
        if isinstance(rule, Amplify) and system.plan.forwards(reception):
            own = getattr(settings.network.nodes.get(reception.node), "relay", None)
            key_of_rule: Key = ("network", "nodes", reception.node, "relay") if own else ("relay",)
            for reason in _against_amplifying(rule, reception, system):
                yield Problem(reason, key_of_rule)


def _against_amplifying(rule: Amplify, reception: FlowReception, system: System) -> Iterator[str]:
    node, cure = reception.node, "use a rule that detects"
    sends = system.plan.forwardings(reception)
    if any(len(send.sends) > 1 for send in sends) or any(h.known for h in reception.branches):
        yield f"network coding needs decisions, and {node} only amplifies; {cure}"
    if len(reception.branches) > 1:
        yield f"{node} hears {reception.flow} on several branches, and can amplify one; {cure}"
    cancellable = any(send.unless_acked for send in sends) and system.burst == "symbol"
    if cancellable or reception.branches[0].send.unless_acked:
        yield f"{node} cannot mend the gaps that acknowledgements leave in a signal; {cure}"
    if rule.gain == "variable" and not system.modulation.coherent:
        yield "a variable gain needs the channel, which only psk receivers know; use gain: fixed"
