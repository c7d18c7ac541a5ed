"""The scheduler behind `unless_acked`."""

from collections.abc import Mapping, Sequence

import numpy as np
from typing_extensions import override

from netrelay.network.schedulers.base import Arbiter, Buffers, Scheduler
from netrelay.network.send import Send
from netrelay.phy.channels.reader import ChannelReader
from netrelay.phy.lanes import Lanes, Words
from netrelay.phy.streams import Draws


class Acknowledgements(Scheduler):
    """Cancels a send wherever all the nodes in its `unless_acked` acknowledge."""

    name = "acknowledgements"
    whole_frames = False

    @override
    def arbiter(self, lanes: Lanes, draws: Draws) -> Arbiter:
        return _UnlessAcknowledged()


class _UnlessAcknowledged(Arbiter):
    @override
    def grant(
        self, phase: int, sends: Sequence[Send], channels: ChannelReader, buffers: Buffers
    ) -> Mapping[Send, Words]:
        return {send: np.invert(buffers.acknowledged(send)) for send in sends}
