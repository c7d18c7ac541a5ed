"""The signal and noise at a chain of autocorrelation receivers joined by amplifying relays.

These are eqs. (4.6), (4.7) and (A.11) of Hamdi, "Multiple-differential encoding for multi-hop
amplify-and-forward relaying in IR-UWB systems", 2010, rescaled at each hop against overflow.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

from netrelay.phy.lanes import Doubles
from netrelay.phy.uwb.signals import PulseFormat, captured_energies


class Moments(NamedTuple):
    """Numbers, or arrays with one for each frame."""

    power: Any  # of the last correlator's output
    snr: Any  # the effective SNR: that output's squared mean over its variance


def chain_moments(energies: Iterable[Any], dimensions: float) -> Moments:
    """`energies` are those that each hop's receiver captures from a symbol, over N0."""
    signal, variance, covariance, power = 1.0, 0.0, 0.0, 1.0
    for g in energies:
        signal, variance, covariance = (
            (g * signal) ** 2,
            g**2 * (2 * signal * (variance + covariance) + variance**2)
            + g * (signal + variance)
            + dimensions / 4,
            g**2 * signal * (variance + 2 * covariance) + g * signal / 2,
        )
        power = signal + variance
        signal, variance, covariance = signal / power, variance / power, covariance / power
    return Moments(power, signal / variance)


def mean_captured_energy(air: PulseFormat) -> float:
    return float(captured_energies(air).mean(dtype=float)) if air.model else 1.0


def effective_snr_of_shares(
    air: PulseFormat, powers: Doubles, shares: Doubles | float = 1
) -> float:
    """At the end of amplifying relays, with each hop's mean captured energy and these powers."""
    energies = (air.pulses * mean_captured_energy(air) * powers * shares).clip(1e-15).tolist()
    if air.fingers:
        return 1 / math.expm1(min(sum(math.log1p(1 / (2 * energy)) for energy in energies), 700))
    return float(chain_moments(energies, air.dimensions).snr)
