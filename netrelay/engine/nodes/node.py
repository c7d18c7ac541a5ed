"""The SimPy process of a source, relay, destination or terminal."""

from netrelay.engine.air.uwb.emitters import impulse_transmitter
from netrelay.engine.clock import Clock, Phase, Process
from netrelay.engine.medium import Radio
from netrelay.engine.nodes.context import Context
from netrelay.engine.nodes.flows import HeldFlow, Origin
from netrelay.engine.nodes.reception import FlowReceiver
from netrelay.engine.nodes.transmitter import Amplifier, Encoder, Transmitter
from netrelay.network.plan import Ack
from netrelay.network.schedule import Send, Signal
from netrelay.phy.relays.base import Amplify


def _transmitter(
    phase: int, send: Send, context: Context, held: dict[str, HeldFlow]
) -> Transmitter:
    if context.system.air:
        return impulse_transmitter(phase, send, context, held)
    rule, flow = context.system.rules.get(send.node), held[send.sends[0]]
    if isinstance(rule, Amplify) and isinstance(flow, FlowReceiver):
        return Amplifier(phase, send, context, flow, rule)
    return Encoder(phase, send, context, held)


class Node:
    """Its role is whatever the plan has it do: originate flows, hear them, send them."""

    def __init__(self, name: str, context: Context) -> None:
        plan, self._feedback = context.system.plan, context.feedback
        self._radio = Radio(name)
        own = [flow for flow in plan.schedule.flows if plan.owns(name, flow)]
        origins = {flow: Origin(flow, context) for flow in own}
        receivers = {
            flow: FlowReceiver(reception, context)
            for (node, flow), reception in plan.receptions.items()
            if node == name
        }
        self._origins = list(origins.values())
        self._held: dict[str, HeldFlow] = {**origins, **receivers}
        self._listens: dict[
            int, dict[int, list[tuple[FlowReceiver, int]]]
        ] = {}  # by phase, antenna
        self._decides: dict[int, list[FlowReceiver]] = {}
        self._acks: dict[int, list[tuple[FlowReceiver, Ack]]] = {}
        for receiver in receivers.values():
            branches = receiver.reception.branches
            self._decides.setdefault(branches[-1].phase, []).append(receiver)
            for ack in receiver.reception.acks:
                self._acks.setdefault(branches[ack.branches - 1].phase, []).append((receiver, ack))
            for branch, heard_branch in enumerate(branches):
                antennas = self._listens.setdefault(heard_branch.phase, {})
                antennas.setdefault(heard_branch.antenna, []).append((receiver, branch))
        self._transmitters: dict[Signal, Transmitter] = {}
        self._sends: dict[int, Transmitter] = {}
        for phase, send in plan.sends_of(name).items():
            if (signal := send.signal(phase)) not in self._transmitters:
                self._transmitters[signal] = _transmitter(phase, send, context, self._held)
            self._sends[phase] = self._transmitters[signal]
        self._turns = sorted({*self._sends, *self._listens})

    def start(self, first_frame: int) -> None:
        for flow in self._held.values():
            flow.start(first_frame)
        for transmitter in self._transmitters.values():
            transmitter.start()

    def _listen(self, phase: Phase) -> Process:
        antennas = self._listens[phase.index].values()
        inboxes = [[part.inbox(branch, phase.stride) for part, branch in own] for own in antennas]
        for part, branch in (pair for own in antennas for pair in own):
            if part.channel:
                part.channel.heard_at[branch] = phase.start
        yield self._radio.receive(phase, [own[0] for own in inboxes])
        for inbox, *sharers in inboxes:
            for sharer in sharers:  # several senders addressed this node at once
                sharer[:] = inbox

    def run(self, clock: Clock) -> Process:
        for stride in clock.strides:
            for turn in self._turns:
                phase = yield clock.opening(turn)
                if turn == self._turns[0]:  # not sooner: others may still be scoring the last slot
                    for origin in self._origins:
                        origin.draw(stride)
                if turn in self._sends:
                    yield self._radio.transmit(phase, self._sends[turn].signal(stride))
                else:
                    yield from self._listen(phase)
                    for receiver, ack in self._acks.get(turn, ()):
                        verdict = receiver.acknowledged(ack, stride, self._held)
                        self._feedback.post(phase, ack, verdict)
                    for receiver in self._decides.get(turn, ()):
                        receiver.decide(stride, self._held)
