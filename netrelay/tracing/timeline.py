"""One frame's events, as the engine reports them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from typing_extensions import override

from netrelay.engine.air.link import Link
from netrelay.engine.clock import Phase
from netrelay.engine.links import Ends
from netrelay.engine.medium import Medium
from netrelay.engine.record import Recorder, Verdict
from netrelay.engine.system import System
from netrelay.network.plan import DiversityBranch
from netrelay.network.send import Send, Signal
from netrelay.phy.lanes import Floats, Words
from netrelay.tracing.panel import Event
from netrelay.tracing.samples import MAX_POINTS, points, received
from netrelay.tracing.wording import decibels, needed_db


@dataclass
class LinkHistory:
    """Received power over N0, before noise."""

    points: list[list[float]] = field(default_factory=list)  # [tick, dB]
    threshold_db: float | None = None


class Timeline(Recorder):
    """Keeps the first frame of the batch, for the slots in `shown`.

    An event's `marks` say what is notable about it; `firsts` has the first slot of each kind.
    """

    def __init__(self, system: System, shown: range) -> None:
        self._system, self._shown = system, shown
        self.events: list[Event] = []
        self.links: dict[tuple[str, str], LinkHistory] = {}
        self.firsts: dict[str, int] = {}
        self._signals: dict[Signal, tuple[Words, Words, bool]] = {}
        self._listens: dict[tuple[str, int], Event] = {}
        self._last_ack: tuple[float, str, str] | None = None
        self._branches: dict[str, list[DiversityBranch]] = {}  # by listener
        for (node, _), reception in system.plan.receptions.items():
            self._branches.setdefault(node, []).extend(reception.branches)

    def _mark(self, event: Event, kind: str, where: Any = (True,)) -> None:
        """`where` has an entry for each of the event's data symbols."""
        if (found := np.flatnonzero(where)).size:
            event["marks"] = sorted({*event["marks"], kind})
            slot = event["slot"] + event["pilots"] + int(found[0])
            self.firsts[kind] = min(self.firsts.get(kind, slot), slot)

    def _add(self, phase: Phase, node: str, action: str, **details: Any) -> Event:
        stride, end = phase.stride, phase.start + self._system.timetable.phase_ticks
        when = {"start": phase.start, "end": end, "slot": stride.start}
        event = when | {"phase": phase.index + 1, "node": node, "action": action}
        event |= {"pilots": stride.pilots, "marks": [], **details}
        if stride.start in self._shown:
            self.events.append(event)
        return event

    @override
    def note_send(
        self, signal: Signal, symbols: Words, active: Words | None, wanted: Words | None
    ) -> None:
        own = symbols[0, :, 0].copy()
        spoken = np.ones_like(own) if active is None else active[0, :, 0].copy()
        self._signals[signal] = own, spoken, wanted is not None and not wanted[0, :, 0].any()

    @override
    def note(self, phase: Phase, medium: Medium) -> None:
        plan = self._system.plan
        sends = {send.node: send for send in plan.schedule.phases[phase.index]}
        speaking = {node for node in sorted(phase.on_air) if self._sent(phase, sends[node])}
        for node, antennas in sorted(phase.listening.items()):
            audible = [a for a, b in plan.paths(phase.index) if b == node]
            senders = [name for name in audible if node in sends[name].to]
            heard = [name for name in audible if name in speaking]
            details = {"from": senders, "heard": heard, "decisions": []}
            event = self._listens[node, phase.index] = self._add(phase, node, "receive", **details)
            self._mark(event, "interference", [self._is_disturbed(node, phase, heard)])
            if phase.stride.start in self._shown:
                if self._system.air.draws_samples:
                    event |= received(antennas[0][0, :, :, 0], self._system.modulation)
                for sender in audible:
                    link = medium.links_at(node)[Ends.of(sender, node, 0)]
                    self._note_fading(phase, link, sender, node)

    def _is_disturbed(self, node: str, phase: Phase, heard: list[str]) -> bool:
        """Senders that take turns, share a space-time code or are received jointly do no harm."""
        plan = self._system.plan
        branches = [own for own in self._branches[node] if own.phase == phase.index]
        # A sender that is silent cannot be disturbed, unless the listener has no other.
        spoken = [own for own in branches if own.send.node in heard] or branches
        return any(name in heard for own in spoken for name in plan.interferers(own, node))

    def _sent(self, phase: Phase, send: Send) -> bool:
        symbols, spoken, cancelled = self._signals[send.signal(phase.index)]
        plan, pilots = self._system.plan, phase.stride.pilots
        action = "transmit" if spoken.any() else "silent"
        details = {"flows": list(send.sends), "to": plan.hearers(send), "cancelled": cancelled}
        event = self._add(phase, send.node, action, **details)
        if len(symbols) == 1 and self._system.air.draws_samples:
            event["symbol"] = int(symbols[0])
        if plan.forwarded(send):
            event["withheld"] = int(np.count_nonzero(spoken[pilots:] == 0))
            self._mark(event, "silence", spoken[pilots:] == 0)
        return action == "transmit"

    def _note_fading(self, phase: Phase, link: Link, sender: str, listener: str) -> None:
        count, ticks = phase.stride.count, self._system.timetable.sample_ticks
        powers = link.snr(phase.start, count)[0, :, 0]
        history = self.links.setdefault((sender, listener), LinkHistory())
        for k in range(0, count, -(-count // MAX_POINTS)):
            history.points.append([phase.start + (k + 0.5) * ticks, decibels(powers[k])])

    @override
    def note_ack(self, after: Phase, node: str, acknowledged: Words) -> None:
        action, gaps = "ack" if acknowledged[0, :, 0].all() else "nack", self._system.timetable.gaps
        if self._last_ack == (after.start, node, action):  # one answer may cancel several sends
            return
        self._last_ack = after.start, node, action
        event = self._add(after, node, action)
        event["start"] = event["end"] + gaps.processing + gaps.turnaround
        event["end"] = event["start"] + gaps.ack

    @override
    def note_verdict(self, verdict: Verdict) -> None:
        reception = verdict.reception
        events = [self._listens[reception.node, own.phase] for own in reception.branches]
        for index, (branch, event) in enumerate(zip(reception.branches, events, strict=True)):
            if branch.antenna == 0:
                self._note_branch(verdict, index, event)
        delivered = self._system.plan.delivers(reception)
        rule = self._system.rules.get(reception.node)
        # Nothing hangs on the decisions of a genie, or of a relay that only amplifies.
        idle = rule is not None and not (rule.depends_on_input and rule.regenerates)
        if not verdict.is_data or (idle and not delivered):
            return
        found: Event = {"flow": reception.flow}
        if reception.partner:
            found["coded_with"] = reception.partner.flow
        data = np.s_[0, verdict.heard.stride.pilots :, 0]
        decided, truth = verdict.decision.symbols[data], verdict.heard.genie.symbols()[data]
        if not decided.size:
            return
        events[-1]["decisions"].append(found)
        if verdict.decision.sinr is not None:
            found |= self._outage(reception.flow, verdict.decision.sinr, bool(decided[0]))
            self._mark(events[-1], "outage" if delivered else "relay-outage", [found["lost"]])
            return
        differing = decided ^ truth
        found["wrong_symbols"] = int(np.count_nonzero(differing))
        found["wrong_bits"] = int(np.bitwise_count(differing ^ differing >> 1).sum())
        if verdict.wrong_information is not None:
            found["wrong_bits"] = int(verdict.wrong_information[0, :, 0].sum())
            found["decoded"] = True
        if verdict.heard.stride.count == 1:
            found |= {"decided": int(decided[0]), "true": int(truth[0])}
            for index, event in enumerate(events):
                event["turns"] = [self._as_carried(verdict, index, own) for own in (decided, truth)]
        if found["wrong_bits"]:
            where = differing | (not differing.any())  # a decoder may spoil right symbols
            self._mark(events[-1], "error" if delivered else "relay-error", where)

    def _outage(self, flow: str, sinr: Floats, lost: bool) -> Event:
        """A frame under an ideal code: its SINR, and the one that its bits need."""
        needed = needed_db(self._system.air.payload_bits(flow) or 0)
        return {"lost": lost, "sinr_db": decibels(sinr[0, 0]), "needed_db": needed}

    def _as_carried(self, verdict: Verdict, branch: int, symbol: Words) -> int:
        """A flow's symbol as a branch carries it, network coded with what the node knows."""
        if (known := verdict.heard.known) is None:
            return int(symbol[0])
        parts = [symbol, known[branch, 0, :, 0]]
        return int(self._system.modulation.network_code(parts, np.empty_like(symbol))[0])

    def _is_one_symbol(self, verdict: Verdict, branch: int) -> bool:
        """Whether a branch's sample is of one symbol, and not of two that are superposed."""
        own = verdict.reception.branches[branch]
        rule = self._system.rules.get(own.send.node)
        amplified_sum = len(own.send.sends) > 1 and rule is not None and not rule.regenerates
        return verdict.heard.stride.count == 1 and not (amplified_sum or verdict.reception.partner)

    def _note_branch(self, verdict: Verdict, branch: int, event: Event) -> None:
        heard, (references, thresholds) = verdict.heard, verdict.predicted_reference
        ends = verdict.reception.branches[branch].send.node, verdict.reception.node
        if heard.channel is not None:
            gains = heard.channel.weights[branch] * heard.channel.noises[branch]
            reference = gains[0, 0, :, 0]
        else:
            reference = np.zeros(2) if references is None else references[0, branch, :, 0]
        if self._is_one_symbol(verdict, branch) and reference.any():
            event["reference"] = points(reference[None])[0]
        if branch in thresholds and ends in self.links:
            event["threshold_db"] = self.links[ends].threshold_db = decibels(thresholds[branch])
        if (passed := verdict.decision.passed.get(branch)) is not None:
            data = np.s_[0, heard.stride.pilots :, 0]
            active, opened = heard.genie.active(branch), passed[data] != 0
            spoken = np.ones_like(opened) if active is None else active[data] != 0
            event["passed"] = bool(opened.all())
            self._mark(event, "false-alarm", opened & ~spoken)
            self._mark(event, "miss", spoken & ~opened)
