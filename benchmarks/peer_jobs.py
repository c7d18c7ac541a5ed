"""What the peers' scripts share. `script JOB` prints items per CPU second, and the BER."""

import statistics
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = Any  # NumPy's or PyTorch's
Measured = tuple[float, float]

BITS = 1024  # in a coded frame, before its tail
VARIANCE = 10**-0.2  # of the noise on a chip of +-1, for Eb/N0 = 2 dB at rate 1/2
NOISE_SAMPLES = 2**14


def rate_of(work: Callable[[], object], items: int) -> float:
    """The median over half a second of calls, after one to warm up."""
    work()
    seconds: list[float] = []
    while sum(seconds) < 0.5:
        began = time.process_time()
        work()
        seconds.append(time.process_time() - began)
    return items / statistics.median(seconds)


def noisy_codewords(frames: int, generators: Sequence[int]) -> tuple[Array, Array]:
    """Bits [frame, bit], and their terminated feed-forward code as chips with +1 for a zero."""
    rng = np.random.default_rng(1)
    bits = rng.integers(2, size=(frames, BITS))
    taps = [list(map(int, f"{generator:b}")) for generator in generators]
    coded = np.array([[np.convolve(row, own) % 2 for own in taps] for row in bits])
    chips = 1 - 2.0 * coded.swapaxes(1, 2).reshape(frames, -1)
    return bits, rng.normal(chips, VARIANCE**0.5)


def answer(jobs: Mapping[str, Callable[[], Measured]]) -> None:
    print(*jobs[sys.argv[1]]())
