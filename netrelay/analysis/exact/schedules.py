"""Which of the textbook's protocols a schedule is, whatever made it."""

from collections.abc import Sequence
from typing import cast

from netrelay.analysis.exact.best_relay import BestRelayHops
from netrelay.analysis.exact.hops import Hop, own_formulas, require, walk
from netrelay.engine.system import System
from netrelay.network.schedulers.selection import BestRelay
from netrelay.network.send import Send


def kind_of(system: System) -> str:
    """One of "fixed", "incremental", "best-relay" and "source-repeat", to be checked in detail."""
    schedule = system.plan.schedule
    if schedule.is_fixed:
        return "fixed"
    sends = [send for phase in schedule.phases for send in phase]
    scheduled = any(send.scheduled for send in sends)
    require(
        len(schedule.flows) == 1 and not (scheduled and schedule.has_acks),
        "the exact results for acknowledgements or a scheduler are for one flow, and one of those",
    )
    if schedule.scheduler is None or not scheduled:
        return "incremental"
    kind = own_formulas(schedule.scheduler)
    require(kind, f"there are no exact results for the scheduler {schedule.scheduler.name}")
    return kind or ""


def _conditional_sends(system: System) -> list[Send]:
    return [send for phase in system.plan.schedule.phases for send in phase if send.is_conditional]


def _always_sent(hops: Sequence[Hop]) -> bool:
    return not any(send.is_conditional for hop in walk(hops) for send in hop.sends.values())


def best_relay_among(system: System, hops: Sequence[Hop]) -> tuple[list[Hop], BestRelayHops]:
    """A destination's direct hop, if it has one, and the relays among which one is chosen."""
    direct = [hop for hop in hops if hop.relay is None]
    relayed = [hop for hop in hops if hop.relay is not None]
    sends = [send for hop in relayed for send in hop.sends.values()]
    require(
        sends
        and {*sends} == {*_conditional_sends(system)}
        and all(len(send.to) == 1 and not send.alamouti for send in sends)
        and _always_sent(direct),
        "the exact results for selection need every relay, and nothing else, to compete for a "
        "link to the destination",
    )
    scheduler = cast(BestRelay, system.plan.schedule.scheduler)
    return direct, BestRelayHops(relayed, scheduler.rule, scheduler.csi_correlation)


def incremental_among(system: System, hops: Sequence[Hop], node: str) -> tuple[Hop, list[Hop]]:
    """A destination's direct hop, and the relays that it calls on in turn while it lacks data."""
    schedule, (direct, *relayed) = system.plan.schedule, hops
    sends = [send for hop in relayed for send in hop.sends.values()]
    require(
        direct.relay is None
        and _always_sent([direct])
        and sends == _conditional_sends(system)
        and all(tuple(send.unless_acked) == (node,) for send in sends)
        and all(len(hop.sends) == 1 and min(hop.sends) > max(direct.sends) for hop in relayed)
        and all(len(schedule.phases[min(hop.sends)]) == 1 for hop in relayed)
        and own_formulas(schedule.ack_rule) == "selective",
        "the exact results for acknowledgements need a direct link, and then relays that each "
        "have a phase unless the destination has decoded",
    )
    return direct, relayed


def repeats_among(system: System, hops: Sequence[Hop]) -> tuple[Hop, list[Hop]]:
    """A destination's direct hop, and the relays whose phases the source takes if they fail."""
    direct, *relayed = hops
    repeats = [phase for phase, send in direct.sends.items() if send.scheduled]
    require(
        direct.relay is None
        and len(repeats) < len(direct.sends)
        and repeats == [phase for hop in relayed for phase in hop.sends]
        and all(len(hop.sends) == 1 and hop.relay == "selective" for hop in relayed)
        and all(send.scheduled for hop in relayed for send in hop.sends.values())
        and len(_conditional_sends(system)) == 2 * len(relayed),
        "the exact results for the source's repeat need a direct link and selective relays",
    )
    return direct, relayed
