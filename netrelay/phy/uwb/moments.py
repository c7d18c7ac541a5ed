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
    """What the last correlator of a chain puts out: numbers, or arrays with one for each frame."""

    power: Any  # of the last correlator's output
    snr: Any  # the effective SNR: that output's squared mean over its variance


def chain_moments(energies: Iterable[Any], dimensions: float) -> Moments:
    """The power and effective SNR of a chain's output.

    `energies` are those that each hop's receiver captures from a symbol, over N0, and `dimensions`
    is 2 W Ti Nf. From hop to hop it carries the signal's power, the noise's variance, and the
    covariance term between neighbouring symbols.
    """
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
    """The mean share of a pulse's energy that falls in the receiver's window or fingers."""
    return float(captured_energies(air).mean(dtype=float)) if air.model else 1.0


def effective_snr_of_shares(
    air: PulseFormat, powers: Doubles, shares: Doubles | float = 1
) -> float:
    """The effective SNR at the end of amplifying relays, if each hop captures its mean energy.

    `powers`, [hop], are the received energies of a pulse over N0 at a share of 1. For Rakes, whose
    hops have the SNRs g_i, it is 1 / (product of (1 + 1 / g_i) - 1).
    """
    energies = (air.pulses * mean_captured_energy(air) * powers * shares).clip(1e-15).tolist()
    if air.fingers:
        return 1 / math.expm1(min(sum(math.log1p(1 / (2 * energy)) for energy in energies), 700))
    return float(chain_moments(energies, air.dimensions).snr)
