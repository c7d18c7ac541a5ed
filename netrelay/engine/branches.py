"""What each receiver knows of its branches beforehand, from the links and the relay rules."""

from collections.abc import Mapping
from dataclasses import replace

from netrelay.engine.links import LinkTable
from netrelay.engine.timetable import Timetable
from netrelay.network.plan import DiversityBranch, FlowReception, Plan
from netrelay.phy.detectors.base import Branch
from netrelay.phy.modulations.base import Modulation
from netrelay.phy.relays.base import RelayRule

Branches = dict[tuple[str, str], list[Branch]]  # by node and flow


def branch_statistics(
    plan: Plan,
    links: LinkTable,
    timetable: Timetable,
    rules: Mapping[str, RelayRule],
    modulation: Modulation,
) -> Branches:
    """For every flow at every node, in the order of its `FlowReception.branches`."""
    found: Branches = {}

    def of_signal(branch: DiversityBranch, reception: FlowReception) -> Branch:
        sender, listener = branch.send.node, reception.node
        spec = links.spec(sender, listener)
        hop = Branch(
            power=links.power_with_distortion(sender, listener),
            noise=1 + interference(plan, links, branch, listener),
            fading=(spec.channel,),
            shadowing_db=spec.shadowing_db,
        )
        wanted_first = sorted(plan.forwarded(branch.send), key=lambda flow: flow != reception.flow)
        if not wanted_first:
            return hop
        onward = rules[sender].onward_branch(
            hop, [found[sender, flow] for flow in wanted_first], modulation
        )
        scheduler = plan.schedule.scheduler if branch.send.scheduled else None
        if branch.send.alamouti or (scheduler and scheduler.grants_only_holders):
            return replace(onward, may_be_silent=False)  # the listener is told, and needs no gate
        return onward

    superposed_on: dict[tuple[str, str], str] = {}  # the other flow's sender, by node and flow
    for first in plan.receptions.values():
        if second := first.partner:
            superposed_on[first.node, first.flow] = second.branches[0].send.node
            superposed_on[second.node, second.flow] = first.branches[0].send.node

    # A relay has heard a flow out before it sends, so what a branch needs is found before it.
    for reception in sorted(plan.receptions.values(), key=lambda own: own.branches[-1].phase):
        other = superposed_on.get((reception.node, reception.flow))
        signals = [branch.signal for branch in reception.branches]
        before_any_ack = min((ack.branches for ack in reception.acks), default=len(signals))
        found[reception.node, reception.flow] = [
            replace(
                of_signal(branch, reception),
                superposed=links.received_power(other, reception.node) if other else 0,
                optional=index >= before_any_ack or branch.send.is_conditional,
                stream=signals.index(branch.signal),
                antenna=branch.antenna,
                time=timetable.in_symbols(branch.phase),
            )
            for index, branch in enumerate(reception.branches)
        ]
    return found


def interference(plan: Plan, links: LinkTable, branch: DiversityBranch, listener: str) -> float:
    """The mean power of the other nodes on the air with a branch's sender, over N0."""
    others = plan.interferers(branch, listener) if plan.expects_interference else []
    return sum(links.power_with_distortion(own, listener) for own in others)
