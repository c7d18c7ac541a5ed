"""A flow at a node that hears it."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrelay.engine.nodes.channel_state import ChannelState
from netrelay.engine.nodes.context import Context, Sighting
from netrelay.engine.nodes.flows import HeldFlow
from netrelay.engine.record import Verdict
from netrelay.engine.truth import Truth, phase_sum
from netrelay.network.plan import Ack, Intake, Plan
from netrelay.phy.detectors.base import Decision, Genie, Heard, ImpulseRoute, ReceiverSetup
from netrelay.phy.lanes import TRUE, Floats, Stride, Transient, Words, clear
from netrelay.phy.relays.base import Evidence

_LONG_FRAME = 4096  # whose samples are worth freeing once they are decided


class Reception:
    """A flow at a node that hears it, over one branch or several."""

    symbols: Words
    soft: Floats | None

    def __init__(self, intake: Intake, context: Context) -> None:
        system, lanes, truth = context.system, context.lanes, context.truth
        self.intake, self._feedback = intake, context.feedback
        self._bits, self._whole_frames = system.modulation.bits, system.burst == "frame"
        self._rule = system.rule_for(intake)
        self._ack_rule = system.plan.schedule.ack_rule
        rules = [self._rule, self._ack_rule if intake.acks else None]
        decodes, self._probe = system.decodes(intake), context.probe
        probed = self._probe is not None and self._probe[:2] == (intake.node, intake.flow)
        self._coder = None
        if decodes or (probed and system.coded):
            self._coder = system.code.coder(lanes, system.seed, system.pilots, self._bits)
        soft = probed or any(rule and rule.needs_soft for rule in rules)
        soft |= decodes and system.code.needs_soft
        self._all_or_nothing = system.detector.whole_frames or decodes
        self.channel = ChannelState(intake, context) if system.modulation.coherent else None
        self._receiver = system.detector.receiver(_setup(intake, context, soft))
        self._signals = signals = [hearing.signal for hearing in intake.hearings]
        self._recorder = context.recorder
        # No part refers back to its holder: a cycle would keep the buffers past their simulation.
        self._genie = Genie(
            lambda: truth.symbols[intake.flow],
            lambda i: truth.active[signals[i]],
            partial(_disturbed, intake, system.plan, truth),
        )
        self._truth, scored = truth, system.reaches_data(intake)
        self._score = context.scorer.for_reception(intake, self._genie) if scored else None
        self._samples, self._discards = _sample_storage(intake, context)
        coded = any(hearing.known for hearing in intake.hearings)
        self._known = lanes.words(len(signals)) if coded else None
        self._mask, self._nowhere = lanes.words(), lanes.words()

    def start(self, first_frame: int) -> None:
        self._receiver.start()

    def inbox(self, branch: int, stride: Stride) -> Floats:
        samples: Floats = self._samples[stride.count][branch]
        return samples

    def take_waveform(self, stride: Stride) -> Floats:
        waveform: Floats = self._samples.pop(stride.count)[0]
        return waveform

    def decide(self, stride: Stride, held: Mapping[str, HeldFlow]) -> None:
        heard = self._heard(len(self._signals), stride, held)
        decision = self._probed(heard) if self._probe else self._detected(heard)
        self.symbols, self.soft = decision.symbols, decision.soft
        if self._discards:
            self._samples.clear()
        if self._rule:
            evidence = Evidence(heard.samples, decision, self._bits, stride, self._genie)
            active = self._rule.active(evidence, self._mask[stride.count])
            if active is not None and self._all_or_nothing:
                active[:] = np.bitwise_and.reduce(active, axis=1, keepdims=True)
            self._forwarded = self._rule.symbols(evidence), active

    def _detected(self, heard: Heard) -> Decision:
        outlook = self._receiver.outlook() if self._recorder else None
        decision, decoded = self._receiver.detect(heard), None
        if self._score:
            self._score.count(decision, heard.present, heard.stride)
            if self._coder:
                decoded = self._coder.decode_from(decision)
                self._score.count_decoded(decoded, self._truth.information[self.intake.flow])
        if self._recorder and outlook:
            wrong = None if decoded is None else decoded ^ self._truth.information[self.intake.flow]
            is_data = self._score is not None
            self._recorder.note_verdict(
                Verdict(self.intake, heard, outlook, decision, is_data, wrong)
            )
        if self._coder and decoded is not None and self.intake.used_in is not None:
            self._coder.encode(decoded, decision.symbols)
        # Only a relay needs the soft output again, and it may be large.
        return Decision(decision.symbols, decision.soft if self._rule else None, {})

    def _probed(self, heard: Heard) -> Decision:
        assert self._probe is not None
        symbols, flow = self._genie.symbols(), self.intake.flow
        if self._probe[:2] == (self.intake.node, flow):
            detect, data = partial(self._receiver.detect, heard), symbols[:, heard.stride.pilots :]
            self._probe.see(
                Sighting(detect, self._coder, data, lambda: self._truth.information[flow])
            )
        return Decision(symbols, None, {})

    def acknowledged(self, ack: Ack, stride: Stride, held: Mapping[str, HeldFlow]) -> Words:
        """Where a tentative decision, from what has been heard so far, is good enough."""
        heard = self._heard(ack.hearings, stride, held)
        decision = self._receiver.detect(heard, commit=False)
        evidence = Evidence(
            heard.samples[: ack.hearings], decision, self._bits, stride, heard.genie
        )
        verdict = np.full_like(decision.symbols, TRUE)
        self._ack_rule.active(evidence, verdict)
        if self._whole_frames:
            verdict[:] = np.bitwise_and.reduce(verdict, axis=1, keepdims=True)
        else:
            verdict[:, : stride.pilots] = 0
        return verdict

    def to_send(self) -> tuple[Words, Words | None]:
        return self._forwarded

    def _heard(self, branches: int, stride: Stride, held: Mapping[str, HeldFlow]) -> Heard:
        """The stride as far as the first few branches go; the others are absent."""
        present = dict.fromkeys(range(branches, len(self._signals)), self._nowhere[stride.count])
        genie = self._genie
        if present:
            self._samples[stride.count][branches:] = 0  # a gate on repeats reads them all
            genie = genie._replace(active=lambda i: self._genie.active(i) if i < branches else None)
        for index, signal in enumerate(self._signals[:branches]):
            if (wanted := self._feedback.wanted(signal)) is not None:
                present[index] = wanted
        known = None if self._known is None else self._known[stride.count]
        if known is not None:
            for row, hearing in zip(known, self.intake.hearings[:branches], strict=False):
                if parts := [held[flow].symbols for flow in hearing.known]:
                    row[:] = phase_sum(parts, self._bits, row)
                else:
                    clear(row)
        channel = self.channel.matched(branches, stride) if self.channel else None
        return Heard(self._samples[stride.count], channel, known, present, stride, genie)


def _disturbed(intake: Intake, plan: Plan, truth: Truth, branch: int) -> Words | None:
    hearing = intake.hearings[branch]
    heard, sends = plan.arrivals(hearing.phase)[intake.node], plan.schedule.phases[hearing.phase]
    others = [send for send in sends if send != hearing.send and send.node in heard]
    masks = [truth.active.get(other.signal(hearing.phase)) for other in others]
    spoken = [mask for mask in masks if mask is not None]
    return np.bitwise_or.reduce(spoken) if masks and len(spoken) == len(masks) else None


def _setup(intake: Intake, context: Context, soft: bool) -> ReceiverSetup:
    system = context.system
    return ReceiverSetup(
        context.lanes,
        system.branches[intake.node, intake.flow],
        system.channel,
        system.modulation,
        soft,
        _impulse_route(intake, context),
        system.interference.get(intake.node, "noise"),
        system.training,
        (intake.flow,),
    )


def _sample_storage(intake: Intake, context: Context) -> tuple[dict[int, NDArray[Any]], bool]:
    """Room for each branch's samples, and whether to free it once they are decided."""
    system, outer = context.system, (len(intake.hearings), context.lanes.tiles)
    if system.air and system.air.waveforms:
        spent = system.reaches_data(intake) or system.air.encodings > 1
        return Transient(outer, system.air.sample_size), spent
    if system.detector.whole_frames and system.frame_length > _LONG_FRAME:
        rule = system.rule_for(intake)
        return Transient(outer, 2), not (rule and rule.amplifies)
    return context.lanes.samples(len(intake.hearings)), False


def _impulse_route(intake: Intake, context: Context) -> ImpulseRoute | None:
    system, air = context.system, context.system.air
    if air is None:
        return None
    chain = system.plan.chain(intake)
    deciders = [i for i, relay in enumerate(chain[:-1]) if not system.rules[relay.node].amplifies]
    since = chain[max(deciders, default=-1) + 1 :]
    hops = [
        partial(context.medium.hop, i.hearings[0].phase, i.hearings[0].send.node, i.node)
        for i in since
    ]
    blank = min(len(chain), air.encodings)
    return ImpulseRoute(air, hops, blank, len(since) if air.encodings == 1 else 1)
