"""The channel as coherent receivers know it: exactly, unless a link has a `csi_error`."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from netrelay.engine.air.link import Link
from netrelay.engine.branches import interference
from netrelay.engine.links import Ends
from netrelay.engine.system import System
from netrelay.engine.truth import Path, Truth
from netrelay.network.plan import FlowReception
from netrelay.phy.detectors.base import ChannelKnowledge
from netrelay.phy.lanes import Floats, Lanes, Stride, power_of


class ChannelState:
    """Each branch's gain g from the last node that encoded it, and its noise power N.

    Through an amplifying relay whose output has the gain g1 and the noise N1, and then a link of
    gain g2, these are g = g1 g2 and N = 1 + |g2|^2 N1. Interference adds its mean power,
    and a link's distortion adds evm^2 |g2|^2. Every gain is the one that the receiver believes.

    If every link holds still, these are worked out for one slot, which then stands for them all.
    """

    def __init__(
        self,
        reception: FlowReception,
        system: System,
        lanes: Lanes,
        links: Mapping[Ends, Link],
        truth: Truth,
    ) -> None:
        node, self._branches, self._truth = reception.node, reception.branches, truth
        self._links = [links[Ends.of(b.send.node, node, b.antenna)] for b in self._branches]
        self._noises = [
            1 + interference(system.plan, system.links, b, node) for b in self._branches
        ]
        channels = (system.links.channel_of(*ends) for ends in system.plan.all_paths)
        self._is_still = all(c.sampler == "block" or c.line_of_sight_power == 1 for c in channels)
        if self._is_still:
            lanes = replace(lanes, stride=1)
        self.heard_at = [0.0] * len(self._branches)  # SimPy's time, in the current stride
        self._ones, self._gain = lanes.samples(), lanes.samples()
        self._ones[lanes.stride][:, :, 0] = 1  # and so in its shorter views
        self._flow, self._partner = reception.flow, None
        if reception.partner:
            self._partner = ChannelState(reception.partner, system, lanes, links, truth)
            self._partner.heard_at = self.heard_at
        self._weights = lanes.samples(len(self._branches))

    def _slots(self, stride: Stride) -> int:
        return 1 if self._is_still else stride.count

    def path(
        self, branch: int, stride: Stride, out: Floats | None = None, flow: str | None = None
    ) -> Path:
        """One branch's g and N, at the time when it was heard. Both broadcast against samples.

        An amplified superposition has a gain for each `flow` in it; by default, the wanted one's.
        """
        gain = self._gain[self._slots(stride)] if out is None else out
        link, tick = self._links[branch], self.heard_at[branch]
        link.estimate(tick, self._ones[self._slots(stride)], gain)
        noise = np.full((1, 1, 1, 1), self._noises[branch], np.float32)
        if link.distortion:
            noise = noise + power_of(gain) * np.float32(link.distortion)
        if before := self._truth.amplified.get((self._branches[branch].signal, flow or self._flow)):
            noise = noise + power_of(gain) * before.noise
            link.estimate(tick, before.gain, gain)
        return Path(gain, noise)

    def paths(self, branch: int, stride: Stride) -> dict[str, Path]:
        """By flow: the wanted one's path, and that of any received jointly, with their common N."""
        own = self.path(branch, stride)
        if self._partner is None:
            return {self._flow: own}
        other = self._partner.path(branch, stride)
        noise = own.noise + other.noise - np.float32(self._noises[branch])
        return {self._flow: Path(own.gain, noise), self._partner._flow: Path(other.gain, noise)}

    def knowledge(self, n_branches: int, stride: Stride) -> ChannelKnowledge:
        """Of the first few branches. The others are yet to be heard."""
        weights: Floats = self._weights[self._slots(stride)]
        noises = [np.ones((1, 1, 1, 1), np.float32)] * len(weights)
        if self._partner:
            others: Floats = self._partner._weights[self._slots(stride)]
            for branch in range(n_branches):
                own, other = self.paths(branch, stride).values()
                weights[branch], others[branch] = own.gain / own.noise, other.gain / own.noise
                noises[branch] = own.noise
            return ChannelKnowledge(_spread(weights, stride), noises, _spread(others, stride))
        for branch in range(n_branches):
            gain, noises[branch] = self.path(branch, stride, weights[branch])
            if noises[branch].size > 1 or noises[branch] != 1:
                gain /= noises[branch]
        return ChannelKnowledge(_spread(weights, stride), noises)


def _spread(weights: Floats, stride: Stride) -> Floats:
    """With an entry for every slot. If one serves them all, this is a view that costs nothing."""
    return np.broadcast_to(weights, (*weights.shape[:2], stride.count, *weights.shape[3:]))
