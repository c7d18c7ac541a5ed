"""Probabilities of Hermitian forms in complex Gaussians.

Partial fractions lose every digit when eigenvalues repeat or nearly do, as with equal relays.
Inverting the transform through its saddle point sums terms of the answer's own size.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from netrelay.phy.lanes import Doubles

_LOG_STEP = 0.025
_FREQUENCIES = np.exp(np.arange(-36, 56, _LOG_STEP))  # over the saddle point


class Form(NamedTuple):
    """The sum of weights[i] |z[i]|^2, with z[i] of unit variance and squared mean offsets[i]."""

    weights: Doubles
    offsets: Doubles

    @classmethod
    def of(cls, matrix: NDArray[Any], covariance: Doubles, mean: Doubles) -> "Form":
        """The form y^H matrix y."""
        root = np.linalg.cholesky(covariance)
        weights, axes = np.linalg.eigh(root.T @ matrix @ root)
        return cls(weights.astype(float), np.abs(axes.conj().T @ np.linalg.solve(root, mean)) ** 2)

    def log_transform(self, s: float) -> float:
        """ln E[exp(-s Q)], for a real s between the poles."""
        return -sum(
            math.log1p(s * weight) + offset * s * weight / (1 + s * weight)
            for weight, offset in zip(self.weights.tolist(), self.offsets.tolist(), strict=True)
        )

    def falloff(self, s: float, heights: Doubles) -> NDArray[np.complex128]:
        """E[exp(-(s + j height) Q)] / E[exp(-s Q)], whose factors are all at most 1 in size."""
        ratio = np.ones(len(heights), complex)
        for weight, offset in zip(self.weights, self.offsets, strict=True):
            turn = heights * (1j * weight / (1 + s * weight))
            factor = 1 / (1 + turn)
            ratio *= factor
            if offset:
                ratio *= np.exp(-offset / (1 + s * weight) * turn * factor)
        return ratio


Mixture = Sequence[tuple[float, Form]]  # forms, each with its probability
NOTHING = Form(np.zeros(0), np.zeros(0))


def probability_negative(terms: Sequence[Mixture]) -> float:
    """Pr(the sum of independent terms < 0), where an empty sum counts a half."""
    from scipy.optimize import minimize_scalar  # slow to import, and most runs draw no theory

    terms = [[(chance, form) for chance, form in term if chance > 0] for term in terms]
    empty = float(np.prod([sum(p for p, f in term if not f.weights.size) for term in terms]))
    lowest = min(form.weights.min(initial=0) for term in terms for _, form in term)
    if lowest >= 0:
        return empty / 2

    def parts(term: Mixture, s: float) -> list[float]:
        """The logarithms of what each form adds to its term's transform."""
        return [math.log(chance) + form.log_transform(s) for chance, form in term]

    def log_transform(s: float) -> float:
        return float(sum(np.logaddexp.reduce(parts(term, s)) for term in terms))

    def place(logit: float) -> float:  # between 0 and the nearest pole
        return float(-1 / lowest / (1 + math.exp(-logit)))

    def height(logit: float) -> float:
        return log_transform(place(logit)) - math.log(place(logit))

    saddle = place(minimize_scalar(height, bounds=(-25, 3), method="bounded").x)
    s = saddle * (1 + 1j * _FREQUENCIES)
    # Relative to its value at the saddle, the transform needs no complex logarithm, which is slow.
    transform = np.full(len(s), math.exp(log_transform(saddle)), complex)
    for term in terms:
        shares = zip(softmax(parts(term, saddle)), term, strict=True)
        transform *= sum(share * form.falloff(saddle, s.imag) for share, (_, form) in shares)
    integrand = ((transform - empty) / s).real * s.imag
    return max(float(integrand.sum()) * _LOG_STEP / np.pi, 0) + empty / 2


def split_at(level: float, weights: Doubles) -> tuple[float, float]:
    """Pr(below) and Pr(above) a level, for a sum of exponentials with these positive means."""
    from scipy.linalg import expm  # slow to import

    if level <= 0:
        return 0.0, 1.0
    # The sum is the time to pass through a chain of states. Negligible stays would make it stiff.
    rates = level / weights[weights > 1e-9 * min(level, weights.max())]
    chain = np.diag(np.append(-rates, 0)) + np.diag(rates, 1)
    reached = expm(chain)[0].clip(0, 1) if rates.min() < 1e3 else np.eye(len(chain))[-1]
    return float(reached[-1]), float(reached[:-1].sum())
