"""The SNR of one link under each law of fading. Means are plain ratios."""

from functools import lru_cache

import numpy as np
from scipy.special import gammainc, gammainccinv, i1e

from netrelay.analysis.snr import panels
from netrelay.analysis.snr.distribution import Distribution, Function, tabulated
from netrelay.phy.lanes import Doubles

_DEVIATIONS = np.arange(-14.0, 15.0)  # as far as a Gaussian's tail can matter

SILENCE = Distribution(lambda x: (x > 0).astype(float), [1e-30], np.ones_like)


@lru_cache(256)
def constant(snr: float) -> Distribution:
    """A link that does not fade."""
    knots = [snr * (1 - 1e-10), snr * (1 + 1e-10)]
    return Distribution(lambda x: (x > snr).astype(float), knots, lambda s: np.exp(-s * snr))


@lru_cache(256)
def nakagami(mean: float, m: float = 1) -> Distribution:
    """Nakagami-m fading, whose SNR is a Gamma variable of shape m. Rayleigh's has m = 1."""
    scale = mean / m
    return tabulated(
        lambda x: np.asarray(gammainc(m, x / scale), float),
        scale * float(gammainccinv(m, 1e-15)),
        lambda s: np.exp(-m * np.log1p(s * scale)),
    )


@lru_cache(256)
def rice(mean: float, line_of_sight_power: float) -> Distribution:
    """Rician fading, in which this share of the power does not fade: K / (K + 1)."""
    steady, scattered = mean * line_of_sight_power, mean * (1 - line_of_sight_power)
    if not steady or not scattered:
        return constant(mean) if steady else nakagami(mean)

    def mgf(s: Doubles) -> Doubles:
        return np.asarray(np.exp(-s * steady / (1 + s * scattered)) / (1 + s * scattered))

    return _with_scatter(constant(steady), scattered, mgf)


def outdated(old: Distribution, mean: float, correlation: float) -> Distribution:
    r"""The present SNR of a Rayleigh link of this mean, whose old SNR a choice has made `old`.

    The gain is :math:`h = \rho \hat h + \sqrt{1 - \rho^2} w`, with :math:`\rho` the `correlation`.
    """
    kept = correlation**2
    return old if kept == 1 else _with_scatter(old.scaled(max(kept, 1e-20)), mean * (1 - kept))


def _with_scatter(steady: Distribution, power: float, mgf: Function | None = None) -> Distribution:
    """|g + w|^2, where |g|^2 is `steady` and w is complex Gaussian with this power.

    With amplitudes a of g and b of the level, both in deviations of w's real part, the chance is
    1 - Q1(a, b). Integration by parts leaves only Q1's derivative, b I1(ab) exp(-(a^2 + b^2) / 2).
    """
    knots = np.sqrt(2 * steady.knots / power)

    def below(levels: Doubles) -> Doubles:
        b = np.sqrt(2 * levels / power)[:, None]
        near = np.maximum(b + _DEVIATIONS, 0)
        edges = np.sort(np.hstack([near, np.clip(knots, near[:, :1], near[:, -1:])]))
        a, b = panels.nodes_of(edges), b[:, :, None]
        slope = b * i1e(a * b) * np.exp(-((a - b) ** 2) / 2)
        parts = steady.below(a**2 * power / 2) * slope * panels.lengths(a)
        return np.asarray(parts.sum(axis=(1, 2)))

    return tabulated(below, (steady.top**0.5 + 6 * power**0.5) ** 2, mgf)
