"""One transmitted stream: flows encoded, or a received signal amplified."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np

from netrelay.engine.branches import fixed_power_gain
from netrelay.engine.nodes.context import Context
from netrelay.engine.nodes.flows import HeldFlow
from netrelay.engine.nodes.reception import FlowReceiver
from netrelay.engine.truth import Path
from netrelay.network.schedule import Send
from netrelay.phy.lanes import Floats, Stride, Words, combine, power_of
from netrelay.phy.relays.base import Amplify


class Transmitter(ABC):
    def __init__(self, phase: int, send: Send, context: Context) -> None:
        system, scorer = context.system, context.scorer
        self._signal, self._bits = send.signal(phase), system.modulation.bits
        self._truth, self._feedback = context.truth, context.feedback
        self._score = scorer.for_relay(send, self._truth) if system.plan.forwarded(send) else None
        self._recorder = context.recorder
        self._skips = scorer.skips.get(phase)
        self._mask = context.lanes.words()
        self._prepared: tuple[Stride, Floats] | None = None

    def start(self) -> None:
        self._prepared = None

    def signal(self, stride: Stride) -> Floats:
        """The stride's signal, which is made once however often it is repeated."""
        if self._prepared is None or self._prepared[0] is not stride:
            self._prepared = stride, self._make(stride)
        return self._prepared[1]

    @abstractmethod
    def _make(self, stride: Stride) -> Floats: ...

    def _active(self, symbols: Words, allowed: list[Words | None], stride: Stride) -> Words | None:
        """Where the node speaks, given its own masks and any acknowledgements. It is scored."""
        wanted = self._feedback.wanted(self._signal)
        masks = [mask for mask in (wanted, *allowed) if mask is not None]
        active = combine(np.bitwise_and, masks, self._mask[stride.count]) if masks else None
        self._truth.active[self._signal] = active
        if self._recorder:
            self._recorder.note_send(self._signal, symbols, active, wanted)
        if self._score:
            self._score.count(symbols, active, stride)
        if self._skips and wanted is not None:
            self._skips.count(wanted)
        return active


class Encoder(Transmitter):
    def __init__(
        self, phase: int, send: Send, context: Context, held: Mapping[str, HeldFlow]
    ) -> None:
        super().__init__(phase, send, context)
        self._flows = [held[flow] for flow in self._signal.flows]
        self._modulator = context.system.modulation.modulator(context.lanes)
        self._modulation = context.system.modulation
        self._coded = context.lanes.words()
        self._training = context.system.training

    def start(self) -> None:
        super().start()
        self._modulator.start()

    def _make(self, stride: Stride) -> Floats:
        parts = [flow.to_send() for flow in self._flows]
        symbols = self._modulation.network_code([p for p, _ in parts], self._coded[stride.count])
        active = self._active(symbols, [mask for _, mask in parts], stride)
        if training := self._training:
            on_air = np.empty_like(symbols)
            on_air[:, training.places] = symbols
            known = training.places[1 : 1 + training.symbols]
            on_air[:, known] = training.sequence(self._signal.flows, self._bits)[:, None]
            symbols = on_air  # masks need no reordering, being the same all through a frame
        return self._modulator.modulate(symbols, active, stride)


class Amplifier(Transmitter):
    def __init__(
        self, phase: int, send: Send, context: Context, heard: FlowReceiver, rule: Amplify
    ) -> None:
        super().__init__(phase, send, context)
        self._heard, self._variable = heard, rule.gain == "variable"
        (branch,) = context.system.branches[send.node, heard.reception.flow]
        self._fixed_gain = np.float32(math.sqrt(fixed_power_gain(context.system, branch)))
        self._output = context.lanes.samples()

    def _make(self, stride: Stride) -> Floats:
        gain = np.full((1, 1, 1, 1), self._fixed_gain)
        path = self._heard.channel.path(0, stride) if self._heard.channel else None
        if path and self._variable:
            gain = 1 / np.sqrt(power_of(path.gain) + path.noise)
        if path:
            self._truth.amplified[self._signal] = Path(gain * path.gain, gain**2 * path.noise)
        output: Floats = self._output[stride.count]
        np.multiply(self._heard.inbox(0, stride), gain, out=output)
        active = self._active(self._heard.symbols, [], stride)
        if active is not None:
            output *= active[:, :, None] != 0
        # To a gate, a relay that amplifies a silence is silent.
        if (before := self._truth.active[self._heard.reception.branches[0].signal]) is not None:
            self._truth.active[self._signal] = before if active is None else before & active
        return output
