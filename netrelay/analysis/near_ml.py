"""Closed forms for Rayleigh links and near-ML detectors, after Lu and Mow, with errors repaired."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import gammaln, kve, xlogy

from netrelay.phy.channels.base import Channel
from netrelay.phy.detectors.near_ml import cap
from netrelay.phy.modulations.base import Modulation, rayleigh_ser


def equivalent_snr(first: float, second: float, correlation: float = 1) -> float:
    """The SNR of the coherent link that errs as a comparison of two samples at these SNRs does."""
    both = first * second
    return correlation**2 * both / (1 + first + second + (1 - correlation**2) * both)


def comparisons(modulation: Modulation, symbols: int) -> list[tuple[float, float, int]]:
    """The kinds of data symbol in a frame: their share, power and lag from the reference."""
    length, reference, normal = modulation.blocks
    whole, extra = divmod(symbols, length)
    kinds = [(whole / symbols, reference, length)] if whole else []
    lags = range(1, min(length - 1, symbols) + 1)
    return kinds + [((whole + (lag <= extra)) / symbols, normal, lag) for lag in lags]


def link_ser(modulation: Modulation, channel: Channel, snr: float, symbols: int) -> float:
    """The exact SER of one link."""
    order = modulation.order
    if modulation.coherent:
        return rayleigh_ser(order, snr)
    kinds = comparisons(modulation, symbols)
    correlations = channel.correlation(np.array([lag for _, _, lag in kinds], float))
    total = 0.0
    for (share, power, _), rho in zip(kinds, correlations.tolist(), strict=True):
        equivalent = equivalent_snr(snr * modulation.blocks.reference_power, snr * power, rho)
        total += share * (rayleigh_ser if rho >= 0 else _reversed_ser)(order, equivalent)
    return total


def _reversed_ser(order: int, snr: float) -> float:
    """The SER when the reference points the wrong way."""
    s = snr * math.sin(math.pi / order) ** 2
    mu = math.sqrt(s / (1 + s))
    return 1 - 1 / order + mu * (0.5 - math.atan(mu / math.tan(math.pi / order)) / math.pi)


def combined_ser(order: int, snrs: Sequence[float]) -> float:
    """The SER of coherent maximal-ratio combining."""
    from scipy.integrate import quad  # slow to import, and most runs draw no theory

    gains = np.array(snrs) * math.sin(math.pi / order) ** 2

    def integrand(angle: float) -> float:
        return math.exp(-np.log1p(gains / math.sin(angle) ** 2).sum())

    return float(quad(integrand, 0, math.pi * (1 - 1 / order), epsabs=0, epsrel=1e-9)[0]) / math.pi


def error_free_ser(modulation: Modulation, snrs: Sequence[float], symbols: int) -> float:
    """The exact SER in block fading, with every relay known to be right.

    Differential links must have equal SNRs, or the detector's weights are not quite optimal.
    """
    if modulation.coherent:
        return combined_ser(modulation.order, snrs)
    length, reference, normal = modulation.blocks
    share = symbols // length / symbols
    return sum(
        weight
        * combined_ser(modulation.order, [equivalent_snr(g * reference, g * p) for g in snrs])
        for weight, p in ((share, reference), (1 - share, normal))
    )


def _mean_q(mean: float, offset: float) -> float:
    """E Q(sqrt(z) + offset / sqrt(z)), for exponential z."""
    mu = math.sqrt(mean / (2 + mean))
    shortfall = 2 / ((2 + mean) * (1 + mu))  # 1 - mu
    if offset >= 0:
        return shortfall / 2 * math.exp(-offset * (1 / mu + 1))
    return shortfall / 2 - (1 + mu) / 2 * math.expm1(offset * shortfall / mu)


def one_relay_ser(modulation: Modulation, direct: float, relayed: float, epsilon: float) -> float:
    """Eqs. (21) and (25), averaged over the fades and over both kinds of symbol."""
    order, total = modulation.order, 0.0
    offset, neighbours = cap(order, epsilon) / 2, min(order - 1, 2)
    for share, phi in modulation.efficiencies:
        gain = phi * math.sin(math.pi / order) ** 2
        both = combined_ser(2, [gain * direct, gain * relayed])
        right = both + _mean_q(2 * gain * direct, offset)
        wrong = _mean_q(2 * gain * direct, 0) + _mean_q(2 * gain * direct, -offset) / (order - 1)
        total += share * neighbours * ((1 - epsilon) * right + epsilon * wrong)
    return total


def _log_bessel(order: int, x: float) -> float:
    """ln K(order, x), by a recurrence that cannot overflow."""
    log, ratio = math.log(kve(0, x)) - x, float(kve(1, x) / kve(0, x))
    for n in range(1, order + 1):
        log, ratio = log + math.log(ratio), 1 / ratio + 2 * n / x
    return log


def many_relays_ser(
    order: int, relays: int, direct: float, relayed: float, epsilon: float
) -> float:
    """Eqs. (37) and (40), for DPSK with one SNR on every relay link."""
    eta, sine2 = max(2 * cap(order, epsilon), 1e-9), math.sin(math.pi / order) ** 2

    def log_choose(count: int) -> float:
        return float(gammaln(relays + 1) - gammaln(count + 1) - gammaln(relays - count + 1))

    total = 0.0
    for m in range(relays):  # every relay is right, and m branches are under their cap
        mean, excess = (m * relayed + direct) / (m + 1), (relays - m) * eta
        rate = sine2 / 2 + 1 / mean
        log = log_choose(m) + relays * math.log1p(-epsilon) - float(gammaln(m + 1)) - excess / 4
        log += (m + 1) * math.log(excess / (4 * mean * math.sqrt(2 * sine2 * rate)))
        log += _log_bessel(m + 1, excess * math.sqrt(rate / (8 * sine2)))
        total += min(order - 1, 2) * math.exp(log)
    for wrong in range(1, relays + 1):
        log = log_choose(wrong) + float(xlogy(wrong, epsilon) + xlogy(relays - wrong, 1 - epsilon))
        distances = [1 - math.cos(2 * math.pi * step / order) for step in range(1, order)]
        outvoted = [_outvoted(c, direct, (2 * wrong - relays) * eta) for c in distances]
        total += math.exp(log) * sum(outvoted) / (order - 1)
    return total


def _outvoted(distance: float, direct: float, lead: float) -> float:
    """A brace of eq. (40): the direct link loses to wrong relays that lead by this much."""
    if lead == 0:
        return 2 / (4 + distance * direct)
    root = math.sqrt(distance / 4 + 1 / direct)
    bessel = math.exp(_log_bessel(1, abs(lead) * root / (2 * math.sqrt(distance))) + lead / 4)
    tail = abs(lead) / (4 * math.sqrt(distance) * root * direct) * bessel
    return tail - (math.expm1(-lead / (2 * distance * direct)) if lead > 0 else 0)


def diversity_order(relays: int, error_free: int, known: bool) -> int:
    """Proposition 1, and its form for a destination that knows which relays are error-free."""
    if known:
        return error_free + 1 + math.ceil((relays - error_free) / 2)
    return min(max(wrong, relays - wrong) + 1 for wrong in range(relays - error_free + 1))


def operations(detector: str, order: int, relays: int) -> int | None:
    """Table II: additions, multiplications, comparisons and exponentials for one symbol."""
    m, n = order, relays
    counts = {
        "amld": [m * (9 * m * n - n + 7), m * (11 * m * n + 2 * n + 11), m - 1, n * m],
        "pld": [(m - 1) * (18 * n + 17), (m - 1) * (23 * n + 23), (m - 1) * (2 * n + 1)],
        "nmld": [m * (11 * n + 8), m * (11 * n + 11), (m - 1) * (n + 1) + n * m],
    }
    return sum(counts[detector]) if detector in counts else None
