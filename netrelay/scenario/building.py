"""From a point's settings to the system that the engine runs."""

import itertools
import math
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import numpy as np

from netrelay.core.errors import InputError, Problem, refusal, refuse, shown, suggest
from netrelay.engine.system import System
from netrelay.network.graph import Network
from netrelay.network.plan import Plan
from netrelay.network.protocols.base import Protocol
from netrelay.network.protocols.custom import Custom
from netrelay.network.schedule import Schedule
from netrelay.phy.power import Fixed, Optimized, Senders
from netrelay.phy.uwb.moments import effective_snr_of_shares
from netrelay.scenario import energy, units
from netrelay.scenario.impulse import impulse_air
from netrelay.scenario.mixing import conflicts
from netrelay.scenario.plugins.blame import blamed, file_of
from netrelay.scenario.settings import PointSettings
from netrelay.scenario.windowed import window_conflicts, with_suppression

MAX_RECEIVED_SNR_DB = 200  # beyond it the detectors' products overflow float32
MAX_ACTIVE_NODES = 514
MAX_HELD_SYMBOLS = 200_000  # of a frame that must be in memory whole


def build_network(settings: PointSettings, topology: int = 0) -> Network:
    ends, relays = settings.protocol.ends, settings.protocol.default_relays
    radio, in_dbm = settings.radio, settings.in_dbm
    return Network(settings.network, ends, relays, radio, in_dbm, topology, settings.power)


def build_system(settings: PointSettings, topology: int = 0) -> System:
    units.check_forms(settings)
    energy.check_forms(settings)
    network = build_network(settings, topology)
    plan = _plan(settings.protocol, network)
    refuse(_check_shares(settings, network))
    own_rules = {name: node.relay for name, node in settings.network.nodes.items()}
    relays = [reception.node for reception in plan.receptions.values() if plan.forwards(reception)]
    rules = {node: own_rules.get(node) or settings.relay for node in relays}
    air, notes = impulse_air(settings, plan, rules)
    code = settings.code
    if code.must_be_decoded_at_relays and any(rule.amplifies for rule in rules.values()):
        notes.append("relays that amplify cannot decode, whatever code.relays_decode says")
    system = System(
        network=network,
        plan=plan,
        channel=settings.channel,
        modulation=settings.modulation,
        detector=settings.detector,
        rules=rules,
        code=code,
        air=air,
        budget=10 ** (units.budget_db(settings) / 10),
        shares={},
        notes=notes,
        relays_decode=code.must_be_decoded_at_relays if air else code.decoded_at_relays(),
        data_symbols=settings.frame.symbols,
        seed=settings.seed,
        by_position=settings.report.ber_by_position,
        importance=settings.sampling == "importance" and not settings.needs_tuning_run,
        extra_noise_db=units.extra_noise_db(settings),
    )
    refuse(_check_gains(system))
    system = with_suppression(
        settings, _with_power(settings, units.with_dopplers(settings, system))
    )
    if settings.ebn0_db is not None:  # power is shared again, as the best split may depend on it
        system = _with_power(settings, energy.at_ebn0(system, settings.ebn0_db))
    refuse(
        [
            *conflicts(settings, system),
            *window_conflicts(settings, system),
            *_check_decoding(system),
            *_check_links(settings, system),
            *_check_frame(system),
        ]
    )
    return system


def _with_power(settings: PointSettings, system: System) -> System:
    rule, shares = settings.power, units.own_shares(settings, system.plan.senders)
    names = [name for name in system.plan.senders if name not in shares]
    hops, noise = itertools.pairwise(system.plan.route() or ()), system.links.extra_noise_db
    gains_db = [system.network.gain_db(a, b) - noise.get(b, 0) for a, b in hops]
    air, merit = system.air, None
    amplified = all(relay.amplifies for relay in system.rules.values())
    if air and gains_db and amplified and not air.disturbed:
        merit = partial(
            effective_snr_of_shares, air, system.budget * 10 ** (np.array(gains_db) / 10)
        )
    if names:
        sources = {flow.source for flow in system.plan.schedule.flows.values()}
        exponent = system.network.path_loss.far_exponent
        senders = Senders(names, sources, gains_db or None, exponent, merit)
        shares |= zip(names, rule.split(senders), strict=True)
    search = isinstance(rule, Optimized) and merit is None and len(names) > 1
    return replace(
        system,
        shares={name: shares[name] for name in system.plan.senders},
        needs_power_search=search,
    )


