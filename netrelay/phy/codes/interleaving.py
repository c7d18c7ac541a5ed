"""Fixed random permutations."""

from functools import lru_cache

import numpy as np

from netrelay.kernels import simd
from netrelay.phy.lanes import Lanes, Words
from netrelay.phy.streams import Stream

_DRAWS_AT_ONCE = 4096


@lru_cache(maxsize=8)
def permutation(seed: int, size: int, purpose: str = "interleaver") -> Words:
    """The numbers below `size` in a random order, read-only, which `seed` and `purpose` fix.

    It is sorted from a stream's draws, since NumPy's shuffles may change between versions.
    """
    lanes = Lanes(tiles=1, stride=_DRAWS_AT_ONCE)
    state = Stream(lanes, seed, purpose).start(0)
    draws = lanes.words()[_DRAWS_AT_ONCE]
    keys = np.empty((-(-size // _DRAWS_AT_ONCE), _DRAWS_AT_ONCE), np.uint32)
    for row in keys:
        simd.draw_symbols(state, 32, 0, draws)
        row[:] = draws[0, :, 0]  # the one lane that every vector width has
    order = np.argsort(keys.ravel()[:size], kind="stable").astype(np.uint32)
    order.flags.writeable = False
    return order
