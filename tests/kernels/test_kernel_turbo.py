"""The BCJR decoder and the window searches, against enumeration."""

import itertools

import numpy as np
import pytest
import twins
from scipy.special import logsumexp
from tiling import dirty_words, single, tiled, tiled_branches, untiled, untiled_complex

from netrelay.phy.codes.bcjr import Trellis

FRAMES = 16


def floats(simd, *shape):
    return np.full((*shape, simd.WIDTH), np.nan, np.float32)


def llrs(scores, bits, exact):
    """From scores[frame, word] and bits[word, position]."""
    join = logsumexp if exact else np.max
    sides = [join(np.where(bits == b, scores[..., None], -np.inf), axis=1) for b in (0, 1)]
    return sides[0] - sides[1]


def recursive_encode(inputs, feedback, forward):
    """The parities, and whether the register ends empty."""
    back, ahead = ([int(d) for d in f"{p:0{feedback.bit_length()}b}"] for p in (feedback, forward))
    register, parities = np.zeros((len(inputs), len(back)), int), []
    for bit in inputs.T:
        register = np.roll(register, 1, axis=1)
        register[:, 0] = (bit + register[:, 1:] @ back[1:]) % 2
        parities.append(register @ ahead % 2)
    return np.transpose(parities), ~register[:, :-1].any(axis=1)


def test_the_impulse_response_of_13_15_worked_by_hand(simd):
    """(1 + D + D^3) / (1 + D^2 + D^3)"""
    out, impulse = dirty_words(simd, FRAMES, 8), np.tile([1, 0, 0, 0, 0, 0, 0, 0], (FRAMES, 1))
    simd.encode_recursive(tiled(simd, impulse), Trellis(0o13, 0o15).edges, out)
    assert untiled(out)[3].tolist() == [1, 1, 1, 1, 0, 0, 1, 0]


