"""How long the air stays empty after each phase of a schedule."""

from netrelay.network.schedule import Schedule
from netrelay.network.timing import Gaps


def pauses_of(schedule: Schedule, phase_ticks: int, gaps: Gaps) -> tuple[float, ...]:
    """The ticks after each phase, such that the next opens as soon as all its nodes are ready.

    A radio needs the turnaround between listening and sending, either way, and also from one slot
    to the next. A node that forwards what it has heard needs the processing time as well. A send
    that may be cancelled waits for its judges to process, turn round and acknowledge.
    """
    if not any(gaps):
        return ()
    if schedule.queueing:  # every slot is data, and then its acknowledgement
        return (sum(gaps),)
    starts: list[float] = []
    # For each node and whether it sends: when it first begins to, and when it has last finished.
    began: dict[tuple[str, bool], float] = {}
    ended: dict[tuple[str, bool], float] = {}
    heard: dict[tuple[str, str], float] = {}  # when a node last finished hearing a flow
    for sends in schedule.phases:
        turns = [(send.node, True) for send in sends]
        turns += [(node, False) for send in sends for node in send.to]
        ready = [starts[-1] + phase_ticks if starts else 0]
        ready += [ended[n, not s] + gaps.turnaround for n, s in turns if (n, not s) in ended]
        for send in sends:
            for flow in send.sends:
                if schedule.flows[flow].source != send.node:
                    ready.append(heard[send.node, flow] + gaps.processing + gaps.turnaround)
                judges = (node for node in send.unless_acked if (node, flow) in heard)
                ready += [heard[node, flow] + sum(gaps) for node in judges]
        starts.append(max(ready))
        end = starts[-1] + phase_ticks
        began = dict.fromkeys(turns, starts[-1]) | began
        ended |= dict.fromkeys(turns, end)
        heard |= {(node, flow): end for send in sends for node in send.to for flow in send.sends}
    slot = starts[-1] + phase_ticks
    for (node, is_sending), start in began.items():
        if (node, not is_sending) in ended:
            slot = max(slot, ended[node, not is_sending] + gaps.turnaround - start)
    nexts = [*starts[1:], slot]
    return tuple(after - start - phase_ticks for start, after in zip(starts, nexts, strict=True))
