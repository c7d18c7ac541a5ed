"""Linear prediction of fading, and the energy test for a relay's silence.

Powers are over the noise. The sources are Zhang and Leib, "Regularized WDFDC receivers for
selective detect-and-forward multi-relaying systems", 2020, and their two-way sequel of 2023.
"""

import math
from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from netrelay.core.component import Number, Settings
from netrelay.phy.channels.base import Channel
from netrelay.phy.detectors.base import Branch
from netrelay.phy.lanes import Doubles


class Predictor(NamedTuple):
    """A linear predictor of a branch's next sample, and its second moments over N0."""

    taps: Doubles  # newest sample first
    cross: float  # E[sample conj(prediction)]
    power: float  # E|prediction|^2
    error: float  # E|sample - prediction|^2


class Exponent(Settings):
    """How strongly a predictor is regularized, as a logistic function of the branch's SNR.

        alpha = ceiling / (1 + exp(-steepness (SNR in dB - midpoint_db)))

    The defaults are the 2020 paper's fit, eq. (26).
    """

    ceiling: Annotated[Number, Field(ge=0, le=1)] = 0.5
    """The exponent at very high SNR."""
    steepness: Annotated[Number, Field(ge=0, le=10)] = 0.119878295501326
    """How fast it rises, per dB. With 0 it is half the ceiling at every SNR."""
    midpoint_db: Annotated[Number, Field(ge=-200, le=400)] = 47.802208775435666
    """The branch's SNR at which it is half the ceiling."""

    def at(self, snr: float) -> float:
        """The exponent alpha at an SNR, given as a plain ratio."""
        rise = self.steepness * (10 * math.log10(snr) - self.midpoint_db)
        return self.ceiling * (1 + math.tanh(rise / 2)) / 2


def predictor(channel: Channel | Branch, memory: int, snr: float, exponent: float = 0) -> Predictor:
    """Yule-Walker taps p that solve (snr R + snr^exponent I) p = snr r.

    R, [memory, memory], is the fading's correlation among the past samples, and r that of each with
    the present one. An `exponent` of 0 gives the least mean squared error.
    """
    lags = np.arange(1.0, memory + 1)
    among_past = snr * channel.correlation(lags[:, None] - lags)
    with_present = snr * channel.correlation(lags)
    # The floor keeps the system regular in float64, far beyond where float32 samples see noise.
    loading = max(snr**exponent, 1e-13 * snr)
    taps = np.linalg.solve(among_past + loading * np.eye(memory), with_present)
    cross = float(taps @ with_present)
    power = float(taps @ among_past @ taps + taps @ taps)
    return Predictor(taps.astype(float), cross, power, max(snr + 1 - 2 * cross + power, 1))


def copy_correlation(channel: Channel, times: Doubles, antennas: Sequence[int] | None) -> Doubles:
    """Fading correlation, [copy, copy], among one link's samples at these times and antennas."""
    same = 1 if antennas is None else np.equal.outer(antennas, antennas)
    return np.asarray(channel.correlation(times[:, None] - times) * same)


def presence_test(
    channel: Channel, times: Doubles, snr: float, antennas: Sequence[int] | None = None
) -> tuple[Doubles, float]:
    """The form Q and level of the test y^H Q y > level, for copies of a signal at these times.

    It is the likelihood ratio test at even odds, eq. (69) of the 2023 paper.
    """
    gains, axes = np.linalg.eigh(snr * copy_correlation(channel, times, antennas))
    gains = np.clip(gains, 0, None)
    return (axes * (gains / (1 + gains))) @ axes.T, float(np.log1p(gains).sum())
