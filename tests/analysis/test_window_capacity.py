"""Against an independent implementation, with a false-alarm rate of 1e-5 in each comparison."""

import numpy as np
import pytest
from running import Z
from scipy.special import j0

from netrelay.analysis.window_capacity import window_information

CORRELATION = j0(2 * np.pi * 0.01 * np.subtract.outer(np.arange(6), np.arange(6)))


@pytest.mark.parametrize(
    ("snrs_db", "antennas", "inflation", "bits_per_window", "stderr"),
    [
        ([4], 1, 1, 5.127, 0.011),
        ([-2.5], 4, 1, 5.036, 0.0076),
        # Both streams of Li, Wang and Hanzo's destination, at -8.85 dB and as printed at -6.0 dB.
        ([-11.86, -2.83], 4, 1, 5, 0.02),
        ([-9.01, 0.02], 4, 4, 5, 0.03),
    ],
)
def test_reference_capacities(snrs_db, antennas, inflation, bits_per_window, stderr):
    rng, windows = np.random.default_rng(0), 2000
    found = 5 * sum(
        window_information(
            10 ** (snr_db / 10), CORRELATION, antennas, 4, rng, windows=windows, inflation=inflation
        )
        for snr_db in snrs_db
    )
    assert abs(found.mean() - bits_per_window) < Z * np.hypot(stderr, found.std() / windows**0.5)
