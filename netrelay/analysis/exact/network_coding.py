"""Physical-layer network coding of BPSK, after Zhang, Liew and Lam (2006).

The relay hears gA xA + gB xB + n, finds the nearest of the four points, and sends on xA xB.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, owens_t

from netrelay.analysis.snr import panels
from netrelay.phy.lanes import Doubles

_ANGLES = panels.nodes_of(np.array([0, 0.1, 0.5, np.pi / 2]))
_FAR = 14  # deviations of the noise, beyond which a stronger signal changes nothing


class Uplink(NamedTuple):
    """A terminal's link: amplitudes sqrt(2 SNR) at the relay, with their probabilities."""

    amplitudes: Doubles
    weights: Doubles

    @classmethod
    def steady(cls, snr: float) -> "Uplink":
        """Without fading."""
        return cls(np.sqrt([2 * snr]), np.ones(1))

    @classmethod
    def rayleigh(cls, mean: float, downlink_ratio: float) -> "Uplink":
        """With nodes for errors on the way up, and on the way down at this ratio of the SNR."""
        scales = np.minimum([_FAR, _FAR / downlink_ratio**0.5], 8.5 * mean**0.5)
        edges = [0.0]
        for edge in np.sort(np.outer(scales, [0.12, 0.3, 0.55, 1]), axis=None):
            if edge > 1.4 * edges[-1]:
                edges.append(edge)
        edges[-1] = scales.max()
        a = panels.nodes_of(np.array(edges))
        weights = a / mean * np.exp(-(a**2) / (2 * mean)) * panels.lengths(a)
        beyond = np.exp(-(edges[-1] ** 2) / (2 * mean))
        return cls(np.append(a[a > 0], 3 * edges[-1]), np.append(weights[a > 0], beyond))


def _both_exceed(h: Doubles, k: Doubles, r: Doubles) -> Doubles:
    """P(U > h, V > k) for standard normals of correlation r, by Owen's T function."""
    h, k = (np.where(own == 0, 1e-12, own) for own in (h, k))
    root = np.sqrt(np.maximum(1 - r**2, 1e-24))
    # Q(h) / 2 and Q(k) / 2, less a half if the signs differ, in a form that does not cancel.
    halves = (np.sign(h) * ndtr(-np.abs(h)) + np.sign(k) * ndtr(-np.abs(k))) / 2
    owen = owens_t(h, (k - r * h) / (h * root)) + owens_t(k, (h - r * k) / (k * root))
    return np.asarray(halves + ((h < 0) & (k < 0)) - owen)


def _relay_errors(a: Doubles, b: Doubles, r: Doubles) -> Doubles:
    """At amplitudes a and b, with r >= 0 the cosine between the gains.

    The points +-(gA + gB) are then the outer ones, and each is nearest within a wedge.
    """
    leaves_outer = ndtr(-a) + ndtr(-b) - _both_exceed(a, b, r)
    reaches_opposite = _both_exceed(a + 2 * b * r, b + 2 * a * r, r)
    inner_to_outer = _both_exceed(b, 2 * b * r - a, r) + _both_exceed(a, 2 * a * r - b, r)
    return np.asarray(leaves_outer - reaches_opposite + inner_to_outer) / 2


def pnc_error_rates(
    uplinks: tuple[Uplink, Uplink], downlink_ratios: tuple[float, float], aligned: bool
) -> tuple[float, float, float]:
    """The BER of the product at the relay, and of the other's data at each terminal.

    The relay answers over the same fades, at `downlink_ratios` times each uplink's SNR. The gains'
    phases are `aligned`, or else independent and uniform.
    """
    first, second = uplinks
    a, b = first.amplitudes[:, None], second.amplitudes[None, :]
    if aligned:
        relay = _relay_errors(a, b, np.ones(1))
    else:
        by_angle = _relay_errors(a[..., None], b[..., None], np.cos(_ANGLES.ravel()))
        relay = by_angle @ panels.lengths(_ANGLES).ravel() / (np.pi / 2)
    down_a, down_b = ndtr(-a * downlink_ratios[0] ** 0.5), ndtr(-b * downlink_ratios[1] ** 0.5)
    at_relay, at_a, at_b = (
        float(first.weights @ (relay + down - 2 * relay * down) @ second.weights)
        for down in (0, down_a, down_b)
    )
    return at_relay, at_a, at_b
