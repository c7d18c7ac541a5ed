"""Metrics in plain NumPy."""

from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import override

from netrelay.core.errors import InputError
from netrelay.engine.metrics import base
from netrelay.phy.channels.reader import ChannelReader
from netrelay.phy.lanes import Complexes, Doubles, by_frame, by_tile
from netrelay.scenario.plugins.blame import Method
from netrelay.scenario.plugins.draws import Random
from netrelay.scenario.plugins.links import LinkView


class Delivered(LinkView):
    """One flow's whole frames, from `source` to `destination`. `random` draws for each frame."""

    def __init__(self, delivery: base.Delivery, channels: ChannelReader) -> None:
        super().__init__(channels)
        self._delivery = delivery
        self.source, self.destination = delivery.flow.source, delivery.flow.destination
        self.random = Random(delivery.draws.state)

    @property
    def sent(self) -> NDArray[np.int64]:
        """The true data symbols, [frame, symbol]."""
        return by_frame(self._delivery.sent).astype(np.int64)

    @property
    def decided(self) -> NDArray[np.int64]:
        """The destination's decisions before any decoding, [frame, symbol]."""
        return by_frame(self._delivery.decided).astype(np.int64)

    @property
    def wrong_bits(self) -> NDArray[np.int64]:
        """Each frame's wrong information bits, after any decoding."""
        return by_frame(self._delivery.wrong_bits).astype(np.int64)

    @property
    def sinr(self) -> Doubles:
        """With `modulation: gaussian`, each frame's SINR from all that the destination heard."""
        if self._delivery.sinr is None:
            raise InputError("only ideal codes give a frame one SINR; use modulation: gaussian")
        return by_frame(self._delivery.sinr).astype(float)

    @property
    def points(self) -> Complexes:
        """The constellation, by symbol."""
        return self._delivery.modulation.points


class Metric(base.Metric):
    """A figure that a scenario lists under `metrics`: a mean over frames, with its interval.

    It is a probability unless it sets `is_probability = False`. `label` and `unit` name its axis.
    """

    sees_frames = True
    events = "such frames"

    def __init_subclass__(cls, **arguments: Any) -> None:
        super().__init_subclass__(**arguments)
        cls.is_bounded = cls.is_probability
        if "label" not in vars(cls) and "name" in vars(cls):
            cls.label = cls.name

    @abstractmethod
    def measure(self, delivered: Delivered) -> ArrayLike | tuple[ArrayLike, ArrayLike]:
        """Each frame's value; or its (hits, chances), for the ratio of their sums."""

    @override
    def count(self, delivery: base.Delivery, channels: ChannelReader) -> tuple[Doubles, Doubles]:
        measure, frames = Method("metric", self, "measure"), delivery.draws.lanes.frames
        answer = measure(Delivered(delivery, channels))
        hits, chances = answer if isinstance(answer, tuple) and len(answer) == 2 else (answer, 1)
        hits = measure.array(hits, "real numbers", {"[frame]": (frames,)}).astype(float)
        chances = measure.array(chances, "real numbers", {"[frame]": (frames,), "one": ()})
        chances = np.broadcast_to(chances, frames).astype(float)
        if (chances < 0).any():
            raise measure.fault("returned chances below 0; count them from 0 up")
        if self.is_bounded and ((hits < 0) | (hits > chances)).any():
            cure = "set is_probability = False if it is not a probability"
            raise measure.fault(f"returned a rate outside 0 to 1; {cure}")
        return by_tile(hits), by_tile(chances)
