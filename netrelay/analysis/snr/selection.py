"""The hops of the one relay that is chosen among several, whose links all fade independently.

Every distribution here is joint with one relay's being chosen, so the relays' add up to the whole.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.special import chndtr
from typing_extensions import override

from netrelay.analysis.snr import panels
from netrelay.analysis.snr.composition import Amplifier, amplified, edges_of, largest
from netrelay.analysis.snr.distribution import Distribution, tabulated
from netrelay.analysis.snr.fading import nakagami
from netrelay.phy.lanes import Doubles


@lru_cache(256)
def winning(own: Distribution, *rivals: Distribution) -> Distribution:
    """P(X < x, and X exceeds every rival)."""
    best = largest(rivals)
    edges = np.clip(np.union1d(own.knots, best.knots), own.knots[0], own.top)

    def below(levels: Doubles) -> Doubles:
        x = panels.nodes_of(np.minimum(edges, levels[:, None]))
        return panels.stieltjes(best.below(x), own.below(x))

    return tabulated(below, own.top) if rivals else own


class Candidate(ABC):
    """One relay under a rule of selection. X and Y are the SNRs of its first and second hops."""

    @abstractmethod
    def amplified(self, amplifier: Amplifier) -> Distribution:
        """The SNR from end to end, if it amplifies."""

    @abstractmethod
    def decoded(self, threshold: float) -> tuple[float, Distribution]:
        """P(X < threshold), and Y jointly with the opposite."""


class Partial(Candidate):
    """A relay that is chosen for its first hop, which `first` is joint with."""

    def __init__(self, first: Distribution, second: Distribution) -> None:
        self._first, self._second = first, second

    @override
    def amplified(self, amplifier: Amplifier) -> Distribution:
        return amplified(self._first, self._second, amplifier)

    @override
    def decoded(self, threshold: float) -> tuple[float, Distribution]:
        failure = self._first.chance_below(threshold)
        success = max(self._first.chance_below(np.inf) - failure, 0)
        return failure, Distribution(lambda y: success * self._second.below(y), self._second.knots)

    def weaker_hop(self) -> Distribution:
        """min(X, Y)."""
        first, second = self._first, self._second
        chosen = first.chance_below(np.inf)
        return tabulated(
            lambda t: first.below(t) + (chosen - first.below(t)) * second.below(t),
            min(first.top, second.top),
        )


class MaxMin(Candidate):
    """A relay that is chosen if min(X, Y) exceeds each of `rivals`, the others' weaker hops.

    Each probability is two integrals over the weaker hop's SNR z: one in which that is the first
    hop, and one in which it is the second. The other hop then lies between z and some limit.
    """

    def __init__(
        self, first: Distribution, second: Distribution, rivals: Sequence[Distribution]
    ) -> None:
        self._first, self._second, self._best = first, second, largest(rivals)
        self._knots = np.concatenate([first.knots, second.knots, self._best.knots])

    def _nodes(self, weaker: Distribution, *kinks: Doubles, end: Doubles) -> Doubles:
        edges = edges_of(self._knots, *kinks, end, within=weaker)
        return panels.nodes_of(np.minimum(edges, end))

    def _chance(self, weaker: Distribution, z: Doubles, other: Doubles) -> Doubles:
        return panels.stieltjes(self._best.below(z) * np.maximum(other, 0), weaker.below(z))

    @override
    def amplified(self, amplifier: Amplifier) -> Distribution:
        first, second = self._first, self._second
        halves = [
            (first, second, amplifier.first_limit, amplifier.second_limit),
            (second, first, amplifier.second_limit, amplifier.first_limit),
        ]

        def below(levels: Doubles) -> Doubles:
            t, chance = levels[:, None], np.zeros_like(levels)
            for weaker, other, own_limit, other_limit in halves:
                z = self._nodes(weaker, own_limit(t, other.knots), end=amplifier.equal_hops(t))
                between = other.below(other_limit(t[:, :, None], z)) - other.below(z)
                chance += self._chance(weaker, z, between)
            return chance

        return tabulated(below, amplifier.snr(first.top, second.top))

    @override
    def decoded(self, threshold: float) -> tuple[float, Distribution]:
        first, second, level = self._first, self._second, np.array([[threshold]])
        x, y = self._nodes(first, end=level), self._nodes(second, end=level)
        failure = self._chance(first, x, 1 - second.below(x))
        failure += self._chance(second, y, first.chance_below(threshold) - first.below(y))

        def below(levels: Doubles) -> Doubles:
            t = levels[:, None]
            y = self._nodes(second, level, end=t)
            chance = self._chance(second, y, 1 - first.below(np.maximum(y, threshold)))
            x = panels.nodes_of(np.maximum(np.minimum(np.sort(self._knots), t), threshold))
            between = np.maximum(second.below(t)[:, :, None] - second.below(x), 0)
            decodes = first.below(x) - first.chance_below(threshold)
            return np.asarray(chance + panels.stieltjes(self._best.below(x) * between, decodes))

        return float(failure[0]), tabulated(below, second.top)


def outdated_max_min_outage(
    means: Sequence[tuple[float, float]], correlation: float, threshold: float
) -> float:
    """P(min(X, Y) < threshold) at the relay whose weaker hop was the best, in Rayleigh fading.

    `means` has each relay's two mean SNRs, and `correlation`, under 1, is that of each complex
    gain with its old value. A relay contributes the integral of H dW, where W(z) is the chance
    that all its rivals were under z, and H(z) that both its hops were over z and one now fails.
    """
    kept, outage = correlation**2, 0.0
    weaker = [nakagami(1 / (1 / first + 1 / second)) for first, second in means]
    for own in dict.fromkeys(means):
        index = means.index(own)
        best = largest(weaker[:index] + weaker[index + 1 :])
        knots = [best.knots]
        for mean in own:
            # The old SNRs around which a hop's chance of failing drops.
            amplitudes = threshold**0.5 + np.arange(-12, 13) * (mean * (1 - kept) / 2) ** 0.5
            knots += [nakagami(mean).knots, amplitudes[amplitudes > 0] ** 2 / max(kept, 1e-20)]
        z = panels.nodes_of(np.unique(np.minimum(np.concatenate(knots), 40 * max(own))))
        fails_x, fails_y = (_over_and_failing(z, mean, kept, threshold) for mean in own)
        over_x, over_y = (np.exp(-z / mean) for mean in own)
        either = fails_x * over_y + (over_x - fails_x) * fails_y
        outage += means.count(own) * float(panels.stieltjes(either, best.below(z)))
    return outage


def _over_and_failing(z: Doubles, mean: float, kept: float, threshold: float) -> Doubles:
    """P(the old SNR > z, and the present one < threshold)."""
    variance = mean * (1 - kept) / 2
    level, centre = threshold / variance, kept * z / variance
    lead = np.sqrt(centre) - level**0.5
    fails, near = (lead < 0) * 1.0, np.abs(lead) < 14
    fails[near] = chndtr(level, 2, centre[near])
    return panels.remainders(fails * np.exp(-z / mean) / mean, z)
