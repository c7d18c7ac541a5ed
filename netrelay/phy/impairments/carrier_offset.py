"""A carrier frequency offset, as a phase that grows with time."""

import numpy as np

from netrelay.phy.lanes import Doubles, Floats


def rotate(signal: Floats, cycles: Doubles, out: Floats) -> Floats:
    """Set `out` to signal * exp(j 2 pi cycles), and return it.

    Both are [tile, symbol, 2, lane] and must not overlap. `cycles` has one entry for each symbol,
    or one for all.
    """
    angles = 2 * np.pi * (cycles % 1)[:, None, None]
    cosines, sines = np.cos(angles), np.sin(angles) * [[-1], [1]]
    np.multiply(signal, cosines.astype(np.float32), out=out)
    out += signal[:, :, ::-1] * sines.astype(np.float32)
    return out
