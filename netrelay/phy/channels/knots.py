"""Clarke fading of any length, interpolated between knots at four or more per Doppler cycle.

Knots are sums of tones with Gaussian weights, made by a non-uniform FFT. One Kaiser-Bessel window
serves for both steps, and dividing by its transform beforehand leaves errors near -130 dB (Beatty,
Nishimura and Pauly, "Rapid gridding reconstruction with a minimal oversampling ratio", 2005).
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import i0
from typing_extensions import override

from netrelay.kernels import simd
from netrelay.phy.channels.base import Expansion, Scatter
from netrelay.phy.lanes import WIDTH, Doubles, Floats, Lanes, Stride, Words, aligned_zeros
from netrelay.phy.streams import Stream

_HALF_WIDTH = 4
_BETA = math.pi * math.sqrt((1.5 * _HALF_WIDTH) ** 2 - 0.8)
# Longer frames cross-fade independent segments of this many knots, which bounds their memory.
SEGMENT_KNOTS = 4096
_HOP = SEGMENT_KNOTS // 2


def tone_frequencies(doppler: float, span: float) -> Doubles:
    """Gauss-Chebyshev nodes, enough that their mean cosine is J0 to 1e-10 at all lags in span."""
    phase = 2 * math.pi * doppler * span
    count = math.ceil((phase + 7 * phase ** (1 / 3) + 10) / 2)
    return np.asarray(doppler * np.cos(np.pi * (np.arange(count) + 0.5) / count))


def _window(x: Doubles) -> Doubles:
    inside = np.clip(1 - (x / _HALF_WIDTH) ** 2, 0, None)
    return np.where(inside > 0, i0(_BETA * np.sqrt(inside)), 0) / i0(_BETA)


def _window_transform(frequency: Doubles) -> Doubles:
    root = np.sqrt(_BETA**2 - (2 * np.pi * _HALF_WIDTH * frequency) ** 2)
    return np.asarray(2 * _HALF_WIDTH * np.sinh(root) / root / i0(_BETA))


class _Synthesis(NamedTuple):
    """The constant arguments of the `sum_tones` kernel."""

    first_bin: Words
    spread: Floats
    turns: Floats
    source: Words
    scale: Floats


@lru_cache(maxsize=4)
def _synthesis(doppler_per_knot: float, knots: int, tapered: bool) -> _Synthesis:
    size = 2 ** math.ceil(math.log2(2 * knots))
    frequencies = tone_frequencies(doppler_per_knot, knots)
    first_bin = np.floor(frequencies * size).astype(int) - (_HALF_WIDTH - 1)
    spread = _window(first_bin[:, None] + np.arange(2 * _HALF_WIDTH) - size * frequencies[:, None])
    spread /= _window_transform(frequencies)[:, None] * math.sqrt(len(frequencies))
    times = np.arange(knots) - knots // 2
    scale = 1 / _window_transform(times / size)
    if tapered:  # the squares of overlapping tapers sum to one
        scale *= np.sin(np.pi / 2 * np.sin(np.pi * (np.arange(knots) + 0.5) / knots) ** 2)
    bits = np.arange(size.bit_length() - 1)
    bit_reversed = ((times[:, None] % size >> bits & 1) << bits[::-1]).sum(axis=1)
    angles = 2 * np.pi * np.arange(size // 2) / size
    return _Synthesis(
        (first_bin % size).astype(np.uint32),
        spread.astype(np.float32),
        np.stack([np.cos(angles), np.sin(angles)], axis=1).astype(np.float32),
        bit_reversed.astype(np.uint32),
        scale.astype(np.float32),
    )


def _spacing(doppler: float, longest: int) -> tuple[int, int]:
    """Every so many symbols pass so many knots."""
    return int(min(max(0.25 / doppler, 1), longest)), 1 if doppler <= 0.25 else 2


def held_knots(doppler: float, span: int, longest_period: int) -> int:
    """About the most knots that `KnotScatter` keeps for each frame."""
    period, advance = _spacing(doppler, longest_period)
    knots = span // period * advance + 2 * _HALF_WIDTH
    return knots if knots <= SEGMENT_KNOTS else 3 * SEGMENT_KNOTS


class KnotScatter(Scatter):
    """Clarke scatter with the RMS value `amplitude`, over `span` symbols from time 0.

    However slow the fading, knots are at most `longest_period` symbols apart.
    """

    def __init__(
        self,
        lanes: Lanes,
        stream: Stream,
        doppler: float,
        amplitude: float,
        offsets: Sequence[float],
        span: int,
        longest_period: int,
    ) -> None:
        self._lanes, self._stream = lanes, stream
        self._period, self._advance = _spacing(doppler, longest_period)
        self._taps = 2 * _HALF_WIDTH - 1 + self._advance
        self._starts = [math.floor(offset) for offset in offsets]
        self._weights = [self._interpolator(offset % 1, amplitude) for offset in offsets]
        knots = self._knots_through(span - 1)
        self._segmented = knots > SEGMENT_KNOTS
        per_knot = doppler * self._period / self._advance
        self._synthesis = _synthesis(per_knot, min(knots, SEGMENT_KNOTS), self._segmented)
        self._segments: dict[int, Floats] = {}
        self._spare: list[Floats] = []
        self._first_frame = 0

    def _interpolator(self, fraction: float, amplitude: float) -> Floats:
        knots_passed = (np.arange(self._period) + fraction) * self._advance / self._period
        distances = knots_passed[:, None] + (_HALF_WIDTH - 1) - np.arange(self._taps)
        return (amplitude * _window(distances)).astype(np.float32)

    def _knots_through(self, time: int) -> int:
        return time // self._period * self._advance + self._taps

    @override
    def start(self, first_frame: int) -> None:
        self._first_frame = first_frame
        self._spare += self._segments.values()
        self._segments.clear()

    @override
    def expansion(self, use: int, stride: Stride) -> Expansion:
        time = self._starts[use] + stride.start
        if not self._segmented:
            return Expansion(self._segment(0), self._weights[use], self._advance, time)
        first = time // self._period * self._advance
        knots = self._cross_faded(first, self._knots_through(time + stride.count - 1))
        return Expansion(knots, self._weights[use], self._advance, time % self._period)

    def _cross_faded(self, first: int, end: int) -> Floats:
        knots: Floats = self._lanes.per_frame(end - first, 2)
        for index in range(first // _HOP, (end - 1) // _HOP + 2):
            origin = (index - 1) * _HOP
            low, high = max(first, origin), min(end, origin + SEGMENT_KNOTS)
            segment = self._segment(index)
            knots[:, low - first : high - first] += segment[:, low - origin : high - origin]
        return knots

    def _segment(self, index: int) -> Floats:
        if index not in self._segments:
            if len(self._segments) == 3:  # as many as a short stride touches
                self._spare.append(self._segments.pop(next(iter(self._segments))))
            knots = len(self._synthesis.scale)
            out = self._spare.pop() if self._spare else self._lanes.per_frame(knots, 2)
            state = self._stream.branch(index).start(self._first_frame)
            grid = aligned_zeros((2 * len(self._synthesis.turns), 2, WIDTH), np.float32)
            simd.sum_tones(state, *self._synthesis, grid, out)
            self._segments[index] = out
        return self._segments[index]
