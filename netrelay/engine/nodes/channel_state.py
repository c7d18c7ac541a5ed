"""The exact channel, which coherent receivers are given."""

import numpy as np

from netrelay.engine.branches import interference
from netrelay.engine.links import Ends
from netrelay.engine.nodes.context import Context
from netrelay.engine.truth import Path
from netrelay.network.plan import FlowReception
from netrelay.phy.detectors.base import ChannelKnowledge
from netrelay.phy.lanes import Floats, Stride, power_of


class ChannelState:
    """Each branch's gain from the last node that encoded it, and its noise power."""

    def __init__(self, reception: FlowReception, context: Context) -> None:
        self._reception, self._context = reception, context
        self.heard_at: dict[int, int] = {}
        self._noises = [
            1 + interference(context.system, h, reception.node) for h in reception.branches
        ]
        self._ones, self._gain = context.lanes.samples(), context.lanes.samples()
        self._ones[context.lanes.stride][:, :, 0] = 1  # and so in its shorter views
        self._matched = context.lanes.samples(len(reception.branches))

    def path(self, branch: int, stride: Stride, out: Floats | None = None) -> Path:
        heard_branch, medium = self._reception.branches[branch], self._context.medium
        ends = (
            self.heard_at[branch],
            Ends.of(heard_branch.send.node, self._reception.node, heard_branch.antenna),
        )
        ones, gain = self._ones[stride.count], self._gain[stride.count] if out is None else out
        medium.fade(*ends, ones, gain)
        noise = np.full((1, 1, 1, 1), self._noises[branch], np.float32)
        if before := self._context.truth.amplified.get(heard_branch.signal):
            noise = noise + power_of(gain) * before.noise
            medium.fade(*ends, before.gain, gain)
        return Path(gain, noise)

    def matched(self, branches: int, stride: Stride) -> ChannelKnowledge:
        """Of the first few branches. The others are yet to be heard."""
        matched: Floats = self._matched[stride.count]
        noises = [np.ones((1, 1, 1, 1), np.float32)] * len(matched)
        for branch in range(branches):
            gain, noise = self.path(branch, stride, matched[branch])
            noises[branch] = noise
            if noise.size > 1 or noise != 1:
                gain /= noise
        return ChannelKnowledge(matched, noises)
