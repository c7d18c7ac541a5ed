"""What combiners and relays make of independent SNRs."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from netrelay.analysis.snr import panels
from netrelay.analysis.snr.distribution import Distribution, tabulated
from netrelay.analysis.snr.fading import SILENCE
from netrelay.phy.lanes import Doubles

# From a level t and one SNR, the value under which the other must lie for the result to be under t.
Limit = Callable[[Doubles, Doubles], Doubles]
_UNREACHABLE = 1e100


class Amplifier(NamedTuple):
    """The SNR x y / (a x + b y + c) through an amplifying relay whose hops have SNRs x and y.

    The defaults are those of a variable gain.
    """

    a: float = 1
    b: float = 1
    c: float = 1

    @classmethod
    def of_fixed_gain(cls, mean_input: float) -> "Amplifier":
        """A relay that scales by its mean input SNR: x y / (y + E[x] + 1)."""
        return cls(0, 1, mean_input + 1)

    def snr(self, x: float, y: float) -> float:
        """From end to end."""
        return x * y / (self.a * x + self.b * y + self.c)

    def second_limit(self, level: Doubles, x: Doubles) -> Doubles:
        """The y that gives this level."""
        return _quotient(level * (self.a * x + self.c), x - level * self.b)

    def first_limit(self, level: Doubles, y: Doubles) -> Doubles:
        """The x that gives this level."""
        return _quotient(level * (self.b * y + self.c), y - level * self.a)

    def equal_hops(self, level: Doubles) -> Doubles:
        """The x = y that gives this level."""
        half = level * (self.a + self.b) / 2
        return np.asarray(half + np.sqrt(half**2 + level * self.c))


def _quotient(top: Doubles, bottom: Doubles) -> Doubles:
    return np.asarray(top / np.maximum(bottom, top / _UNREACHABLE))


def edges_of(*knots: Doubles, within: Distribution) -> Doubles:
    """Sorted edges [level, edge] over a distribution's range, from knots [n] or [level, n]."""
    rows = max(len(own) for own in knots if own.ndim == 2)
    joined = np.hstack([np.broadcast_to(own, (rows, own.shape[-1])) for own in knots])
    return np.sort(np.clip(joined, within.knots[0], within.top))


def _composed(
    first: Distribution, second: Distribution, limits: tuple[Limit, Limit], top: float
) -> Distribution:
    """P(h(X, Y) < t) = E[F_Y(limit(t, X))], for an h that rises with both."""
    first_limit, second_limit = limits

    def below(levels: Doubles) -> Doubles:
        t = levels[:, None]
        # Past this edge not even an atom at Y = 0 keeps the result under t.
        last = first_limit(t, np.zeros(1)) * (1 + 1e-12)
        edges = edges_of(first.knots, first_limit(t, second.knots), last, within=first)
        x = panels.nodes_of(edges)
        return panels.stieltjes(second.below(second_limit(t[:, :, None], x)), first.below(x))

    return tabulated(below, top)


@lru_cache(256)
def amplified(first: Distribution, second: Distribution, amplifier: Amplifier) -> Distribution:
    """Two hops in series, joined by an amplifying relay."""
    limits = amplifier.first_limit, amplifier.second_limit
    return _composed(first, second, limits, amplifier.snr(first.top, second.top))


@lru_cache(256)
def _pair(first: Distribution, second: Distribution, power: float) -> Distribution:
    """(X^p + Y^p)^(1/p): SNRs add for p = 1, and amplitudes for p = 1/2."""

    def limit(level: Doubles, other: Doubles) -> Doubles:
        return np.asarray(np.maximum(level**power - other**power, 0) ** (1 / power))

    top = (first.top**power + second.top**power) ** (1 / power)
    return _composed(first, second, (limit, limit), top)


def _sum(parts: Sequence[Distribution], power: float) -> Distribution:
    # By halves, so that the cache serves equal branches.
    if len(parts) < 2:
        return parts[0] if parts else SILENCE
    half = len(parts) // 2
    return _pair(_sum(parts[:half], power), _sum(parts[half:], power), power)


def total(parts: Sequence[Distribution]) -> Distribution:
    """The sum, which maximal-ratio combining gives. That of no parts is 0."""
    return _sum(parts, 1)


def equal_gain(parts: Sequence[Distribution]) -> Distribution:
    """The square of the amplitudes' sum, over their number: equal-gain combining."""
    return _sum(parts, 0.5).scaled(1 / len(parts))


def largest(parts: Sequence[Distribution]) -> Distribution:
    """The maximum, which selection gives. That of no parts is 0."""
    if len(parts) < 2:
        return parts[0] if parts else SILENCE
    return tabulated(
        lambda x: np.prod([part.below(x) for part in parts], axis=0),
        max(part.top for part in parts),
    )


@lru_cache(256)
def least(*parts: Distribution) -> Distribution:
    """The minimum, which limits a route whose relays must all decode."""

    def below(x: Doubles) -> Doubles:
        chance = np.zeros_like(x)
        for part in parts:
            chance += (1 - chance) * part.below(x)
        return chance

    return parts[0] if len(parts) == 1 else tabulated(below, min(part.top for part in parts))


def split(snr: Distribution, level: float) -> tuple[Distribution, Distribution]:
    """X jointly with its being under a level, and jointly with its reaching it."""
    knots, under = np.append(snr.knots, level), snr.chance_below(level)
    return (
        Distribution(lambda x: snr.below(np.minimum(x, level)), np.minimum(knots, level)),
        Distribution(lambda x: np.maximum(snr.below(x) - under, 0), knots),
    )


def mixture(cases: Sequence[tuple[float, Distribution]]) -> Distribution:
    """One of several distributions, each with its probability."""
    weights: dict[Distribution, float] = {}
    for weight, case in cases:
        weights[case] = weights.get(case, 0) + weight
    return tabulated(
        lambda x: np.sum([weight * case.below(x) for case, weight in weights.items()], axis=0),
        max(case.top for case in weights),
    )


@lru_cache(256)
def sometimes(snr: Distribution, silence: float) -> Distribution:
    """A branch that is absent with the probability `silence`, whatever its own SNR."""
    return Distribution(
        lambda x: silence * (x > 0) + (1 - silence) * snr.below(x),
        np.union1d(snr.knots, math.exp(-2) ** np.arange(8, 18) * min(snr.top, 1)),
        lambda s: silence + (1 - silence) * snr.mgf(s),
    )


@lru_cache(256)
def distorted(snr: Distribution, evm: float) -> Distribution:
    """X / (evm^2 X + 1): transceivers add noise in proportion to the signal."""
    if not evm:
        return snr
    return tabulated(
        lambda x: snr.below(_quotient(x, 1 - evm**2 * x)), snr.top / (evm**2 * snr.top + 1)
    )
