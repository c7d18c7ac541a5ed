"""A flow as a node holds it, and at its source."""

from typing import Protocol

import numpy as np

from netrelay.engine.nodes.context import Context
from netrelay.kernels import simd
from netrelay.phy.lanes import Stride, Words
from netrelay.phy.streams import Stream


class HeldFlow(Protocol):
    """A flow as one node has it in the current stride."""

    symbols: Words

    def start(self, first_frame: int) -> None:
        """Begin a batch of frames."""

    def to_send(self) -> tuple[Words, Words | None]:
        """The symbols to pass on, and the mask of those that may go."""


class Origin:
    """A flow at its source."""

    symbols: Words

    def __init__(self, flow: str, context: Context) -> None:
        system, lanes = context.system, context.lanes
        self._flow, self._truth, self._bits = flow, context.truth, system.modulation.bits
        # Streams are named after the ends, so that renaming a flow changes no draw.
        self._stream = Stream(lanes, system.seed, "data", *system.plan.labels_of(flow))
        self._buffer, self._is_drawn = lanes.words(), system.air.draws_samples
        self._coder = system.code.coder(lanes, system.seed, system.pilots, self._bits)
        if self._coder:
            context.truth.information[flow] = lanes.per_frame(
                system.information_bits, dtype=np.uint32
            )

    def start(self, first_frame: int) -> None:
        """Begin a batch of frames."""
        if self._is_drawn:
            self._stream.start(first_frame)

    def draw(self, stride: Stride) -> None:
        """Make the stride's symbols: random ones, or a codeword of random bits."""
        self.symbols = self._truth.symbols[self._flow] = self._buffer[stride.count]
        if self._coder:
            simd.draw_symbols(self._stream.state, 1, 0, self._truth.information[self._flow])
            self._coder.encode(self._truth.information[self._flow], self.symbols)
        elif self._is_drawn:
            simd.draw_symbols(self._stream.state, self._bits, stride.pilots, self.symbols)

    def to_send(self) -> tuple[Words, None]:
        """A source sends everything."""
        return self.symbols, None
