"""A flow at a node that hears it."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrelay.engine.nodes.channel_state import ChannelState
from netrelay.engine.nodes.context import Context, ProbedFrame
from netrelay.engine.nodes.flows import HeldFlow
from netrelay.engine.record import Verdict
from netrelay.engine.truth import Truth
from netrelay.network.plan import Ack, FlowReception, Plan
from netrelay.phy.detectors.base import (
    Decision,
    Genie,
    ImpulseRoute,
    ReceivedSamples,
    ReceiverSetup,
)
from netrelay.phy.lanes import TRUE, Floats, Stride, Transient, Words, clear
from netrelay.phy.relays.base import Evidence

_LONG_FRAME = 4096  # whose samples are worth freeing once they are decided


class FlowReceiver:
    """A flow at a node that hears it, over one branch or several."""

    symbols: Words
    soft: Floats | None

    def __init__(self, reception: FlowReception, context: Context) -> None:
        system, lanes, truth = context.system, context.lanes, context.truth
        self.reception, self._feedback = reception, context.feedback
        self._bits, self._whole_frames = system.modulation.bits, system.burst == "frame"
        self._modulation = system.modulation
        self._rule = system.rule_for(reception)
        self._ack_rule = system.plan.schedule.ack_rule
        rules = [self._rule, self._ack_rule if reception.acks else None]
        decodes, self._probe = system.decodes(reception), context.probe
        probed = self._probe is not None and self._probe[:2] == (reception.node, reception.flow)
        self._coder = None
        if decodes or (probed and system.coded):
            self._coder = system.code.coder(lanes, system.seed, system.pilots, self._bits)
        soft = probed or any(rule and rule.needs_soft for rule in rules)
        soft |= decodes and system.code.needs_soft
        self._all_or_nothing = system.detector.whole_frames or decodes
        self.channel = ChannelState(reception, context) if system.modulation.coherent else None
        self._receiver = system.detector.receiver(_setup(reception, context, soft))
        self._signals = signals = [heard_branch.signal for heard_branch in reception.branches]
        self._recorder = context.recorder
        # No part refers back to its holder: a cycle would keep the buffers past their simulation.
        self._genie = Genie(
            lambda: truth.symbols[reception.flow],
            lambda i: truth.active[signals[i]],
            partial(_disturbed, reception, system.plan, truth),
        )
        self._truth, scored = truth, system.reaches_data(reception)
        self._score = context.scorer.for_reception(reception, self._genie) if scored else None
        self._samples, self._discards = _sample_storage(reception, context)
        coded = any(heard_branch.known for heard_branch in reception.branches)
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

    def _detected(self, heard: ReceivedSamples) -> Decision:
        predicted_reference = self._receiver.predicted_reference() if self._recorder else None
        decision, decoded = self._receiver.detect(heard), None
        if self._score:
            self._score.count(decision, heard.present, heard.stride)
            if self._coder:
                decoded = self._coder.decode_from(decision)
                self._score.count_decoded(decoded, self._truth.information[self.reception.flow])
        if self._recorder and predicted_reference:
            wrong = (
                None if decoded is None else decoded ^ self._truth.information[self.reception.flow]
            )
            is_data = self._score is not None
            self._recorder.note_verdict(
                Verdict(self.reception, heard, predicted_reference, decision, is_data, wrong)
            )
        if self._coder and decoded is not None and self.reception.used_in is not None:
            self._coder.encode(decoded, decision.symbols)
        # Only a relay needs the soft output again, and it may be large.
        return Decision(decision.symbols, decision.soft if self._rule else None, {})

    def _probed(self, heard: ReceivedSamples) -> Decision:
        assert self._probe is not None
        symbols, flow = self._genie.symbols(), self.reception.flow
        if self._probe[:2] == (self.reception.node, flow):
            detect, data = partial(self._receiver.detect, heard), symbols[:, heard.stride.pilots :]
            self._probe.see(
                ProbedFrame(detect, self._coder, data, lambda: self._truth.information[flow])
            )
        return Decision(symbols, None, {})

    def acknowledged(self, ack: Ack, stride: Stride, held: Mapping[str, HeldFlow]) -> Words:
        """Where a tentative decision, from what has been heard so far, is good enough."""
        heard = self._heard(ack.branches, stride, held)
        decision = self._receiver.detect(heard, commit=False)
        evidence = Evidence(
            heard.samples[: ack.branches], decision, self._bits, stride, heard.genie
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

    def _heard(
        self, branches: int, stride: Stride, held: Mapping[str, HeldFlow]
    ) -> ReceivedSamples:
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
            for row, heard_branch in zip(known, self.reception.branches[:branches], strict=False):
                if parts := [held[flow].symbols for flow in heard_branch.known]:
                    row[:] = self._modulation.network_code(parts, row)
                else:
                    clear(row)
        channel = self.channel.matched(branches, stride) if self.channel else None
        return ReceivedSamples(self._samples[stride.count], channel, known, present, stride, genie)


def _disturbed(reception: FlowReception, plan: Plan, truth: Truth, branch: int) -> Words | None:
    heard_branch = reception.branches[branch]
    heard, sends = (
        plan.arrivals(heard_branch.phase)[reception.node],
        plan.schedule.phases[heard_branch.phase],
    )
    others = [send for send in sends if send != heard_branch.send and send.node in heard]
    masks = [truth.active.get(other.signal(heard_branch.phase)) for other in others]
    spoken = [mask for mask in masks if mask is not None]
    return np.bitwise_or.reduce(spoken) if masks and len(spoken) == len(masks) else None


def _setup(reception: FlowReception, context: Context, soft: bool) -> ReceiverSetup:
    system = context.system
    return ReceiverSetup(
        context.lanes,
        system.branches[reception.node, reception.flow],
        system.links.usual_channel,
        system.modulation,
        soft,
        _impulse_route(reception, context),
        system.interference.get(reception.node, "noise"),
        system.training,
        (reception.flow,),
    )


def _sample_storage(
    reception: FlowReception, context: Context
) -> tuple[dict[int, NDArray[Any]], bool]:
    """Room for each branch's samples, and whether to free it once they are decided."""
    system, outer = context.system, (len(reception.branches), context.lanes.tiles)
    if system.air and system.air.waveforms:
        spent = system.reaches_data(reception) or system.air.encodings > 1
        return Transient(outer, system.air.sample_size), spent
    if system.detector.whole_frames and system.frame_length > _LONG_FRAME:
        rule = system.rule_for(reception)
        return Transient(outer, 2), not (rule and rule.amplifies)
    return context.lanes.samples(len(reception.branches)), False


def _impulse_route(reception: FlowReception, context: Context) -> ImpulseRoute | None:
    system, air = context.system, context.system.air
    if air is None:
        return None
    chain = system.plan.chain(reception)
    deciders = [i for i, relay in enumerate(chain[:-1]) if not system.rules[relay.node].amplifies]
    since = chain[max(deciders, default=-1) + 1 :]
    hops = [
        partial(
            context.medium.hop,
            system.timetable.starts[i.branches[0].phase],
            i.branches[0].send.node,
            i.node,
        )
        for i in since
    ]
    blank = min(len(chain), air.encodings)
    return ImpulseRoute(air, hops, blank, len(since) if air.encodings == 1 else 1)
