"""Schedulers in plain NumPy."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import override

from netrelay.network.schedulers import base
from netrelay.network.send import Send
from netrelay.phy.channels.reader import ChannelReader
from netrelay.phy.lanes import TRUE, Lanes, Words, by_frame, by_tile
from netrelay.phy.streams import Draws
from netrelay.scenario.plugins.blame import Method
from netrelay.scenario.plugins.draws import Random
from netrelay.scenario.plugins.links import LinkView


class Contention(LinkView):
    """The scheduled `sends` of a `phase` (from 0) that is about to open, in `frames` frames.

    `memory` is a dictionary that lasts through these frames' phases. `random` draws for each frame.
    """

    def __init__(
        self,
        phase: int,
        sends: Sequence[Send],
        channels: ChannelReader,
        buffers: base.Buffers,
        draws: Draws,
        memory: dict[Any, Any],
    ) -> None:
        super().__init__(channels)
        self.phase, self.sends, self.memory, self._buffers = phase, tuple(sends), memory, buffers
        self.frames, self.random = draws.lanes.frames, Random(partial(draws.state, phase))

    def holds(self, node: str, flow: str) -> NDArray[np.bool_]:
        """For each frame, whether a node is the flow's source or would forward all of it."""
        return np.asarray(by_frame(self._buffers.holds(node, flow)).all(axis=1))


class Scheduler(base.Scheduler):
    """Decides in which frames each `scheduled` send goes ahead, at no cost and with no error.

    Set `exclusive = True` if it grants at most one send of a phase. Receivers then do not count the
    others as interference.
    """

    @abstractmethod
    def grants(self, contention: Contention) -> ArrayLike:
        """Booleans [frame, send]: which of `contention.sends` go ahead."""

    @override
    def arbiter(self, lanes: Lanes, draws: Draws) -> base.Arbiter:
        return _Arbiter(self, draws)


class _Arbiter(base.Arbiter):
    def __init__(self, scheduler: Scheduler, draws: Draws) -> None:
        self._grants, self._draws = Method("scheduler", scheduler, "grants"), draws
        self._exclusive = scheduler.exclusive

    @override
    def start(self) -> None:
        self._memory: dict[Any, Any] = {}

    @override
    def grant(
        self, phase: int, sends: Sequence[Send], channels: ChannelReader, buffers: base.Buffers
    ) -> Mapping[Send, Words]:
        contention = Contention(phase, sends, channels, buffers, self._draws, self._memory)
        shape = {"[frame, send]": (contention.frames, len(sends))}
        granted = self._grants.array(self._grants(contention), "booleans", shape)
        if self._exclusive and (granted.sum(axis=1) > 1).any():
            cure = "break ties, as argmax does, or remove exclusive = True"
            raise self._grants.fault(f"let several sends of phase {phase + 1} go at once; {cure}")
        masks = by_tile(granted) * TRUE
        return {send: masks[:, index, None] for index, send in enumerate(sends)}
