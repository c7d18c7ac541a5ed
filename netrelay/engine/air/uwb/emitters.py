"""What is particular to UWB nodes: their routes, and what they send."""

from collections.abc import Mapping

import numpy as np

from netrelay.engine.nodes.context import Context
from netrelay.engine.nodes.flows import HeldFlow
from netrelay.engine.nodes.reception import FlowReceiver
from netrelay.engine.nodes.transmitter import Transmitter
from netrelay.kernels import simd
from netrelay.network.schedule import Send
from netrelay.phy.lanes import Floats, Stride
from netrelay.phy.relays.base import GenieRelay


def impulse_transmitter(
    phase: int, send: Send, context: Context, held: Mapping[str, HeldFlow]
) -> Transmitter:
    system, flow = context.system, held[send.sends[0]]
    assert system.air is not None
    encodings = system.air.encodings
    if not isinstance(flow, FlowReceiver):
        return _PulseEncoder(phase, send, context, flow, encodings)
    rule = system.rules[send.node]
    if rule.amplifies:
        return (_Repeater if encodings == 1 else _Forwarder)(phase, send, context, flow)
    if encodings > 1:  # each hop takes one encoding off
        left = encodings - len(system.plan.chain(flow.reception))
        encodings = left if isinstance(rule, GenieRelay) else 0
    return _PulseEncoder(phase, send, context, flow, encodings)


class _PulseEncoder(Transmitter):
    def __init__(
        self, phase: int, send: Send, context: Context, flow: HeldFlow, encodings: int
    ) -> None:
        super().__init__(phase, send, context)
        self._flow, self._output = flow, context.lanes.samples()
        self._state = context.lanes.per_frame(encodings, dtype=np.uint32)

    def start(self) -> None:
        super().start()
        self._state.fill(0)

    def _make(self, stride: Stride) -> Floats:
        symbols, _ = self._flow.to_send()
        output: Floats = self._output[stride.count]
        self._active(symbols, [], stride)
        simd.encode_repeatedly(symbols, self._state, output)
        return output


class _Forwarder(Transmitter):
    """Sends its receiver's statistic as the amplitude of fresh pulses."""

    def __init__(self, phase: int, send: Send, context: Context, heard: FlowReceiver) -> None:
        super().__init__(phase, send, context)
        self._heard = heard

    def _make(self, stride: Stride) -> Floats:
        self._active(self._heard.symbols, [], stride)
        assert self._heard.soft is not None
        return self._heard.soft


class _Repeater(_Forwarder):
    """Sends its whole filtered input, with one pulse's energy in each period."""

    def __init__(self, phase: int, send: Send, context: Context, heard: FlowReceiver) -> None:
        super().__init__(phase, send, context, heard)
        assert context.system.air is not None
        self._pulses = context.system.air.pulses

    def signal(self, stride: Stride) -> Floats:
        self._active(self._heard.symbols, [], stride)
        waveform = self._heard.take_waveform(stride)
        energy = np.einsum("tksl,tksl->tl", waveform, waveform, dtype=float)
        waveform *= np.sqrt(stride.count * self._pulses / energy).astype(np.float32)[:, None, None]
        return waveform
