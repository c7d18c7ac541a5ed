"""The distribution of an SNR, kept as its distribution function."""

import math
from collections.abc import Callable, Iterable
from functools import cached_property

import numpy as np

from netrelay.analysis.snr import panels
from netrelay.phy.lanes import Doubles

Function = Callable[[Doubles], Doubles]

LEAST_PROBABILITY = 1e-30  # down to which results keep their relative accuracy
LEAST_SNR = 1e-7  # below which a table goes on as a power law
_NEGLIGIBLE = math.log(LEAST_PROBABILITY * 1e-8)
_WIDEST, _THINNEST = 1.5, 1e-9  # panels, in nepers of SNR
_STEEPEST = 5  # nepers of probability across a panel
_TOLERANCE = 3e-6  # of a panel's highest Legendre terms; the error is well below them
_MOST_PANELS = 300  # to refine at once. More would be chasing rounding errors.
_TO_POWERS = np.linalg.inv(np.vander((panels.NODES + 1) / 2))


class Distribution:
    """An SNR X >= 0, as a plain ratio. It may have atoms, as a silent relay's has at 0.

    `below` is P(X < x), for an array of any shape. It is smooth between the `knots`, and level
    beyond the last. Its total may be under 1: it then describes X jointly with some event, such
    as one relay's being chosen. `mgf` is the transform, if that has a closed form.
    """

    def __init__(self, below: Function, knots: Iterable[float], mgf: Function | None = None):
        self.below, self._mgf = below, mgf
        self.knots: Doubles = np.unique(np.fromiter(knots, float))

    @property
    def top(self) -> float:
        """An SNR that is as good as never exceeded."""
        return float(self.knots[-1])

    def chance_below(self, level: float) -> float:
        """P(X < level)."""
        return float(self.below(np.array([level]))[0])

    @cached_property
    def quadrature(self) -> tuple[Doubles, Doubles]:
        """Nodes x and weights w, such that E[g(X)] is the sum of w g(x) for a smooth g."""
        middles = np.sqrt(self.knots[:-1] * self.knots[1:])
        nodes = panels.nodes_of(np.sort(np.append(self.knots, middles)))
        below = self.below(nodes)
        weights = np.append(below[0, 0], panels.masses(below))
        return np.append(0.0, nodes)[weights != 0], weights[weights != 0]

    def mean_of(self, function: Function) -> Doubles:
        """E[g(X)], where g maps SNRs [n] to [..., n]."""
        nodes, weights = self.quadrature
        return np.asarray(function(nodes) @ weights)

    def mgf(self, s: Doubles) -> Doubles:
        """E[exp(-s X)], for s > 0."""
        return self._mgf(s) if self._mgf else self._transform.below(1 / s)

    @cached_property
    def _transform(self) -> "Distribution":
        """E[exp(-X / t)] rises with t as a distribution function does, so it has such a table."""

        def at(t: Doubles) -> Doubles:
            # The floor avoids slow subnormal numbers.
            return self.mean_of(lambda x: np.exp(np.maximum(-x / t[:, None], -300)))

        return tabulated(at, 1e10 * max(self.top, 1e-10))

    def scaled(self, factor: float) -> "Distribution":
        """The distribution of X times a positive factor."""
        return Distribution(
            lambda x: self.below(x / factor), self.knots * factor, lambda s: self.mgf(s * factor)
        )


def tabulated(below: Function, top: float, mgf: Function | None = None) -> Distribution:
    """A distribution that is quick to evaluate, from a `below` that takes flat arrays.

    ln F is a polynomial in ln x on each of some panels, which are halved until it fits. So small
    probabilities keep their relative accuracy, and the panels close in on any jump or kink.
    """
    from scipy.interpolate import PPoly  # slow to import, and most runs draw no theory

    start, end = math.log(LEAST_SNR * min(top / 100, 1)), math.log(top) + 1e-6
    edges, logs = _fit(below, np.linspace(start, end, math.ceil((end - start) / _WIDEST) + 1))
    powers = np.arange(panels.DEGREE, -1, -1)[:, None]
    coefficients = _TO_POWERS @ (logs - logs[:, :1]).T / np.diff(edges) ** powers
    coefficients[-1] = logs[:, 0]
    spline = PPoly(coefficients, edges)
    slope = max((logs[0, -1] - logs[0, 0]) / (edges[1] - edges[0]), 0)

    def interpolated(x: Doubles) -> Doubles:
        log_x = np.log(np.maximum(x, 1e-300))
        log = spline(np.clip(log_x, start, end)) + slope * np.minimum(log_x - start, 0)
        return np.where((x > 0) & (log > 2 * _NEGLIGIBLE), np.exp(np.clip(log, -300, 0)), 0)

    under = start - 2.0 * np.arange(1, 8)
    return Distribution(interpolated, np.exp(np.append(under, edges)), mgf)


def _fit(below: Function, edges: Doubles) -> tuple[Doubles, Doubles]:
    """The final edges in ln x, and ln F at each panel's nodes."""
    pending = np.column_stack([edges[:-1], edges[1:]])
    starts, fitted = [], []
    while len(pending):
        nodes = panels.nodes_of(pending)[:, 0]
        logs = np.log(np.maximum(below(np.exp(nodes).ravel()), 1e-100)).reshape(nodes.shape)
        error = np.abs(logs @ panels.TO_LEGENDRE[-2:].T).sum(axis=1)
        rough = (error > _TOLERANCE) | (logs[:, -1] - logs[:, 0] > _STEEPEST)
        split = rough & (logs[:, -1] > _NEGLIGIBLE) & (np.diff(pending)[:, 0] > _THINNEST)
        split &= len(pending) <= _MOST_PANELS
        # A polynomial would overshoot where it cannot fit, as across a jump.
        lines = panels.nodes_of(logs[:, [0, -1]])[:, 0]
        starts.append(pending[~split, 0])
        fitted.append(np.where(error[:, None] > 1e-2, lines, logs)[~split])
        low, high = pending[split].T
        middle = (low + high) / 2
        pending = np.column_stack([np.append(low, middle), np.append(middle, high)])
    order = np.argsort(np.concatenate(starts))
    return np.append(np.concatenate(starts)[order], edges[-1]), np.concatenate(fitted)[order]
