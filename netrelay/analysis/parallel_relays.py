"""Which of the near-ML formulas hold for a system."""

import math
from collections.abc import Iterator
from typing import cast

from netrelay.analysis import near_ml
from netrelay.analysis.assumptions import link_obstacles, links_used
from netrelay.analysis.findings import Findings
from netrelay.engine.system import System
from netrelay.network.plan import FlowReception
from netrelay.phy.detectors.near_ml import Mrc


def find_near_ml(system: System, found: Findings) -> None:
    """Add the SER of each link and of the network, or why there is none."""
    modulation, plan, detector = system.modulation, system.plan, cast(Mrc, system.detector)
    if system.needs_power_search or not modulation.phase_only:
        return
    if modulation.blocks.length > 1:
        found.add(None, "rho_n", modulation.blocks.normal_power)
        found.add(None, "rho_r", modulation.blocks.reference_power)
    deliveries = plan.deliveries
    for reception in deliveries:
        relayed = {
            b.stream: b for b in system.branches[reception.node, reception.flow] if b.relayed
        }
        if count := near_ml.operations(detector.name, modulation.order, len(relayed)):
            found.add(None, "operations", count)
        for index, branch in relayed.items():
            if detector.weighs_errors:
                sender = reception.branches[index].send.node
                found.add(sender, "epsilon", detector.assumed_error_rate(branch))
    if obstacles := list(_link_obstacles(system)):
        found.notes += obstacles
        return
    for reception in plan.receptions.values():
        first = system.branches[reception.node, reception.flow][0]
        if not first.relayed and first.hops == 1:
            ser = near_ml.link_ser(modulation, first.fading[0], first.snr, system.data_symbols)
            for node in [reception.node, *[None] * (reception in deliveries)]:
                found.add(node, "ser_link", ser)
                if modulation.bits == 1:
                    found.add(node, "ber_link", ser)
    if obstacles := list(_network_obstacles(system, deliveries[0])):
        found.notes += obstacles
    else:
        _find_for_network(system, detector, deliveries[0], found)


def _link_obstacles(system: System) -> Iterator[str]:
    if any(link.channel.line_of_sight_power for link in links_used(system)):
        yield "the SER formulas need Rayleigh fading"
    yield from link_obstacles(system)
    if any(len(sends) > 1 for sends in system.plan.schedule.phases):
        yield "the SER formulas need one node on the air at a time"
    if any(system.network.antennas(node) > 1 for node, _ in system.plan.receptions):
        yield "the SER formulas are for one antenna"
    if not system.plan.schedule.is_fixed:
        yield "acknowledgements and schedulers make a branch depend on the fading of the others"


def _network_obstacles(system: System, reception: FlowReception) -> Iterator[str]:
    senders = [branch.send.node for branch in reception.branches]
    direct = system.plan.owns(senders[0], reception.flow) and len(set(senders)) == len(senders)
    if any(link.channel.has_doppler for link in links_used(system)):
        yield "the formulas for a network need block fading"
    if len(system.plan.schedule.flows) > 1 or not direct or _share_a_relay(system):
        yield "the formulas for a network need one flow, a direct link and separate branches"
    if any(rule.may_be_silent or not rule.regenerates for rule in system.rules.values()):
        yield "the formulas for a network need relays that always decide and send: detect or genie"


def _share_a_relay(system: System) -> bool:
    plan = system.plan
    heard = [branch.send.node for own in plan.receptions.values() for branch in own.branches]
    combine = any(
        len(plan.receptions[key].branches) > 1 for key in plan.receptions if key[0] in system.rules
    )
    return combine or any(heard.count(relay) > 1 for relay in system.rules)


def _all_equal(snrs: list[float]) -> bool:
    return all(math.isclose(snr, snrs[0], rel_tol=1e-9) for snr in snrs)


def _find_for_network(
    system: System, detector: Mrc, reception: FlowReception, found: Findings
) -> None:
    modulation = system.modulation
    direct, *relayed = branches = system.branches[reception.node, reception.flow]
    right = sum(not branch.actual_ser for branch in relayed)
    trusted = [not detector.assumed_error_rate(branch) for branch in relayed]
    if sum(trusted) > right:
        found.add(None, "diversity_order", 1)
        found.notes.append("the SER approximations are not for mrc, which trusts relays that err")
        return
    found.add(None, "diversity_order", near_ml.diversity_order(len(relayed), right, any(trusted)))
    snrs = [branch.snr for branch in branches]
    if all(trusted):
        if modulation.coherent or _all_equal(snrs):
            found.add(
                None, "ser_exact", near_ml.error_free_ser(modulation, snrs, system.data_symbols)
            )
        else:
            found.notes.append("the exact SER of differential links needs them to have equal SNRs")
        return
    if right or modulation.coherent or len(system.rules) > len(relayed):
        found.notes.append("the SER approximations need differential, two-hop, detecting relays")
        return
    epsilon = relayed[0].nominal_ser
    if len(relayed) == 1:
        found.add(
            None, "ser_eq21_25", near_ml.one_relay_ser(modulation, direct.snr, snrs[1], epsilon)
        )
    first_hops = [system.branches[relay, reception.flow][0].snr for relay in system.rules]
    if modulation.blocks.length == 1 and _all_equal([*first_hops, *snrs[1:]]):
        ser = near_ml.many_relays_ser(modulation.order, len(relayed), direct.snr, snrs[1], epsilon)
        found.add(None, "ser_eq37_40", ser)
    else:
        found.notes.append("eqs. (37) and (40) need dpsk, and one SNR on all the relays' links")
