"""The information in one window of DPSK on Rayleigh fading, from its density alone."""

import itertools
import math

import numpy as np

from netrelay.phy.lanes import Doubles


def window_information(
    snr: float,
    correlation: Doubles,
    antennas: int,
    order: int,
    rng: np.random.Generator,
    *,
    windows: int,
    inflation: float = 1,
) -> Doubles:
    r"""Bits per increment in each of so many independent windows. Their mean is the capacity.

    Given the symbols :math:`S`, each antenna's :math:`N` samples :math:`y` are Gaussian with the
    covariance :math:`\Psi = \gamma S R S^H + I`. Here :math:`\gamma` is `snr`, as a ratio at one
    antenna, and :math:`R` is the fading's `correlation`, [N, N]. A sequence scores
    :math:`\lambda(S) = -\sum y^H \Psi^{-1} y` over the antennas, and with :math:`M` as `order`,

    .. math:: I = \log_2 M - \frac{1}{N - 1} \log_2 \sum_{S'} e^{\lambda(S') - \lambda(S)}.

    The scores take :math:`\Psi` to be `inflation` times its true value. Equations (25) to (28) of
    Li, Wang and Hanzo (2012) do so by the number of antennas; 1 is right.
    """
    size = len(correlation)
    covariance = snr * correlation + np.eye(size)
    # Every sequence is as hard to tell from the others, so the one sent may be all ones.
    white = rng.normal(0, math.sqrt(0.5), (windows, antennas, size, 2)) @ [1, 1j]
    samples = white @ np.linalg.cholesky(covariance).T
    phases = np.array([(0, *rest) for rest in itertools.product(range(order), repeat=size - 1)])
    sequences = np.exp(2j * np.pi * phases / order)
    # A score is linear in the products of pairs of samples, and in those of pairs of symbols.
    forms = np.einsum("wai,wak->wik", samples.conj(), samples) * np.linalg.inv(covariance)
    pairs = np.einsum("si,sk->iks", sequences, sequences.conj()).reshape(size**2, -1)
    forms = forms.reshape(windows, -1) / inflation
    left = np.hstack([-forms.real, forms.imag]).astype(np.float32)
    scores = left @ np.vstack([pairs.real, pairs.imag]).astype(np.float32)
    best = scores.max(axis=1, keepdims=True)
    # SciPy's logsumexp takes several times as long. The floor avoids slow subnormal numbers.
    total = np.exp(np.maximum(scores - best, -60)).sum(axis=1, dtype=float)
    surprise = np.log(total) + (best[:, 0] - scores[:, 0])
    return np.asarray(math.log2(order) - surprise / math.log(2) / (size - 1))
