"""The SimPy process of a source, relay, destination or terminal."""

from collections import defaultdict
from dataclasses import dataclass, field

from netrelay.engine.clock import Clock, Phase, Process
from netrelay.engine.medium import Radio
from netrelay.engine.nodes.context import Context
from netrelay.engine.nodes.flow_receiver import FlowReceiver
from netrelay.engine.nodes.flows import HeldFlow, Origin
from netrelay.engine.nodes.transmitter import Transmitter
from netrelay.network.plan import Ack
from netrelay.network.send import Signal


@dataclass
class _Turn:
    """What a node does in one phase of every slot: it sends, or else it listens."""

    transmitter: Transmitter | None = None
    repeated_later: bool = False
    # For each antenna, the branches that it feeds: several, if senders address it at once.
    feeds: dict[int, list[tuple[FlowReceiver, int]]] = field(default_factory=dict)
    acks: list[tuple[FlowReceiver, Ack]] = field(default_factory=list)
    decides: list[FlowReceiver] = field(default_factory=list)


class Node:
    """Its role is whatever the plan has it do: originate flows, hear them, send them."""

    def __init__(self, name: str, context: Context) -> None:
        plan, self._grants = context.system.plan, context.grants
        self._radio = Radio(name)
        origins = {own: Origin(own, context) for own in plan.schedule.flows if plan.owns(name, own)}
        receivers = {
            flow: FlowReceiver(reception, context)
            for (node, flow), reception in plan.receptions.items()
            if node == name and not reception.follows
        }
        self._origins = list(origins.values())
        self._held: dict[str, HeldFlow] = {**origins, **receivers}
        turns: dict[int, _Turn] = defaultdict(_Turn)
        for receiver in receivers.values():
            branches = receiver.reception.branches
            for index, branch in enumerate(branches):
                turns[branch.phase].feeds.setdefault(branch.antenna, []).append((receiver, index))
            for ack in receiver.reception.acks:
                turns[branches[ack.branches - 1].phase].acks.append((receiver, ack))
            turns[branches[-1].phase].decides.append(receiver)
        latest: dict[Signal, _Turn] = {}
        for phase, send in plan.sends_of(name).items():
            if earlier := latest.get(signal := send.signal(phase)):
                earlier.repeated_later, turns[phase].transmitter = True, earlier.transmitter
            else:
                turns[phase].transmitter = Transmitter(phase, send, context, self._held)
            latest[signal] = turns[phase]
        self._transmitters = [turn.transmitter for turn in latest.values() if turn.transmitter]
        self._turns = sorted(turns.items())

    def start(self, first_frame: int) -> None:
        """Begin a batch of frames."""
        for flow in self._held.values():
            flow.start(first_frame)
        for transmitter in self._transmitters:
            transmitter.start()

    def run(self, clock: Clock) -> Process:
        """The node's row of the timing diagram: in each turn send, or listen and decide."""
        radio, held = self._radio, self._held
        for stride in clock.strides:
            for number, (index, turn) in enumerate(self._turns):
                phase = yield clock.opening(index)
                if number == 0:  # not sooner: others may still be scoring the last slot
                    for origin in self._origins:
                        origin.draw(stride)
                if turn.transmitter:
                    yield radio.transmit(
                        phase, turn.transmitter.signal(stride, turn.repeated_later)
                    )
                    continue
                yield from self._listen(phase, turn)
                for receiver, ack in turn.acks:
                    self._grants.post(phase, ack, receiver.acknowledged(ack, stride, held))
                for receiver in turn.decides:
                    receiver.decide(stride, held)

    def _listen(self, phase: Phase, turn: _Turn) -> Process:
        inboxes = [
            [receiver.listen(branch, phase) for receiver, branch in feeds]
            for feeds in turn.feeds.values()
        ]
        yield self._radio.receive(phase, [own[0] for own in inboxes])
        for inbox, *sharers in inboxes:
            for sharer in sharers:
                sharer[:] = inbox
