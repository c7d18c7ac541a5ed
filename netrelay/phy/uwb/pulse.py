"""The pulse and the receive filter, sampled at twice the filter's bandwidth."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import roots_legendre

from netrelay.phy.lanes import Doubles, Floats

PULSE_NS = 0.7
_SHAPE_NS = 0.2877
_FRACTIONS = 128  # places between two samples at which a ray may arrive


def filtered_pulse(times_ns: Doubles, bandwidth_ghz: float) -> Doubles:
    """A Gaussian's second derivative of unit energy, through an ideal low-pass filter.

    The pulse is centred on `PULSE_NS / 2`. Its spectrum, proportional to f^2 exp(-pi v^2 f^2 / 2)
    with v = 0.2877 ns, is integrated up to the bandwidth by Gauss-Legendre quadrature.
    """
    top = min(bandwidth_ghz, 15)  # the pulse has nothing above
    nodes, weights = roots_legendre(256)
    f, v = top * (nodes + 1) / 2, _SHAPE_NS
    spectrum = math.pi * v**3 * f**2 * np.exp(-math.pi * v**2 * f**2 / 2) / math.sqrt(3 * v / 4)
    waves = np.cos(2 * np.pi * np.multiply.outer(times_ns - PULSE_NS / 2, f))
    return np.asarray(waves @ (top * weights * spectrum))


def tail_samples(rate: float) -> int:
    """How far the filter's ringing is kept, on either side."""
    return max(math.ceil(2 * rate), 20)


def _offsets(rate: float, extra: int) -> Doubles:
    """The samples since a ray's arrival, [fraction of a sample at which it arrives, tap]."""
    tail = tail_samples(rate)
    return np.asarray(
        np.arange(-tail, tail + extra + 1) - (np.arange(_FRACTIONS)[:, None] + 0.5) / _FRACTIONS
    )


@lru_cache(maxsize=8)
def pulse_shapes(rate: float) -> Floats:
    """A ray's pulse, [fraction, tap], at the middle of each sample. Its squares sum to energy."""
    times = (_offsets(rate, math.ceil(PULSE_NS * rate)) + 0.5) / rate
    return (filtered_pulse(times, rate / 2) / math.sqrt(rate)).astype(np.float32)


@lru_cache(maxsize=8)
def delay_shapes(rate: float) -> Floats:
    """What a ray does to a waveform that is already filtered: a sinc's delay, [fraction, tap]."""
    return np.sinc(_offsets(rate, 1)).astype(np.float32)
