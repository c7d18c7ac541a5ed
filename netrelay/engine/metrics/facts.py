"""The figures of a system that need no simulation."""

import math

from netrelay.engine.system import System
from netrelay.network.packet_plan import PacketPlan


def power_shares(system: System) -> dict[str, float]:
    """Each sender's share of the budget, in the order in which they first send."""
    return {f"power_share_{i + 1}": share for i, share in enumerate(system.shares.values())}


def delays(system: System) -> dict[str, float]:
    """From a frame's first symbol leaving its source to its last one arriving.

    It is in ticks, and also in seconds if the symbol rate is known.
    """
    chain, timetable = system.plan.chain(system.plan.deliveries[0]), system.timetable
    ticks = float(timetable.span(chain[0].branches[0].phase, chain[-1].branches[-1].phase))
    seconds = {"delay_seconds": ticks * timetable.tick_seconds} if timetable.tick_seconds else {}
    return {"delay": ticks} | seconds


def notes(system: System) -> list[str]:
    """What a reader of the results must know about how they were simulated."""
    found = list(system.air.notes)
    if isinstance(system.plan, PacketPlan) and system.plan.ignored:
        most = 10 ** (system.queueing.ignore_below_db / 10)
        found.append(
            f"faint interferers are left out, which add up to at most {most:.2g} times a "
            f"listener's noise, or {10 * math.log10(1 + most):.2g} dB (protocol.ignore_below_db)"
        )
    return found


def multiples(system: System) -> dict[str, tuple[str, float]]:
    """The metrics that give another in real units, each with that one's name and the factor."""
    return {
        metric.name: (metric.multiple_of, metric.factor(system.timetable) or 0)
        for metric in system.metrics
        if metric.multiple_of
    }
