"""The chances P[sent, decided] of a receiver's decisions, averaged over the fading.

A fade enters through `mgf`, which maps s to E[exp(-s SNR)]. For coherent receivers that may differ
with the symbol sent: it then maps s [n] to [symbol, n].
"""

import math

import numpy as np
from scipy.special import chndtr, gammainc, gammaincc, gammainccinv, ndtr, owens_t

from netrelay.analysis.snr import panels
from netrelay.analysis.snr.distribution import Distribution, Function
from netrelay.phy.lanes import Complexes, Doubles

# On [0, 1]. Integrands change fastest near 0, at low SNRs or for narrow sectors.
_EDGES = np.concatenate([[0], np.geomspace(1e-8, 1 / 8, 13), np.linspace(1 / 4, 1, 7)])
_SHARES = np.maximum(panels.nodes_of(_EDGES).ravel(), 1e-12)
_WEIGHTS = panels.lengths(panels.nodes_of(_EDGES)).ravel()


def symbol_error_rate(decisions: Doubles) -> float:
    """With every symbol as likely as another."""
    return float(symbol_errors(decisions).mean())


def symbol_errors(decisions: Doubles) -> Doubles:
    """The chance of an error for each symbol sent."""
    return np.asarray((decisions * (1 - np.eye(len(decisions)))).sum(axis=1))


def bit_error_rate(decisions: Doubles, labels: list[int]) -> float:
    """With each symbol carrying the bits of its label."""
    wrong = np.array([[(sent ^ decided).bit_count() for decided in labels] for sent in labels])
    return float((decisions * wrong).sum() / len(labels) / math.log2(len(labels)))


def _wedge(mgf: Function, squared_distance: float, angle: float) -> Doubles:
    """Craig's integral, of mgf(d^2 / sin^2 t) / (2 pi) over t from 0 to an angle under pi."""
    if angle > math.pi / 2:
        half = _wedge(mgf, squared_distance, math.pi / 2)
        return 2 * half - _wedge(mgf, squared_distance, math.pi - angle)
    values = mgf(squared_distance / np.sin(angle * _SHARES) ** 2)
    return np.asarray(values @ _WEIGHTS * angle / (2 * math.pi))


def _by_steps(chances: Doubles) -> Doubles:
    """P[sent, decided] from the chance of each step, decided - sent modulo the order."""
    symbols = np.arange(len(chances))
    return np.asarray(chances[symbols - symbols[:, None]])


def psk_decisions(order: int, mgf: Function) -> Doubles:
    """Coherent PSK. The phase errs by over psi with the chance _wedge(sin^2 psi, pi - psi)."""
    bounds = np.pi * np.arange(1, order, 2) / order
    tails = np.array([_wedge(mgf, math.sin(psi) ** 2, math.pi - psi).mean() for psi in bounds])
    between = -np.diff(tails)
    return _by_steps(np.concatenate([[1 - 2 * tails[0]], between, [2 * tails[-1]], between[::-1]]))


def qam_decisions(points: Complexes, mgf: Function) -> Doubles:
    """Square QAM, decided by the nearest point.

    On one axis, each decision's chance is a signed sum of 1 and Gaussian tails Q(k d), with k odd
    and d half the spacing. The axes share the fade, so a cell needs the mean of each product of
    two tails, which is two of Craig's wedges.
    """
    side = math.isqrt(len(points))
    half_spacing = float(points.real.max()) / (side - 1)
    odd = range(1, 2 * side - 2, 2)

    def wedge(k: int, angle: float) -> Doubles:
        return np.broadcast_to(_wedge(mgf, (k * half_spacing) ** 2, angle), len(points))

    wedges = np.array([[wedge(k, math.atan2(k, other)) for other in odd] for k in odd])
    products = np.ones((side, side, len(points)))  # of the terms 1, Q(d), Q(3 d)...
    products[0, 1:] = products[1:, 0] = [2 * wedge(k, math.pi / 2) for k in odd]
    products[1:, 1:] = wedges + wedges.swapaxes(0, 1)
    # The chance of landing above the lower bound of each level, [sent, bound, term].
    above = np.zeros((side, side + 1, side))
    for sent in range(side):
        above[sent, : sent + 1, 0] = 1
        for bound in range(1, side):
            beyond = bound > sent
            above[sent, bound, bound - sent if beyond else sent + 1 - bound] = 1 if beyond else -1
    levels = above[:, :-1] - above[:, 1:]
    columns, rows = (
        np.rint((part / half_spacing + side - 1) / 2).astype(int)
        for part in (points.real, points.imag)
    )
    cells = levels[columns] @ products.transpose(2, 0, 1) @ levels[rows].swapaxes(1, 2)
    return np.asarray(cells[:, columns, rows])


