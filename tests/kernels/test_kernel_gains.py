"""The powers and information of ideal codes, against NumPy."""

import numpy as np
from numpy.testing import assert_allclose


def test_square_magnitudes(simd, rng):
    samples = rng.normal(size=(3, 5, 2, simd.WIDTH)).astype(np.float32)
    out = np.full((3, 5, simd.WIDTH), np.nan, np.float32)
    simd.square_magnitudes(samples, out)
    assert_allclose(out, np.square(samples, dtype=float).sum(axis=2), rtol=1e-6)


def test_information_is_accurate_from_no_signal_to_200_db(simd):
    sinr = np.append(0, np.logspace(-12, 20, 320 * simd.WIDTH - 1)).astype(np.float32)
    out = np.full((320, simd.WIDTH), np.nan, np.float32)
    simd.information_bits(sinr.reshape(out.shape), out)
    assert_allclose(out.ravel(), np.log1p(sinr, dtype=float) / np.log(2), rtol=1e-5)
