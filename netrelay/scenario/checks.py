"""Whether a built system can run. Each component is asked for its own needs."""

import math
from collections.abc import Iterator

from netrelay.core.errors import Key, Problem
from netrelay.engine.system import System
from netrelay.network.plan import FlowReception
from netrelay.phy.detectors.base import DetectorUse
from netrelay.phy.relays.base import RelayDuty
from netrelay.scenario.link_checks import link_problems
from netrelay.scenario.packets import packet_problems
from netrelay.scenario.settings import PointSettings

MAX_RECEIVED_SNR_DB = 200  # beyond it the detectors' products overflow float32
MAX_HELD_SYMBOLS = 200_000  # of a frame that must be in memory whole
_MAX_SYMBOLS_A_TRIAL = 600_000  # which keeps a worker with four antennas under 1 GB


def problems_of(settings: PointSettings, system: System) -> Iterator[Problem]:
    """Every reason to refuse a system, each with its cure."""
    yield from system.detector.problems(_detector_use(system))
    yield from link_problems(settings, system)
    yield from system.air.problems()
    yield from _check_sampling(settings)
    yield from _check_counting(settings, system)
    yield from _check_rules(settings, system)
    if scheduler := system.plan.schedule.scheduler:
        channels = (system.links.channel_of(*ends) for ends in system.plan.all_paths)
        yield from (Problem(reason, ("protocol",)) for reason in scheduler.problems(channels))
    yield from _check_decoding(system)
    yield from _check_links(settings, system)
    yield from _check_frame(system, settings.frame.size_key)
    if system.carries_packets:
        yield from packet_problems(system)


def _detector_use(system: System) -> DetectorUse:
    nodes, code = system.plan.nodes, system.code
    judges = [*system.rules.values(), *system.plan.schedule.ack_rules]
    return DetectorUse(
        system.modulation,
        interference={node: system.air.interference_at(node) for node in nodes},
        antennas={node: system.network.antennas(node) for node in nodes},
        needs_variable=(code.needs_soft and not code.takes_llrs)
        or any(rule.needs_soft for rule in judges),
    )


def _check_rules(settings: PointSettings, system: System) -> Iterator[Problem]:
    for reception in system.plan.receptions.values():
        if rule := system.rule_for(reception):
            key = settings.rule_key(reception.node)
            yield from (Problem(own, key) for own in rule.problems(_relay_duty(system, reception)))
            if rule.splits_power and not system.modulation.ideal_rate:
                cause = f"{rule.name} splits power under ideal codes alone"
                yield Problem(f"{cause}; use modulation: gaussian", key)


def _relay_duty(system: System, reception: FlowReception) -> RelayDuty:
    sends, branches = system.plan.forwardings(reception), reception.branches
    cancellable = system.burst == "symbol" and any(send.is_conditional for send in sends)
    return RelayDuty(
        reception.node,
        reception.flow,
        system.modulation,
        n_branches=len(branches),
        network_coded=any(len(own.sends) > 1 for own in sends) or any(b.known for b in branches),
        has_gaps=cancellable or branches[0].send.is_conditional,
        knows_fades=system.air.knows_fades,
        space_time=any(send.alamouti for send in sends),
        joint=system.plan.is_joint(reception),
    )


def _check_sampling(settings: PointSettings) -> Iterator[Problem]:
    if settings.needs_tuning_run and settings.network.frames_per_topology:
        cause = "on this channel, importance sampling is fitted to one topology"
        yield Problem(f"{cause}; use channel: block, or sampling: plain", ("sampling",))


def check_metrics(settings: PointSettings, offered: list[str]) -> Iterator[Problem]:
    """Those that a scenario lists must be among the `offered`, or else count frames themselves."""
    names = [metric.name for metric in settings.metrics or ()]
    for index, metric in enumerate(settings.metrics or ()):
        if metric.name in names[:index]:
            cure = "give each its own curve, or register the metric under a second name"
            yield Problem(f"{metric.name} is listed twice; {cure}", ("metrics", index))
        elif not metric.sees_frames and metric.name not in offered:
            system = f"{settings.protocol.name} with {settings.modulation.name}"
            cause = f"{system} does not give {metric.name}, only {', '.join(offered)}"
            cure = "outage needs gaussian, latency needs queues, and seconds need a symbol rate"
            yield Problem(f"{cause}; {cure}", ("metrics", index))


def _check_counting(settings: PointSettings, system: System) -> Iterator[Problem]:
    schedule = system.plan.schedule
    for rule in schedule.ack_rules:
        if not rule.regenerates:
            yield Problem(f"{rule.name} judges nothing; use another rule", ("protocol", "ack_rule"))
    if system.by_position and system.modulation.ideal_rate:
        cause = "ideal codes have no symbols to place"
        yield Problem(
            f"{cause}; use another modulation, or remove this", ("report", "ber_by_position")
        )
    if system.information_bits < 1:
        message = "this leaves the code no room for data after its tail; use more symbols"
        yield Problem(message, ("frame", "symbols"))
    if system.coded and (system.by_position or schedule.has_acks):
        cause = "BER by position and acknowledgements act on uncoded symbols"
        yield Problem(f"{cause}; use them or a code", ("code",))
    if settings.network.frames_per_topology and (system.by_position or system.needs_power_search):
        cause = "BER by position and a search for power shares need one topology"
        key = "network", "layout", "frames_per_topology"
        yield Problem(f"{cause}; remove this key, or do without them", key)


def _check_decoding(system: System) -> Iterator[Problem]:
    for reception in system.plan.receptions.values():
        if system.decodes(reception) and not system.air.reaches_data(reception):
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


def _check_frame(system: System, key: Key) -> Iterator[Problem]:
    held = system.data_symbols * len(system.plan.schedule.flows)
    if system.burst == "frame" and held > _MAX_SYMBOLS_A_TRIAL:
        cure = f"use at most {_MAX_SYMBOLS_A_TRIAL} symbols in all its frames together"
        yield Problem(f"a trial is held in memory; {cure}", key)
    if system.timetable.channel_uses * len(system.plan.schedule.flows) >= 2**31:
        yield Problem("a frame has too many channel uses to count; use fewer", key)
    holders = ["BER by position"] * system.by_position
    holders += ["sending a frame in one burst"] * (system.burst == "frame")
    holders += [f"the metric {metric.name}" for metric in system.metrics if metric.sees_frames]
    if system.data_symbols > MAX_HELD_SYMBOLS and holders:
        message = f"{holders[0]} holds the whole frame in memory; use at most {MAX_HELD_SYMBOLS}"
        yield Problem(message, key)
