"""How long the air stays empty after each phase of a schedule, and why."""

from typing import NamedTuple

from netrelay.network.schedule import Schedule
from netrelay.network.timing import Gaps

_TO_TURN = ("turnaround",)
_TO_FORWARD = ("processing", *_TO_TURN)
_TO_ACK = (*_TO_FORWARD, "ack")


class Wait(NamedTuple):
    """What holds up the next phase: some gaps that follow each other, and end as it opens."""

    until: float  # in ticks from the start of the slot
    node: str | None = None  # that needs them; None is every node
    gaps: tuple[str, ...] = ()  # as `Gaps` names them


def waits_of(schedule: Schedule, phase_ticks: int, gaps: Gaps) -> list[Wait]:
    """The wait after each phase, such that the next opens as soon as all its nodes are ready.

    A radio needs the turnaround between listening and sending, either way, and also from one slot
    to the next. A node that forwards what it has heard needs the processing time as well. A send
    that may be cancelled waits for its judges to process, turn round and acknowledge.
    """

    def wait(since: float, node: str | None, needed: tuple[str, ...]) -> Wait:
        return Wait(since + sum(getattr(gaps, gap) for gap in needed), node, needed)

    if schedule.queueing:  # every slot is data, and then its acknowledgement
        return [wait(phase_ticks, None, _TO_ACK)]
    waits: list[Wait] = []
    end: float = 0
    # For each node and whether it sends: when it first begins to, and when it has last finished.
    began: dict[tuple[str, bool], float] = {}
    ended: dict[tuple[str, bool], float] = {}
    heard: dict[tuple[str, str], float] = {}  # when a node last finished hearing a flow
    for sends in schedule.phases:
        turns = [(send.node, True) for send in sends]
        turns += [(node, False) for send in sends for node in send.to]
        ready = [wait(ended[n, not s], n, _TO_TURN) for n, s in turns if (n, not s) in ended]
        for send in sends:
            for flow in send.sends:
                if schedule.flows[flow].source != send.node:
                    ready.append(wait(heard[send.node, flow], send.node, _TO_FORWARD))
                judges = (node for node in send.unless_acked if (node, flow) in heard)
                ready += [wait(heard[node, flow], node, _TO_ACK) for node in judges]
        waits.append(_longest([Wait(end), *ready]))
        end = waits[-1].until + phase_ticks
        began = dict.fromkeys(turns, waits[-1].until) | began
        ended |= dict.fromkeys(turns, end)
        heard |= {(node, flow): end for send in sends for node in send.to for flow in send.sends}
    ready = [
        wait(ended[node, not is_sending] - start, node, _TO_TURN)
        for (node, is_sending), start in began.items()
        if (node, not is_sending) in ended
    ]
    return [*waits[1:], _longest([Wait(end), *ready])]


def _longest(waits: list[Wait]) -> Wait:
    return max(waits, key=lambda wait: wait.until)


def pauses_of(schedule: Schedule, phase_ticks: int, gaps: Gaps) -> tuple[float, ...]:
    """The ticks from the end of each phase to the start of the next, if there are any gaps."""
    if not any(gaps):
        return ()
    nexts = [wait.until for wait in waits_of(schedule, phase_ticks, gaps)]
    return tuple(b - a - phase_ticks for a, b in zip([0, *nexts], nexts, strict=False))
