"""Selection and equal-gain combining, the simpler rivals of maximal-ratio combining."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import reduce

import numpy as np
from typing_extensions import override

from netrelay.phy.detectors.base import Branch, ChannelKnowledge
from netrelay.phy.detectors.combining import distinct_slots
from netrelay.phy.detectors.near_ml import Mrc
from netrelay.phy.lanes import Floats, Words, power_of
from netrelay.phy.modulations.base import Modulation

_LEAST_FACTOR = np.float32(1e-20)


class _Reweighted(Mrc):
    """Maximal-ratio combining in which each branch's log-likelihood is multiplied by a factor."""

    formulas = None

    @override
    def objection(self, modulation: Modulation) -> str | None:
        if modulation.coherent or modulation.ideal_rate:
            return None
        cause = f"{self.name} needs each branch's gain, which only coherent receivers know"
        return f"{cause}; use modulation: psk or qam, or detector: {modulation.usual_detector}"

    @override
    def combining(self, branches: Sequence[Branch]) -> str | None:
        return self.name

    @abstractmethod
    def factors(self, snrs: Floats) -> Floats:
        """Each branch's factor, from its SNR |g|^2 / N, which is 0 where it is not in use.

        Both are [branch, tile, slot, 1, lane].
        """

    @override
    def weighting(self, channel: ChannelKnowledge, in_use: list[Words | None]) -> ChannelKnowledge:
        if len(in_use) == 1:
            return channel
        weights, snrs = distinct_slots(channel.weights), []
        for weight, noise, mask in zip(weights, channel.noises, in_use, strict=True):
            snr = power_of(weight) * noise  # as the weight is g / N
            snrs.append(snr if mask is None else snr * (mask[:, :, None] != 0))
        factors = self.factors(np.array(np.broadcast_arrays(*snrs)))
        divisors = np.where(factors < _LEAST_FACTOR, np.float32(1), factors)
        noises = [noise / own for noise, own in zip(channel.noises, divisors, strict=True)]
        return ChannelKnowledge(np.broadcast_to(weights * factors, channel.weights.shape), noises)


class Sc(_Reweighted):
    r"""Selection combining: each symbol is decided from the best branch alone.

    The best is that with the largest SNR :math:`|g|^2 / N` among those that pass their gates, for
    a gain :math:`g` and a noise power :math:`N`. It need not have the largest sample.
    """

    name = "sc"

    @override
    def combined_snr(self, snrs: Sequence[Floats]) -> Floats | None:
        return reduce(np.maximum, snrs)

    @override
    def factors(self, snrs: Floats) -> Floats:
        return np.asarray(np.equal.outer(np.arange(len(snrs)), snrs.argmax(axis=0)), np.float32)


class Egc(_Reweighted):
    r"""Equal-gain combining: the branches are brought to one phase and added.

    Each of the :math:`n` branches that pass their gates is first scaled to unit noise. With
    :math:`\gamma_b = |g_b|^2 / N_b`, their sum has the SNR

    .. math:: \Big(\sum_b \sqrt{\gamma_b}\Big)^2 \Big/ n.
    """

    name = "egc"

    @override
    def combined_snr(self, snrs: Sequence[Floats]) -> Floats | None:
        if len(snrs) == 1:
            return snrs[0]
        heard = sum((snr > 0).astype(np.float32) for snr in snrs)  # a silent relay adds no noise
        return np.asarray(np.square(sum(map(np.sqrt, snrs))) / np.maximum(heard, 1))

    @override
    def factors(self, snrs: Floats) -> Floats:
        # Dividing by its amplitude undoes a branch's weight, and the mean keeps the LLRs true.
        amplitudes, heard = np.sqrt(snrs), snrs > 0
        mean = sum(amplitudes) / np.maximum(heard.sum(axis=0, dtype=np.float32), 1)
        return np.asarray(np.divide(mean, amplitudes, out=np.zeros_like(snrs), where=heard))