@pytest.mark.parametrize("code", [(0b11, 0b10), (0o13, 0o15), (0o133, 0o171)])
@pytest.mark.parametrize(("steps", "span"), [(1, 4), (2, 1), (7, 3), (9, 3), (11, 64)])
@pytest.mark.parametrize(("exact", "terminated"), [(True, False), (True, True), (False, False)])
def test_bcjr_equals_enumeration(simd, rng, code, steps, span, exact, terminated):
    words = np.array(list(itertools.product((0, 1), repeat=steps)))
    parities, ends_empty = recursive_encode(words, *code)
    bits = np.hstack([words, parities])[ends_empty if terminated else slice(None)]
    given = single(rng.normal(0, 4, (FRAMES, 2 * steps)))
    expected = llrs(given @ (0.5 - bits.T), bits, exact) - given
    edges, tiles = Trellis(*code).edges, FRAMES // simd.WIDTH
    scratch = (floats(simd, rows, len(edges) // 2) for rows in (-(-steps // span), span + 1))
    extrinsic = floats(simd, 2, tiles, steps)
    halves = (tiled(simd, half) for half in np.hsplit(given, 2))
    simd.decode_bcjr(*halves, edges, terminated, exact, 30, *scratch, *extrinsic)
    np.testing.assert_allclose(
        np.hstack([*map(untiled, extrinsic)]), expected.clip(-30, 30), atol=2e-4
    )


@pytest.mark.parametrize("code", [(0o13, [0o15, 0o17]), (0o133, [0o171, 0o165, 0o117])])
@pytest.mark.parametrize(("steps", "span"), [(1, 4), (9, 2)])
@pytest.mark.parametrize(("exact", "terminated"), [(True, False), (True, True), (False, False)])
def test_bcjr_with_several_parities_equals_enumeration(
    simd, rng, code, steps, span, exact, terminated
):
    feedback, forward = code
    words = np.array(list(itertools.product((0, 1), repeat=steps)))
    parities, ends_empty = zip(
        *(recursive_encode(words, feedback, g) for g in forward), strict=True
    )
    bits = np.hstack([words, np.stack(parities, axis=2).reshape(len(words), -1)])
    bits = bits[ends_empty[0] if terminated else slice(None)]
    given = single(rng.normal(0, 3, (FRAMES, bits.shape[1])))
    expected = llrs(given @ (0.5 - bits.T), bits, exact) - given
    edges, tiles = Trellis(*code).edges, FRAMES // simd.WIDTH
    scratch = (floats(simd, rows, len(edges) // 2) for rows in (-(-steps // span), span + 1))
    extrinsic = floats(simd, tiles, steps), floats(simd, tiles, steps * len(forward))
    parts = (tiled(simd, part) for part in np.hsplit(given, [steps]))
    simd.decode_bcjr(*parts, edges, terminated, exact, 30, *scratch, *extrinsic)
    found = np.hstack([*map(untiled, extrinsic)])
    np.testing.assert_allclose(found, expected.clip(-30, 30), atol=2e-4)


def gaussians(rng, *shape):
    return single(rng.normal(size=shape) + 1j * rng.normal(size=shape))


def sequences(size, bits):
    """Every window's symbols, and its increments' bits."""
    steps = np.array(list(itertools.product(range(2**bits), repeat=size - 1)))
    symbols = twins.point(np.pad(steps.cumsum(axis=1), ((0, 0), (1, 0))), bits)
    return symbols, twins.gray_bits(steps, bits).reshape(len(steps), -1)


def forms_of(simd, antennas, inverse):
    size = len(inverse)
    forms = np.zeros((FRAMES // simd.WIDTH, 1, size * (size + 1) // 2, 2, simd.WIDTH), np.float32)
    for samples in antennas:
        weight = tiled(simd, np.ones(FRAMES))
        simd.add_window_forms(tiled(simd, samples), 0, inverse.astype(np.float32), weight, forms)
    return forms


def search(simd, forms, mixture, priors, size, bits, exact):
    extrinsic, totals = floats(simd, len(forms), priors.shape[1]), floats(simd, len(forms), 1)
    task = exact, 30, 0, 1, floats(simd, 2, 2 ** priors.shape[1]), extrinsic, totals
    simd.search_windows(forms, mixture, tiled(simd, priors), size, bits, *task)
    return untiled(extrinsic), untiled(totals)[:, 0]


@pytest.mark.parametrize(("size", "bits"), [(2, 1), (2, 2), (6, 2), (9, 1), (4, 3), (3, 4)])
@pytest.mark.parametrize("snr", [0.3, 10, 300])
def test_exhaustive_and_sphere_searches_equal_enumeration(simd, rng, size, bits, snr):
    symbols, labels = sequences(size, bits)
    fades, sent = gaussians(rng, 2, FRAMES, 1), symbols[rng.integers(len(symbols), size=FRAMES)]
    antennas = single((np.sqrt(snr) * fades * sent + gaussians(rng, 2, FRAMES, size)) / 2**0.5)
    inverse = single(
        np.linalg.inv(snr * 0.99 ** np.subtract.outer(*[np.arange(size)] * 2) ** 2 + np.eye(size))
    )
    priors = single(rng.normal(0, 2, (FRAMES, labels.shape[1])))
    turned = antennas[:, :, None] * symbols.conj()
    scores = -np.einsum("afwi,ik,afwk->fw", turned.conj(), inverse, turned).real
    scores += priors @ (0.5 - labels.T)
    forms, tolerance = forms_of(simd, antennas, inverse), 1e-4 + 2e-5 * snr
    for exact in True, False:
        expected = (llrs(scores, labels, exact) - priors).clip(-30, 30)
        np.testing.assert_allclose(
            search(simd, forms, None, priors, size, bits, exact)[0], expected, atol=tolerance
        )
    for limit in 30, 0.5:
        extrinsic = floats(simd, len(forms), priors.shape[1])
        simd.search_spheres(forms, tiled(simd, priors), size, bits, limit, 0, 1, extrinsic)
        np.testing.assert_allclose(untiled(extrinsic), expected.clip(-limit, limit), atol=tolerance)


def test_a_mixture_sums_its_gaussians(simd, rng):
    symbols, labels = sequences(3, 2)
    samples, roots = gaussians(rng, FRAMES, 3), gaussians(rng, 5, 3, 3) / 3
    inverses, weights = roots @ roots.conj().swapaxes(1, 2), rng.normal(size=5)
    turned = samples[:, None] * symbols.conj()
    scores = logsumexp(
        weights - np.einsum("fwi,dik,fwk->fwd", turned.conj(), inverses, turned).real, axis=2
    )
    lower = inverses[:, *np.tril_indices(3)]
    mixture = np.c_[np.stack([lower.real, lower.imag], 2).reshape(5, -1), weights].astype(
        np.float32
    )
    forms = forms_of(simd, [samples], np.ones((3, 3)))
    extrinsic, totals = search(simd, forms, mixture, np.zeros((FRAMES, 4)), 3, 2, True)
    np.testing.assert_allclose(extrinsic, llrs(scores, labels, True), atol=1e-4)
    np.testing.assert_allclose(totals, logsumexp(scores, axis=1), atol=1e-4)


@pytest.mark.parametrize(("antennas", "bits"), [(2, 1), (4, 2)])
def test_the_filter_matches_its_equations(simd, rng, antennas, bits):
    size, windows, beta, mu = 4, 6, 0.6, 0.8
    samples = gaussians(rng, FRAMES, antennas, windows * 3 + 1)
    given = single(rng.normal(0, 3, (FRAMES, windows * 3 * bits)))
    top, bottom = np.tanh(given[:, ::bits] / 2), np.tanh(given[:, bits - 1 :: bits] / 2)
    errors = (
        samples[..., 1:] - ((top + bottom) + 1j * (top - bottom))[:, None] / 2 * samples[..., :-1]
    ) / 2**0.5
    f = r = np.full((FRAMES, antennas), antennas**-0.5 + 0j)
    d, covariance = np.ones((FRAMES, 1)), np.tile(100 * np.eye(antennas), (FRAMES, 1, 1))
    state = tiled(simd, np.hstack([f, r, d, covariance.reshape(FRAMES, -1)]))
    for w in range(windows):
        y, e = samples[..., 3 * w : 3 * w + size], errors[..., max(3 * w - 1, 0) : 3 * w + 3]
        c = np.einsum("fak,fa->fk", y, f)
        covariance = mu * covariance + (1 - mu) * np.einsum("fak,fbk->fab", e.conj(), e)
        r = beta * r + (1 - beta) * np.einsum("fak,fk->fa", y.conj(), c)
        d = beta * d + (1 - beta) * (np.abs(c) ** 2).sum(axis=1, keepdims=True)
        solved = np.linalg.solve(covariance, (r / d)[..., None])[..., 0]
        f = 2 * solved / (1 + ((r / d).conj() * solved).sum(axis=1, keepdims=True))
    forms = np.zeros((len(state), windows, 10, 2, simd.WIDTH), np.float32)
    task = np.ones((4, 4), np.float32), tiled(simd, np.ones(FRAMES)), 0, windows, True, True
    simd.filter_windows(
        tiled_branches(simd, samples), 0, tiled(simd, given), bits, beta, mu, *task, state, forms
    )
    np.testing.assert_allclose(untiled_complex(state)[:, :antennas], f, rtol=1e-3, atol=1e-6)
    out = np.einsum("fak,fa->fk", y, f) / np.linalg.norm(f, axis=1, keepdims=True)
    products = (out.conj()[:, :, None] * out[:, None])[:, *np.tril_indices(4)]
    np.testing.assert_allclose(untiled_complex(forms)[:, -1], products, atol=5e-3)
