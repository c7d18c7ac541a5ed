"""Gamma variables made from Gaussian ones by matching quantiles.

Rejection sampling would take a number of random words that differs from lane to lane. A transform
takes one Gaussian for each variable, and inherits the accuracy of its tails.
"""

from functools import lru_cache

import numpy as np
from scipy.special import gammainccinv, gammaincinv

from netrelay.phy.lanes import Floats

# The leading bits of a float32 number its cell in a table, of which an octave has 2^8.
_CELL_SHIFT = 23 - 8
# `draw_normals` gives powers between 2^-46 and 2^5.
_FIRST_CELL, _LAST_CELL = (int(np.float32(2.0**n).view(np.int32)) >> _CELL_SHIFT for n in (-48, 6))


@lru_cache(maxsize=32)
def _table(shape: float) -> tuple[Floats, Floats]:
    """The factor at the start of each cell, and its rise for each unit of the remaining bits."""
    cells = np.arange(_FIRST_CELL, _LAST_CELL + 2, dtype=np.int32)
    powers = (cells << _CELL_SHIFT).view(np.float32).astype(float)
    # Each tail is inverted from its own side, where the probability is small and so exact.
    low, high = powers[powers < 1], powers[powers >= 1]
    quantiles = np.r_[gammaincinv(shape, -np.expm1(-low)), gammainccinv(shape, np.exp(-high))]
    factors = np.sqrt(quantiles / powers)
    return factors[:-1].astype(np.float32), (np.diff(factors) / 2**_CELL_SHIFT).astype(np.float32)


def gamma_factors(powers: Floats, shape: float) -> Floats:
    """Factors r such that r^2 e is Gamma(shape, 1), where `powers` are e = |w|^2, w ~ CN(0, 1).

    They solve P(shape, r^2 e) = 1 - exp(-e), with P the regularised incomplete gamma function. For
    a shape from 0.5, linear interpolation leaves a relative error under 1e-5 in every quantile.
    """
    starts, slopes = _table(shape)
    bits = powers.view(np.int32)
    cells = (bits >> _CELL_SHIFT).astype(np.intp) - _FIRST_CELL
    within = (bits & (2**_CELL_SHIFT - 1)).astype(np.float32)
    return np.asarray(starts.take(cells, mode="clip") + slopes.take(cells, mode="clip") * within)
