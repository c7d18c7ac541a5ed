"""What a coherent receiver undoes before its detector, which then sees ordinary branches."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray
from typing_extensions import override

from netrelay.engine.nodes.channel_state import ChannelState
from netrelay.engine.system import System
from netrelay.network.plan import FlowReception
from netrelay.phy.detectors.base import ChannelKnowledge, ReceivedSamples
from netrelay.phy.lanes import as_complex, as_samples
from netrelay.phy.modulations.base import Modulation


class Combiner(ABC):
    """Rewrites some branches of a stride."""

    @abstractmethod
    def combined(self, heard: ReceivedSamples, n_branches: int) -> ReceivedSamples:
        """The stride as the detector is to see it. Only the first `n_branches` have been heard."""


def combiners_for(
    reception: FlowReception, system: System, channel: ChannelState
) -> list[Combiner]:
    """Those that a flow's branches at a node call for, if any."""
    combiners: list[Combiner] = []
    superposed: dict[int, str] = {}
    halves: dict[tuple[int, int], dict[int, int]] = {}  # by phase and antenna: half to branch
    for index, branch in enumerate(reception.branches):
        rule = system.rules.get(branch.send.node)
        if branch.known and rule and not rule.regenerates:
            superposed[index] = branch.known[0]
        if branch.send.alamouti:
            halves.setdefault((branch.phase, branch.antenna), {})[branch.send.alamouti] = index
    if superposed:
        combiners.append(SelfInterferenceCanceller(superposed, channel, system.modulation))
    return combiners + [AlamoutiCombiner(own) for own in halves.values()]


class SelfInterferenceCanceller(Combiner):
    """Analog network coding: takes g x out of a branch, for the flow x that the node knows."""

    def __init__(
        self, known: Mapping[int, str], channel: ChannelState, modulation: Modulation
    ) -> None:
        self._known, self._channel = known, channel
        self._points = modulation.points.astype(np.complex64)

    @override
    def combined(self, heard: ReceivedSamples, n_branches: int) -> ReceivedSamples:
        assert heard.known is not None
        samples, known = heard.samples.copy(), heard.known.copy()
        for branch in (own for own in self._known if own < n_branches):
            gain = self._channel.path(branch, heard.stride, flow=self._known[branch]).gain
            samples[branch] -= as_samples(as_complex(gain) * self._points[known[branch]])
            known[branch] = 0
        every_one = not known.any()
        return heard._replace(samples=samples, known=None if every_one else known)


class AlamoutiCombiner(Combiner):
    """Separates the two symbols of Alamouti's code at one antenna.

    With the gains g1 and g2, of which a silent relay's is 0, a pair of samples is
    y1 = g1 x1 + g2 x2 and y2 = -g1 conj(x2) + g2 conj(x1). Then conj(g1) y1 + g2 conj(y2) and
    conj(g2) y1 - g1 conj(y2) are E x1 and E x2 plus noise, with E = |g1|^2 + |g2|^2. They go to the
    first relay's branch, as if over one link of gain sqrt(E), and the other's is emptied.
    """

    def __init__(self, branches: Mapping[int, int]) -> None:
        self._branches = branches  # by half of the code; one is missing if its link is blocked

    @override
    def combined(self, heard: ReceivedSamples, n_branches: int) -> ReceivedSamples:
        indices = list(self._branches.values())
        if max(indices) >= n_branches:
            return heard
        assert heard.channel is not None
        first, noise = indices[0], np.maximum(*(heard.channel.noises[indices[i]] for i in (0, -1)))
        y, (g1, g2) = as_complex(heard.samples[first]), (self._gain(heard, half) for half in (1, 2))
        odd, even = np.s_[:, ::2], np.s_[:, 1::2]
        matched, energy = np.empty_like(y), np.empty(y.shape, np.float32)
        # Each gain is taken at its own time, as fading may move between the two samples.
        matched[odd] = g1[odd].conj() * y[odd] + g2[even] * y[even].conj()
        matched[even] = g2[odd].conj() * y[odd] - g1[even] * y[even].conj()
        energy[odd] = np.abs(g1[odd]) ** 2 + np.abs(g2[even]) ** 2
        energy[even] = np.abs(g2[odd]) ** 2 + np.abs(g1[even]) ** 2
        samples, weights = heard.samples.copy(), heard.channel.weights.copy()
        samples[indices], weights[indices] = 0, 0
        samples[first] = as_samples(matched / np.sqrt(np.maximum(energy, 1e-30)))
        weights[first, :, :, :1] = np.sqrt(energy)[:, :, None] / noise
        noises = [
            noise if index in indices else own for index, own in enumerate(heard.channel.noises)
        ]
        present = {index: own for index, own in heard.present.items() if index not in indices}
        return heard._replace(
            samples=samples, channel=ChannelKnowledge(weights, noises), present=present
        )

    def _gain(self, heard: ReceivedSamples, half: int) -> NDArray[np.complex64]:
        assert heard.channel is not None
        if (branch := self._branches.get(half)) is None:
            return np.zeros_like(as_complex(heard.samples[0]))
        gain = as_complex(heard.channel.weights[branch] * heard.channel.noises[branch])
        spoken = heard.genie.active(branch)  # the receiver is told which relays take part
        return gain if spoken is None else gain * (spoken != 0)
