"""The kernels of orthogonal tones, each against a line of NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from tiling import FRAMES, gaussians, tiled

SLOTS = 7


def as_tones(simd, values):
    """Complex [frame, slot, tone] as [tile, slot, 2 M, lane]."""
    return tiled(simd, values).reshape(FRAMES // simd.WIDTH, SLOTS, -1, simd.WIDTH)


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("order", [2, 8, 64])
def test_a_symbol_lights_one_tone(simd, rng, order, masked):
    symbols = rng.integers(order, size=(FRAMES, SLOTS))
    active = rng.random(symbols.shape) < 0.7 if masked else None
    expected = np.eye(order, dtype=complex)[symbols] * (active[..., None] if masked else 1)
    out = as_tones(simd, expected * np.nan)
    simd.encode_tones(tiled(simd, symbols), tiled(simd, active), out)
    assert_array_equal(out, as_tones(simd, expected))


@pytest.mark.parametrize("order", [2, 16])
def test_all_tones_share_the_gain(simd, rng, order):
    (signal, noise), gain = gaussians(rng, 2, FRAMES, SLOTS, order), gaussians(rng, FRAMES, SLOTS)
    out = as_tones(simd, noise)
    simd.add_faded_tones(as_tones(simd, signal), tiled(simd, gain), out)
    assert_allclose(out, as_tones(simd, noise + gain[..., None] * signal), atol=2e-6)


@pytest.mark.parametrize("order", [2, 16])
def test_energies_come_tone_by_tone(simd, rng, order):
    samples = gaussians(rng, FRAMES, SLOTS, order)
    expected = np.moveaxis(tiled(simd, 0.3 * np.abs(samples) ** 2), 2, 0)
    out = np.full(expected.shape, np.nan, np.float32)
    simd.tone_energies(as_tones(simd, samples), 0.3, out)
    assert_allclose(out, expected, rtol=1e-6)
