"""Random numbers for plugins, which depend on the frame and never on how it is run."""

import itertools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import gammaincinv, ndtri

from netrelay.phy.lanes import Complexes, Doubles, Words, by_frame


class Random:
    """Independent draws for each frame, as arrays [frame, *shape].

    They follow from the seed, the frame's number, the node or link, and how many calls came before.
    Make the same calls whatever the data, and counts are the same for any workers and batches.
    A relay rule's draws are [frame, symbol, *shape].
    """

    def __init__(self, state_of: Callable[[int], Words], symbols: int | range = 0) -> None:
        """`state_of` gives each call's stream. `symbols` are places in the frame."""
        self._state_of, self._calls = state_of, itertools.count()
        self._symbols = np.array(symbols, np.uint64)

    def uniform(self, *shape: int) -> Doubles:
        """Between 0 and 1, and never either."""
        words = by_frame(self._state_of(next(self._calls))).astype(np.uint64)
        keys = words[:, 0] << np.uint64(32) | words[:, 1]
        size = math.prod(shape)
        places = self._symbols.reshape(-1, 1) * np.uint64(size) + np.arange(size, dtype=np.uint64)
        bits = _splitmix(keys[:, None], places.ravel()) >> np.uint64(12)
        return np.asarray((bits + 0.5) / 2**52).reshape(len(keys), *self._symbols.shape, *shape)

    def integers(self, high: int, *shape: int) -> NDArray[np.int64]:
        """From 0 to `high` - 1, each as likely."""
        return (self.uniform(*shape) * high).astype(np.int64)

    def normal(self, *shape: int) -> Doubles:
        """Real Gaussians of mean 0 and variance 1."""
        return np.asarray(ndtri(self.uniform(*shape)))

    def complex_normal(self, *shape: int) -> Complexes:
        """Circular Gaussians of mean power 1: Rayleigh fades, or noise at N0."""
        parts = self.normal(*shape, 2) / math.sqrt(2)
        return np.asarray(parts[..., 0] + 1j * parts[..., 1])

    def gamma(self, k: ArrayLike, *shape: int) -> Doubles:
        """Gamma variables of shape parameter `k` and scale 1, whose mean is `k`."""
        return np.asarray(gammaincinv(np.asarray(k, float), self.uniform(*shape)))


def _splitmix(keys: NDArray[np.uint64], places: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Steele, Lea and Flood's SplitMix64 (2014), which reaches any place without those before."""
    x = keys + (places + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.asarray(x ^ x >> np.uint64(31))
