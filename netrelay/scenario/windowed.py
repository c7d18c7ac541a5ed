"""What multiple-symbol detection asks of the rest of a system."""

from collections.abc import Iterator
from dataclasses import replace

from netrelay.core.errors import Problem
from netrelay.engine.system import System
from netrelay.network.protocols.successive import Successive
from netrelay.phy.codes.turbo import TurboCode
from netrelay.phy.detectors.msdd import MAX_JOINT_BITS, Msdd
from netrelay.phy.training import Training
from netrelay.scenario.settings import PointSettings

_MAX_SYMBOLS_A_TRIAL = 600_000  # which keeps a worker with four antennas under 1 GB


def with_suppression(settings: PointSettings, system: System) -> System:
    """Say what each node of successive relaying does about interference."""
    detector = settings.detector
    if not isinstance(settings.protocol, Successive):
        return system
    system = replace(system, relays_decode=settings.code.decoded_at_relays(by_default=True))
    if not isinstance(detector, Msdd):
        return system
    methods: dict[str, str] = dict.fromkeys(system.rules, detector.relay_interference)
    for node in system.plan.destinations:
        methods[node] = detector.interference if system.network.antennas(node) > 1 else "noise"
    training = None
    if detector.training and "filter" in methods.values():
        training = Training(
            detector.window - 1, detector.training, system.data_symbols, system.seed
        )
    return replace(system, interference=methods, training=training)


def window_conflicts(settings: PointSettings, system: System) -> Iterator[Problem]:
    if system.burst == "frame" and system.symbols_per_frame > _MAX_SYMBOLS_A_TRIAL:
        cure = f"use at most {_MAX_SYMBOLS_A_TRIAL} symbols in all its frames together"
        yield Problem(f"a trial is held in memory; {cure}", ("frame", "symbols"))
    detector, bits = settings.detector, settings.modulation.bits
    if not isinstance(detector, Msdd):
        return
    for node, method in system.interference.items():
        if method == "filter" and (bits > 2 or system.network.antennas(node) == 1):
            cause = f"the filter at {node} needs several antennas, and an order of 2 or 4"
            yield Problem(f"{cause}; use those, or count interference as noise", ("detector",))
        if method == "joint" and bits * (detector.window - 1) > MAX_JOINT_BITS:
            cure = f"use a window of at most {MAX_JOINT_BITS // bits + 1}"
            yield Problem(f"joint detection squares the search; {cure}", ("detector", "window"))
    schedule = system.plan.schedule
    rules = [*system.rules.values(), *[schedule.ack_rule] * schedule.has_acks]
    viterbi = system.code.needs_soft and not isinstance(system.code, TurboCode)
    if bits > 2 and (viterbi or any(rule.needs_soft for rule in rules)):
        cause = "above order 4, msdd gives soft bits only to rsc and seccc"
        yield Problem(f"{cause}; use hard decoding and another relay rule", ("detector",))
