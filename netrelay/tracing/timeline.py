"""One frame's events, as the engine reports them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from typing_extensions import override

from netrelay.engine.air.link import Link
from netrelay.engine.clock import Phase
from netrelay.engine.links import Ends
from netrelay.engine.record import Recorder, Verdict
from netrelay.engine.system import System
from netrelay.network.send import Send, Signal
from netrelay.phy.lanes import Floats, Words

Event = dict[str, Any]
_MAX_POINTS = 32  # of a burst's samples and fading that a trace keeps


@dataclass
class LinkHistory:
    """Received power over N0, before noise."""

    points: list[list[float]] = field(default_factory=list)  # [tick, dB]
    threshold_db: float | None = None


def _decibels(power: float) -> float:
    return round(10 * math.log10(max(power, 1e-12)), 2)


def _points(samples: Floats) -> list[list[float]]:
    """A few of the first frame's [slot, 2] samples."""
    step = -(-len(samples) // _MAX_POINTS)
    return [[float(f"{x:.4g}") for x in pair] for pair in samples[::step].tolist()]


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

    def _mark(self, event: Event, kind: str, where: Any = (True,)) -> None:
        """`where` has an entry for each of the event's data symbols."""
        if (found := np.flatnonzero(where)).size:
            event["marks"] = sorted({*event["marks"], kind})
            slot = event["slot"] + event["pilots"] + int(found[0])
            self.firsts[kind] = min(self.firsts.get(kind, slot), slot)

    def _add(self, phase: Phase, node: str, action: str, **details: Any) -> Event:
        stride = phase.stride
        when = {"start": phase.start, "end": phase.start + stride.count, "slot": stride.start}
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
    def note(self, phase: Phase, links: Mapping[Ends, Link]) -> None:
        plan = self._system.plan
        sends = {send.node: send for send in plan.schedule.phases[phase.index]}
        speaking = {node for node in sorted(phase.on_air) if self._sent(phase, sends[node])}
        for node, antennas in sorted(phase.listening.items()):
            audible = [a for a, b in plan.paths(phase.index) if b == node]
            senders = [name for name in audible if node in sends[name].to]
            heard = [name for name in audible if name in speaking]
            others = heard if len(heard) > 1 else [name for name in heard if name not in senders]
            details = {"from": senders, "heard": heard, "decisions": []}
            event = self._listens[node, phase.index] = self._add(phase, node, "receive", **details)
            self._mark(event, "interference", [bool(others)])
            if phase.stride.start in self._shown:
                if antennas[0].shape[2] == 2:
                    event["samples"] = _points(antennas[0][0, :, :, 0])
                for sender in audible:
                    self._note_fading(phase, links[Ends.of(sender, node, 0)], sender, node)

    def _sent(self, phase: Phase, send: Send) -> bool:
        symbols, spoken, cancelled = self._signals[send.signal(phase.index)]
        plan, pilots = self._system.plan, phase.stride.pilots
        action = "transmit" if spoken.any() else "silent"
        details = {"flows": list(send.sends), "to": plan.hearers(send), "cancelled": cancelled}
        event = self._add(phase, send.node, action, **details)
        if len(symbols) == 1:
            event["symbol"] = int(symbols[0])
        if plan.forwarded(send):
            event["withheld"] = int(np.count_nonzero(spoken[pilots:] == 0))
            self._mark(event, "silence", spoken[pilots:] == 0)
        return action == "transmit"

    def _note_fading(self, phase: Phase, link: Link, sender: str, listener: str) -> None:
        count = phase.stride.count
        powers = link.snr(phase.start, count)[0, :, 0]
        history = self.links.setdefault((sender, listener), LinkHistory())
        for k in range(0, count, -(-count // _MAX_POINTS)):
            history.points.append([phase.start + k + 0.5, _decibels(powers[k])])

    @override
    def note_ack(self, after: Phase, node: str, acknowledged: Words) -> None:
        event = self._add(after, node, "ack" if acknowledged[0, :, 0].all() else "nack")
        event["start"] = event["end"]

    @override
    def note_verdict(self, verdict: Verdict) -> None:
        reception, heard = verdict.reception, verdict.heard
        events = [
            self._listens[reception.node, heard_branch.phase] for heard_branch in reception.branches
        ]
        for branch, (heard_branch, event) in enumerate(
            zip(reception.branches, events, strict=True)
        ):
            if heard_branch.antenna == 0:
                self._note_branch(verdict, branch, event)
        delivered = self._system.plan.delivers(reception)
        rule = self._system.rules.get(reception.node)
        is_genie = rule is not None and not rule.depends_on_input
        if not verdict.is_data or (is_genie and not delivered):  # nothing hangs on its decisions
            return
        data = np.s_[0, heard.stride.pilots :, 0]
        decided, truth = verdict.decision.symbols[data], heard.genie.symbols()[data]
        differing = decided ^ truth
        found: Event = {"flow": reception.flow, "wrong_symbols": int(np.count_nonzero(differing))}
        found["wrong_bits"] = int(np.bitwise_count(differing ^ differing >> 1).sum())
        if verdict.wrong_information is not None:
            found["wrong_bits"] = int(verdict.wrong_information[0, :, 0].sum())
            found["decoded"] = True
        if heard.stride.count == 1 and decided.size:
            found |= {"decided": int(decided[0]), "true": int(truth[0])}
            for branch, event in enumerate(events):  # as each branch carries it, coding and all
                added = 0 if heard.known is None else int(heard.known[branch, 0, 0, 0])
                turns = [
                    (added + found[key]) % self._system.modulation.order
                    for key in ("decided", "true")
                ]
                event["turns"] = turns
        if decided.size:
            events[-1]["decisions"].append(found)
        if found["wrong_bits"]:
            self._mark(
                events[-1],
                "error" if delivered else "relay-error",
                differing | (not differing.any()),
            )

    def _note_branch(self, verdict: Verdict, branch: int, event: Event) -> None:
        heard, (references, thresholds) = verdict.heard, verdict.predicted_reference
        ends = verdict.reception.branches[branch].send.node, verdict.reception.node
        if heard.channel is not None:
            references = heard.channel.weights[:, :, 0].swapaxes(0, 1)
        if references is not None and heard.stride.count == 1 and references[0, branch, :, 0].any():
            event["reference"] = _points(references[0, None, branch, :, 0])[0]
        if branch in thresholds and ends in self.links:
            event["threshold_db"] = self.links[ends].threshold_db = _decibels(thresholds[branch])
        if (passed := verdict.decision.passed.get(branch)) is not None:
            data = np.s_[0, heard.stride.pilots :, 0]
            active, opened = heard.genie.active(branch), passed[data] != 0
            spoken = np.ones_like(opened) if active is None else active[data] != 0
            event["passed"] = bool(opened.all())
            self._mark(event, "false-alarm", opened & ~spoken)
            self._mark(event, "miss", spoken & ~opened)
