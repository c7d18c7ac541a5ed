"""QAM's kernels against the NumPy of `Modulation`, which serves any constellation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from tiling import (
    FRAMES,
    dirty_samples,
    dirty_words,
    gaussians,
    tiled,
    tiled_branches,
    untiled_complex,
)

from netrelay.phy.modulations.base import Modulation
from netrelay.phy.modulations.qam import Qam

SLOTS = 20
ORDERS = [4, 16, 64, 256]


def terms(simd, rng, branches):
    """z and e whose ratio falls all over the constellation, and beyond it."""
    energy = 10 ** rng.uniform(-1, 2, (branches, FRAMES, SLOTS))
    z = energy * gaussians(rng, *energy.shape)
    return (np.array([tiled(simd, own) for own in part]) for part in (z, energy))


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize("order", ORDERS)
def test_the_encoder_sends_the_points(simd, rng, order, masked):
    qam, symbols = Qam(order=order), rng.permutation(FRAMES * SLOTS).reshape(FRAMES, -1) % order
    active = rng.random(symbols.shape) < 0.7 if masked else None
    out = dirty_samples(simd, FRAMES, SLOTS)
    simd.encode_qam(tiled(simd, symbols), tiled(simd, active), qam.bits, out)
    expected = qam.points[symbols] * (active if masked else 1)
    assert_allclose(untiled_complex(out), expected, rtol=2e-7)


@pytest.mark.parametrize("order", ORDERS)
def test_decisions_match_the_twin(simd, rng, order):
    qam, ((z,), (energy,)) = Qam(order=order), terms(simd, rng, 1)
    out = dirty_words(simd, FRAMES, SLOTS)
    simd.decide_qam(z, energy, qam.bits, out)
    assert_array_equal(out, Modulation.decide(qam, z.astype(float), energy))


@pytest.mark.parametrize("order", ORDERS)
def test_a_receiver_that_heard_nothing_still_decides_a_symbol(simd, order):
    nothing, out = np.zeros((FRAMES, SLOTS)), dirty_words(simd, FRAMES, SLOTS)
    simd.decide_qam(tiled(simd, nothing + 0j), tiled(simd, nothing), Qam(order=order).bits, out)
    assert (out == 0).all()


@pytest.mark.parametrize("coded", [False, True])
@pytest.mark.parametrize("order", ORDERS)
def test_the_search_of_each_axis_matches_that_of_every_point(simd, rng, order, coded):
    qam, (z, energy) = Qam(order=order), terms(simd, rng, 3)
    known = rng.integers(order if coded else 1, size=energy.shape, dtype=np.uint32)
    out = dirty_words(simd, FRAMES, SLOTS)
    llrs = np.full((len(out), SLOTS * qam.bits, simd.WIDTH), np.nan, np.float32)
    simd.search_qam(z, energy, known if coded else None, qam.bits, out, llrs)
    symbols, expected = Modulation.decide_network_coded(qam, z, energy, known, soft=True)
    assert_array_equal(out, symbols)
    assert_allclose(llrs, expected, rtol=1e-5, atol=1e-4)


@pytest.mark.parametrize("masked", [False, True])
@pytest.mark.parametrize(
    ("weight_slots", "noise_shape"), [(SLOTS, (FRAMES, SLOTS)), (1, (FRAMES, 1)), (SLOTS, None)]
)
def test_the_combiner_matches_the_twin(simd, rng, weight_slots, noise_shape, masked):
    z, energy = dirty_samples(simd, FRAMES, SLOTS), tiled(simd, np.full((FRAMES, SLOTS), np.nan))
    expected_z = expected_energy = np.zeros((FRAMES, SLOTS))
    for branch in range(3):
        y, weight = gaussians(rng, FRAMES, SLOTS), gaussians(rng, FRAMES, weight_slots)
        noise = 1 + rng.random(noise_shape)
        noises = tiled(simd, noise if noise_shape else np.full((simd.WIDTH, 1), noise))[:, :, None]
        passed = rng.random(y.shape) < 0.7 if masked else None
        given = tiled(simd, y), tiled(simd, weight), noises, tiled(simd, passed)
        simd.add_branch(*given, branch == 0, z, energy)
        scale = 2 * passed if masked else 2
        expected_z = expected_z + scale * y * weight.conj()
        expected_energy = expected_energy + scale * np.abs(weight) ** 2 * noise
    assert_allclose(untiled_complex(z), expected_z, atol=1e-5)
    assert_allclose(energy, tiled(simd, expected_energy), rtol=1e-6)


@pytest.mark.parametrize("channel_slots", [1, SLOTS])
@pytest.mark.parametrize("order", ORDERS)
def test_detection_in_one_pass_finds_the_nearest_point(simd, rng, order, channel_slots):
    qam, y = Qam(order=order), gaussians(rng, FRAMES, 3, SLOTS)
    gain = gaussians(rng, FRAMES, 3, channel_slots)
    noise = 1 + rng.random(gain.shape)
    distances = np.abs(y - np.multiply.outer(qam.points, gain)) ** 2 / noise
    given = (tiled_branches(simd, own) for own in (y, gain / noise, noise[..., None]))
    out = dirty_words(simd, FRAMES, SLOTS)
    simd.detect_qam(*given, qam.bits, out)
    assert_array_equal(out, tiled(simd, distances.sum(axis=2).argmin(axis=0)))


@pytest.mark.parametrize("part", [np.s_[:, :], np.s_[:, :1], np.s_[:1, :1]])
def test_scaling_broadcasts_as_numpy_does(simd, rng, part):
    samples, out = tiled(simd, gaussians(rng, FRAMES, SLOTS)), dirty_samples(simd, FRAMES, SLOTS)
    factor = tiled(simd, rng.random((FRAMES, SLOTS, 1)))[part].copy()
    simd.scale_samples(samples, factor, out)
    assert_array_equal(out, samples * factor)


@pytest.mark.parametrize("bits", [7, 8])
def test_labels_of_a_byte_are_mapped_and_counted(simd, rng, bits):
    sent, other = rng.integers(2**bits, size=(2, FRAMES, SLOTS))
    labels = (sent ^ sent >> 1)[..., None] >> np.arange(bits)[::-1] & 1
    coded, order = tiled(simd, labels.reshape(FRAMES, -1)), np.arange(SLOTS * bits, dtype=np.uint32)
    symbols, llrs = dirty_words(simd, FRAMES, SLOTS), np.zeros(coded.shape, np.float32)
    simd.map_bits(coded, order, bits, 0, symbols)
    assert_array_equal(symbols, tiled(simd, sent))
    simd.demap_bits(symbols, None, order, bits, 0, llrs)
    assert_array_equal(llrs, 1 - 2.0 * coded)
    counts = np.zeros((2, len(symbols), simd.WIDTH), np.uint32)
    simd.count_errors(symbols, tiled(simd, other), bits, 0, counts)
    wrong = np.bitwise_count(sent ^ sent >> 1 ^ other ^ other >> 1).sum(axis=1)
    assert_array_equal(counts[0].ravel(), wrong)
