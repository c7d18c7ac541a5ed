"""The effective SNR of a simulated UWB route, as Hamdi's thesis defines it."""

import math

from scipy.special import stdtrit

from netrelay.campaign.statistics import Estimate
from netrelay.engine.metrics.totals import Totals


def snr_about_nominal_gain(totals: Totals, formula_db: float) -> Estimate:
    r"""The nominal gain squared over the mean square error about that gain, in dB.

    The thesis (Hamdi, 2010, eqs. (3.1) and (3.20)) writes the destination's statistic as
    :math:`x = b q + z` for the bit :math:`q = \pm 1`, and its SNR as :math:`b^2 / E z^2`, where
    :math:`b` is the formula's gain. netrelay's `effective_snr_db` has the measured mean in place
    of :math:`b`, so a bias counts as signal there and as noise here.

    The receiver scales :math:`x` to a nominal power of 1, so :math:`b^2 = s / (1 + s)`, where
    :math:`s` is `formula_db` as a ratio. That takes a channel that is the same in every frame.
    """
    assert totals.deviations is not None
    # With d = x q - 1, these are moments over frames of each frame's means of d and of d squared.
    mean, mean_squared, square, square_squared, product = totals.deviations / totals.frames
    gain = (1 + 10 ** (-formula_db / 10)) ** -0.5
    shortfall = 1 - gain  # so that z q = d + shortfall
    error = float(square + 2 * shortfall * mean + shortfall**2)
    variance = (
        (square_squared - square**2)
        + 4 * shortfall * (product - mean * square)
        + 4 * shortfall**2 * (mean_squared - mean**2)
    )
    freedom = max(totals.frames - 1, 1)
    value = 10 * math.log10(gain**2 / error)
    stderr = 10 / math.log(10) * math.sqrt(max(variance, 0) / freedom) / error
    margin = float(stdtrit(freedom, 0.975)) * stderr
    return Estimate(value, stderr, value - margin, value + margin, totals.frames)
