"""The flat fading of one link, in the frames of a batch."""

import math
from collections.abc import Sequence

import numpy as np

from netrelay.engine.links import LinkSetup
from netrelay.kernels import simd
from netrelay.phy.lanes import Floats, Stride, Words, power_of


class Fading:
    """h(t) = line of sight + scatter(t), of unit mean power.

    The line of sight holds still, with a phase drawn for each frame. `amplitudes` are sqrt(P G) s
    for each use of the link, [tile, lane], which the link keeps up to date.
    """

    def __init__(self, setup: LinkSetup, amplitudes: Sequence[Floats]) -> None:
        channel, length = setup.spec.channel, setup.timetable.frame_length
        self._amplitudes = amplitudes
        self._scatter = channel.scatter(setup.lanes, setup.stream("scatter"), setup.offsets, length)
        self._sight_amplitude = math.sqrt(channel.line_of_sight_power)
        self._sight_stream = setup.stream("steady")
        self._line_of_sight: Floats = setup.lanes.per_frame(1, 2)

    def start(self, first_frame: int) -> None:
        """Draw the fading of a new batch."""
        self._scatter.start(first_frame)
        if self._sight_amplitude:
            simd.draw_normals(self._sight_stream.start(first_frame), self._line_of_sight)
            self._line_of_sight *= self._sight_amplitude / np.sqrt(power_of(self._line_of_sight))

    def apply(self, use: int, slot: int, signal: Floats, noise: Words | None, out: Floats) -> None:
        """Fade a signal whose first symbol is number `slot` of its frame. See `Link.carry`."""
        count = out.shape[1]
        scatter = self._scatter.expansion(use, Stride(slot, count, 0))
        amplitude = self._amplitudes[use]
        simd.propagate(signal, amplitude, self._line_of_sight, *scatter, 0, count, noise, out)