def unfaded_symbol_errors(points: Complexes, is_psk: bool, snrs: Doubles) -> Doubles:
    """The chance of an error [symbol, snr] of PSK or square QAM, at fixed SNRs."""
    if is_psk:
        angle = math.pi / len(points)
        distance = np.sqrt(2 * snrs) * math.sin(angle)
        errors = ndtr(-distance) + 2 * owens_t(distance, 1 / math.tan(angle) * (len(points) > 2))
        return np.broadcast_to(errors, (len(points), len(snrs)))
    edge = points.real.max()
    tail = ndtr(-np.sqrt(2 * snrs) * edge / (math.isqrt(len(points)) - 1))
    across, up = (
        np.outer(2 - np.isclose(np.abs(part), edge), tail) for part in (points.real, points.imag)
    )
    return np.asarray(across + up - across * up)


def dpsk_decisions(order: int, mgf: Function, correlation: float = 0, turn: float = 0) -> Doubles:
    r"""DPSK, decided from the phase of y[k] conj(y[k-1]), after Pawula, Rice and Roberts (1982).

    Each sample is a steady part and a Gaussian one. `mgf` is of the first's power over the
    second's, and `correlation`, r, is between the two samples' Gaussian parts: 0 where those are
    only noise. The carrier turns by `turn` radians in a symbol. With :math:`c = \cos\psi \cos t`,
    the phase errs by between :math:`\psi` and :math:`\pi` with the chance

    .. math:: \frac{(1 - r) \sin\psi}{2\pi} \int_0^{\pi/2}
              \frac{\mathrm{mgf}((1 - c) / (1 - r c))}{(1 - c)(1 - r c)} dt.
    """
    bounds = np.pi * np.arange(-1, 2 * order - 1, 2) / order - turn
    bounds = (bounds + np.pi) % (2 * np.pi) - np.pi
    psi, t = np.maximum(np.abs(bounds), 1e-7)[:, None], np.pi / 2 * _SHARES
    near = np.sin((psi + t) / 2) ** 2 + np.sin((psi - t) / 2) ** 2  # 1 - c, without cancelling
    far = 1 - correlation + correlation * near
    integral = (mgf(near / far) / (near * far)) @ _WEIGHTS / 4
    tails = np.where(bounds < 0, -1, 1) * (1 - correlation) * np.sin(psi[:, 0]) * integral
    holds_zero = (bounds < 0) & (np.roll(bounds, -1) >= 0)
    return _by_steps(tails - np.roll(tails, -1) + holds_zero)


def fsk_decisions(order: int, snr: Distribution, branches: int = 1) -> Doubles:
    """Orthogonal FSK, decided by each tone's energy summed over branches, whose SNRs sum to `snr`.

    The right tone's energy is a noncentral chi-square, and must beat the largest of the others.
    """
    reach = float(gammainccinv(branches, 1e-35)) ** 0.5
    energy = panels.nodes_of(np.linspace(0, reach, 20)) ** 2
    rival = gammainc(branches, energy)
    # Of the largest rival, from the upper tail, which does not round to 1.
    weights = (order - 1) * rival ** (order - 2) * -panels.masses(gammaincc(branches, energy))

    def errors(snrs: Doubles) -> Doubles:
        chances, near = np.zeros_like(snrs), snrs < (reach + 9) ** 2
        beaten = chndtr(2 * energy.ravel(), 2 * branches, 2 * snrs[near, None])
        chances[near] = beaten @ weights.ravel()
        return chances

    error = float(snr.mean_of(errors))
    return _by_steps(np.append(1 - error, np.full(order - 1, error / (order - 1))))
