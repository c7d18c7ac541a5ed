"""What each receiver knows of its branches, from the graph's gains and the relay rules."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from netrelay.network.plan import DiversityBranch, FlowReception
from netrelay.phy.detectors.base import Branch

if TYPE_CHECKING:
    from netrelay.engine.system import System

Known = Mapping[tuple[str, str], list[Branch]]  # by node and flow


def branches_of(system: "System", reception: FlowReception, earlier: Known) -> list[Branch]:
    signals = [heard_branch.signal for heard_branch in reception.branches]
    settled = min((ack.branches for ack in reception.acks), default=len(signals))
    return [
        replace(
            _through_relay(
                system, heard_branch, _last_hop(system, heard_branch, reception.node), earlier
            ),
            optional=index >= settled or bool(heard_branch.send.unless_acked),
            stream=signals.index(heard_branch.signal),
            antenna=heard_branch.antenna,
            time=system.timetable.in_symbols(heard_branch.phase),
        )
        for index, heard_branch in enumerate(reception.branches)
    ]


def interference(system: "System", heard_branch: DiversityBranch, node: str) -> float:
    """The power of the other nodes on the air, over N0."""
    senders = system.plan.arrivals(heard_branch.phase)[node]
    return sum(
        system.links.received_power(own, node) for own in senders if own != heard_branch.send.node
    )


def fixed_power_gain(system: "System", heard: Branch) -> float:
    """What brings an amplifying relay's input, noise included, to unit mean power."""
    spread = system.network.path_loss.per_frame_db * math.log(10) / 10
    return 1 / ((heard.power + heard.noise - 1) * math.exp(spread**2 / 2) + 1)


def _last_hop(system: "System", heard_branch: DiversityBranch, node: str) -> Branch:
    power = system.links.received_power(heard_branch.send.node, node)
    noise = 1 + interference(system, heard_branch, node)
    return Branch(power, noise, fading=(system.links.channel_of(heard_branch.send.node, node),))


def _through_relay(
    system: "System", heard_branch: DiversityBranch, hop: Branch, earlier: Known
) -> Branch:
    sender, flows = heard_branch.send.node, system.plan.forwarded(heard_branch.send)
    if not flows:
        return hop
    rule = system.rules[sender]
    inputs = [earlier[sender, flow] for flow in flows]
    if rule.amplifies:
        heard = inputs[0][0]
        gain = hop.power * fixed_power_gain(system, heard)
        noise = hop.noise + gain * heard.noise
        fading = (*heard.fading, *hop.fading)
        return replace(
            heard, power=gain * heard.power, noise=noise, hops=len(fading), fading=fading
        )
    nominal = actual = 0.0
    for branches in inputs:  # a relay with several branches does as well as its best
        own = [(branch, system.modulation.assumed_ser(branch.snr)) for branch in branches]
        nominal = _in_series(
            system, nominal, min(_in_series(system, b.nominal_ser, p) for b, p in own)
        )
        actual = _in_series(
            system, actual, min(_in_series(system, b.actual_ser, p) for b, p in own)
        )
    actual = actual if rule.forwards_errors else 0
    silent = rule.may_be_silent
    return replace(hop, relayed=True, may_be_silent=silent, nominal_ser=nominal, actual_ser=actual)


def _in_series(system: "System", first: float, second: float) -> float:
    """The error rate of two symmetric channels, one after the other."""
    order = system.modulation.order
    return first + second - first * second * order / (order - 1)
