"""One stream that a node sends."""

from collections.abc import Mapping
from typing import Any, cast

import numpy as np

from netrelay.engine.air.base import RelayInput, SendSetup
from netrelay.engine.nodes.context import Context
from netrelay.engine.nodes.flows import HeldFlow
from netrelay.network.send import Send
from netrelay.phy.lanes import Stride, combine


class Transmitter:
    """Network codes a send's flows, works out where it speaks, and has its emitter make it."""

    def __init__(
        self, phase: int, send: Send, context: Context, held: Mapping[str, HeldFlow]
    ) -> None:
        system, scorer, lanes = context.system, context.scorer, context.lanes
        self._signal, self._modulation = send.signal(phase), system.modulation
        self._truth, self._grants, self._recorder = (
            context.truth,
            context.grants,
            context.recorder,
        )
        # Of two flows that were received jointly, the first stands for both.
        self._flows = [held[flow] for flow in self._signal.flows if flow in held]
        forwarded = system.plan.forwarded(send)
        heard = [cast(RelayInput, held[flow]) for flow in forwarded if flow in held]
        power = system.links.powers[send.node]
        emitters = system.air.emitters(
            SendSetup(self._signal, lanes, self._truth, send, power, heard)
        )
        self._emitter = (
            system.rules[send.node].emitter(emitters) if heard else emitters.of_true_symbols()
        )
        self._score = scorer.for_relay(send, self._truth) if forwarded else None
        self._skips = scorer.skips.get(phase)
        self._coded, self._mask = lanes.words(), lanes.words()
        self._kept: Any = None

    def start(self) -> None:
        """Begin a batch of frames."""
        self._emitter.start()

    def signal(self, stride: Stride, keep: bool) -> Any:
        """The stride's signal. With `keep`, the next call repeats it."""
        signal = self._made(stride) if self._kept is None else self._kept
        self._kept = signal if keep else None
        return signal

    def _made(self, stride: Stride) -> Any:
        parts, allowed = zip(*(flow.to_send() for flow in self._flows), strict=True)
        symbols = self._modulation.network_code(parts, self._coded[stride.count])
        wanted = self._grants.wanted(self._signal)
        masks = [mask for mask in (wanted, *allowed) if mask is not None]
        active = combine(np.bitwise_and, masks, self._mask[stride.count]) if masks else None
        self._truth.active[self._signal] = active
        if self._recorder:
            self._recorder.note_send(self._signal, symbols, active, wanted)
        if self._score:
            self._score.count(symbols, active, wanted, stride)
        if self._skips and wanted is not None:
            self._skips.count(wanted)
        return self._emitter.emit(symbols, active, stride)