def _plan(protocol: Protocol, network: Network) -> Plan:
    # Faults in our own protocols keep their traceback.
    ours = type(protocol).__module__.startswith("netrelay.")
    with nullcontext() if ours else blamed(f"the protocol {protocol.name}", file_of(protocol)):
        schedule = protocol.schedule(network)
        if not isinstance(schedule, Schedule):
            raise TypeError(f"schedule must return a Schedule, not {shown(schedule)}")
        return _checked(schedule, protocol, network)


def _checked(schedule: Schedule, protocol: Protocol, network: Network) -> Plan:
    taking_part = {name for sends in schedule.phases for s in sends for name in (s.node, *s.to)}
    if len(taking_part) > MAX_ACTIVE_NODES:
        cause = f"{len(taking_part)} nodes would take part, and the most is {MAX_ACTIVE_NODES}"
        cure = "use fewer relays, or protocol: {type: multi-hop, route: fewest-hops}"
        raise refusal("network", f"{cause}; {cure}")
    try:
        return Plan(schedule, network)
    except InputError as error:
        if isinstance(protocol, Custom):
            raise
        # The user wrote no phases, so point at what they did write.
        blocked = any(network.blocked(*ends) for ends in network.graph.edges)
        key = ("network", "links") if blocked else ("protocol",)
        raise InputError(*(Problem(problem.message, key) for problem in error.problems)) from None


def _check_shares(settings: PointSettings, network: Network) -> Iterator[Problem]:
    if isinstance(settings.power, Fixed):
        for name in settings.power.shares:
            if name not in network.graph and not network.is_spare_relay(name):
                message = f"there is no node '{name}'; {suggest(name, network.graph)}"
                yield Problem(message, ("power", "shares", name))


def _check_gains(system: System) -> Iterator[Problem]:
    for ends in system.plan.all_paths:
        try:
            system.network.gain_db(*ends)
        except InputError as error:
            yield from error.problems


def _check_decoding(system: System) -> Iterator[Problem]:
    for reception in system.plan.receptions.values():
        if system.decodes(reception) and not system.reaches_data(reception):
            cause = (
                f"{reception.node} cannot decode, as its decisions are still differentially encoded"
            )
            cure = "use modulation.encodings: 1, or remove this key"
            yield Problem(f"{cause}; {cure}", ("code", "relays_decode"))
            return


def _check_links(settings: PointSettings, system: System) -> Iterator[Problem]:
    key = tuple(settings.level_key.split("."))
    for sender, listener in system.plan.all_paths:
        gain_db = system.links.gain_db(sender, listener) - system.links.extra_noise_db.get(
            listener, 0
        )
        if gain_db + 10 * math.log10(max(system.links.powers[sender], 1e-30)) > MAX_RECEIVED_SNR_DB:
            cause = f"{listener} would receive {sender} at over {MAX_RECEIVED_SNR_DB} dB"
            cure = f"lower {key[-1]} or the link's gain, or move the nodes apart"
            yield Problem(f"{cause}, which is beyond the arithmetic; {cure}", key)


def _check_frame(system: System) -> Iterator[Problem]:
    if system.n_phases * system.frame_length * len(system.plan.schedule.flows) >= 2**31:
        yield Problem("a frame has too many channel uses to count; use fewer", ("frame", "symbols"))
    if system.data_symbols > MAX_HELD_SYMBOLS and (system.burst == "frame" or system.by_position):
        reason = "BER by position" if system.by_position else "sending a frame in one burst"
        message = f"{reason} holds the whole frame in memory; use at most {MAX_HELD_SYMBOLS}"
        yield Problem(message, ("frame", "symbols"))
