"""The figures of a system that need no simulation."""

from netrelay.engine.system import System


def power_shares(system: System) -> dict[str, float]:
    """Each sender's share of the budget, in the order in which they first send."""
    return {f"power_share_{i + 1}": share for i, share in enumerate(system.shares.values())}


def delay(system: System) -> float:
    """The ticks from a frame's first symbol leaving its source to its last one arriving."""
    chain = system.plan.chain(system.plan.deliveries[0])
    return float(system.timetable.span(chain[0].branches[0].phase, chain[-1].branches[-1].phase))
