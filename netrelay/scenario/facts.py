"""The figures of a point that need no simulation."""

from netrelay.engine.system import System
from netrelay.network.protocols.multi_hop import MultiHop
from netrelay.scenario.loading import Point


def facts(point: Point, system: System) -> dict[str, float]:
    found: dict[str, float] = {}
    if point.settings.network.frames_per_topology:
        return found
    if point.searched_shares or (point.settings.power.computed and not system.needs_power_search):
        found |= {f"power_share_{i + 1}": share for i, share in enumerate(system.shares.values())}
    if isinstance(point.settings.protocol, MultiHop):
        chain = system.plan.chain(system.plan.deliveries[0])
        first, last = chain[0].branches[0].phase, chain[-1].branches[-1].phase
        found["delay"] = float(system.timetable.span(first, last))
    return found
