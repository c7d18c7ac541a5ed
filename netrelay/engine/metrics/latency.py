"""The bins in which latencies are counted."""

import functools
import math

import numpy as np

from netrelay.phy.lanes import Integers

_GROWTH = 1.02


@functools.cache
def latency_edges() -> Integers:
    """The most slots in each bin: every whole number up to 50, and then steps of at most 2%.

    Stored results are in these bins, so they must never change.
    """
    edges = [1]
    while edges[-1] < 2**23:
        edges.append(max(math.floor(edges[-1] * _GROWTH), edges[-1] + 1))
    return np.array(edges)
