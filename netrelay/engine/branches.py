"""What each receiver knows of its branches, from the graph's gains and the relay rules."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from netrelay.network.plan import Hearing, Intake
from netrelay.phy.detectors.base import Branch

if TYPE_CHECKING:
    from netrelay.engine.system import System

Known = Mapping[tuple[str, str], list[Branch]]  # by node and flow


def branches_of(system: "System", intake: Intake, earlier: Known) -> list[Branch]:
    signals = [hearing.signal for hearing in intake.hearings]
    settled = min((ack.hearings for ack in intake.acks), default=len(signals))
    return [
        replace(
            _through_relay(system, hearing, _last_hop(system, hearing, intake.node), earlier),
            optional=index >= settled or bool(hearing.send.unless_acked),
            stream=signals.index(hearing.signal),
            antenna=hearing.antenna,
            time=system.phase_time(hearing.phase),
        )
        for index, hearing in enumerate(intake.hearings)
    ]


def interference(system: "System", hearing: Hearing, node: str) -> float:
    """The power of the other nodes on the air, over N0."""
    senders = system.plan.arrivals(hearing.phase)[node]
    return sum(system.received_power(own, node) for own in senders if own != hearing.send.node)


def fixed_power_gain(system: "System", heard: Branch) -> float:
    """What brings an amplifying relay's input, noise included, to unit mean power."""
    spread = system.network.path_loss.per_frame_db * math.log(10) / 10
    return 1 / ((heard.power + heard.noise - 1) * math.exp(spread**2 / 2) + 1)


def _last_hop(system: "System", hearing: Hearing, node: str) -> Branch:
    power = system.received_power(hearing.send.node, node)
    noise = 1 + interference(system, hearing, node)
    return Branch(power, noise, fading=(system.channel_of(hearing.send.node, node),))


def _through_relay(system: "System", hearing: Hearing, hop: Branch, earlier: Known) -> Branch:
    sender, flows = hearing.send.node, system.plan.forwarded(hearing.send)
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
