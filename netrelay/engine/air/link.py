"""What a link does in any air interface: its mean gain, its shadowing and its times."""

import math
from abc import ABC, abstractmethod

import numpy as np

from netrelay.engine.links import LinkSetup
from netrelay.engine.sampling.base import Sampler
from netrelay.kernels import simd
from netrelay.phy.lanes import Floats, Words, clear
from netrelay.phy.streams import frame_in_slot


class Link(ABC):
    """The air between two antennas, in both directions, for the frames of a batch."""

    def __init__(self, setup: LinkSetup, sampler: Sampler) -> None:
        timetable, lanes = setup.timetable, setup.lanes
        self.distortion = setup.spec.impairments.evm**2  # its power, over the signal's
        self._slot_ticks, self._packets = timetable.slot_ticks, bool(timetable.packet_slots)
        self._first_frame = 0
        self._uses = {timetable.starts[use.phase]: index for index, use in enumerate(setup.uses)}
        self._shadowing_db = setup.spec.shadowing_db
        self._shadow_stream = setup.stream("shadow", by_antenna=False)
        self._shadow_bias = sampler.handle("shadow", setup.ends.nodes)
        self._shadow_draws = lanes.per_frame(1, 2)
        self._medians = [math.sqrt(use.snr) for use in setup.uses]
        # For each use, sqrt(P G) s as [tile, lane].
        self._amplitudes = [lanes.per_frame() + np.float32(median) for median in self._medians]

    def start(self, first_frame: int) -> None:
        """Draw the channels of a new batch."""
        self._first_frame = first_frame
        if self._shadowing_db:
            simd.draw_normals(self._shadow_stream.start(first_frame), self._shadow_draws)
            if bias := self._shadow_bias:
                self._shadow_draws[:, 0, 0] += bias.per_frame()
                bias.note_frame(self._shadow_draws[:, 0, 0])
            normal = math.sqrt(2) * self._shadow_draws[:, 0, 0].astype(float)
            shadow = 10 ** (self._shadowing_db * normal / 20)
            for amplitude, median in zip(self._amplitudes, self._medians, strict=True):
                amplitude[:] = median * shadow

    def _locate(self, tick: float) -> tuple[int, int]:
        """Which of the link's uses opens at this time, and in which slot."""
        slot, within = divmod(tick, self._slot_ticks)
        return self._uses[within], int(slot)

    def _new_slot(self, tick: float) -> int | None:
        """Where each slot carries a frame of its own, the number under which that one draws."""
        return frame_in_slot(self._first_frame, self._locate(tick)[1]) if self._packets else None

    @abstractmethod
    def carry(self, tick: float, signal: Floats, noise: Words | None, out: Floats) -> None:
        """Pass on a burst that starts at `tick`, with the bursts of its stride's later slots.

        `out` becomes the faded signal plus noise, which is drawn from the stream state `noise`.
        Without one, the faded signal is added to what is there.
        """

    def estimate(self, tick: float, signal: Floats, out: Floats) -> None:
        """Set `out` to `signal` times the gain that a coherent receiver believes from `tick` on.

        Both are [tile, symbol, 2, lane], and a signal of ones gives that gain itself. It is the
        true gain unless the link is impaired. Unlike `carry`, this may be called again and again.
        """
        clear(out)
        self.carry(tick, signal, None, out)

    @abstractmethod
    def snr(self, tick: float, count: int) -> Floats:
        """The SNR that each of `count` symbols meets from `tick` on, [tile, symbol, lane]."""

    def outdated_snr(self, tick: float, count: int, correlation: float) -> Floats:
        """As `snr`, by an older gain whose correlation coefficient with the present one is given.

        The older gain is drawn given the present one, from a stream of its own. So asking changes
        no other draw, asking again gives the same, and importance sampling needs no further weight.
        Only a link whose channel `has_outdated_gain` can answer.
        """
        raise NotImplementedError("this link's channel has no outdated gain")
