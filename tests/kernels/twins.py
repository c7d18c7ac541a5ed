"""NumPy twins of the deterministic kernels, in float64.

Arrays are [frame, slot] or [frame, branch, slot]. Symbols are integers and masks booleans.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import softmax


def point(symbols, bits):
    return np.exp(2j * np.pi * symbols / 2**bits)


def constellation(bits):
    return point(np.arange(2**bits), bits)


def nearest(z, bits):
    return np.round(np.angle(z) / (2 * np.pi) * 2**bits).astype(int) % 2**bits


def distance_to_boundary(z, bits):
    """How far z must move for another symbol to be nearest."""
    offset = np.abs(np.angle(z / point(nearest(z, bits), bits)))
    return np.abs(z) * np.sin(np.pi / 2**bits - offset)


def gray_bits(symbols, bits):
    """Each symbol's label along a new last axis, from the reflected code's construction."""
    labels = [[]]
    for _ in range(bits):
        labels = [[0, *rest] for rest in labels] + [[1, *rest] for rest in reversed(labels)]
    return np.array(labels)[symbols]


def fading(steady, coefficients, weights, advance, samples):
    """h[frame, n] for each n in `samples`."""
    period, taps = weights.shape
    windows = advance * (samples // period)[:, None] + np.arange(taps)
    return steady + (weights[samples % period] * coefficients[:, windows]).sum(axis=-1)


def propagate(signal, amplitude, steady, coefficients, weights, advance, position):
    """The received signal before noise, its first slot being sample `position` of the fading."""
    samples = position + np.arange(signal.shape[1])
    return amplitude[:, None] * fading(steady, coefficients, weights, advance, samples) * signal


def tone_shapes(first_bin, spread, size, times, scale):
    """What each tone of unit weight adds to each output: [tone, output], by a direct DFT."""
    bins = first_bin[:, None] + np.arange(spread.shape[1])
    waves = np.exp(2j * np.pi * bins[..., None] * times / size)
    return scale * (spread[..., None] * waves).sum(axis=1)


def encode_differential(symbols, active, bits, phase):
    """The signal, and the phase after it."""
    active = np.ones(symbols.shape, bool) if active is None else active
    phases = (phase[:, None] + np.cumsum(symbols * active, axis=1)) % 2**bits
    return point(phases, bits) * active, phases[:, -1]


def energy(samples, form):
    """y^H form y in each slot."""
    return np.einsum("fik,ij,fjk->fk", samples.conj(), form, samples).real


class Detection(NamedTuple):
    decisions: np.ndarray
    soft: np.ndarray
    size: np.ndarray  # the magnitudes of soft's terms, summed: the scale of its rounding error


def wdfdc(samples, taps, bits, pilots, gates=None, known=None, truth=None):
    """Weighted decision-feedback differential detection with hold-and-combine.

    taps is [branch, memory]. `gates` must already pass the pilots.
    """
    frames, branches, slots = samples.shape
    gates = np.ones(samples.shape, bool) if gates is None else gates
    own = point(np.zeros(samples.shape) if known is None else known, bits)
    memory = np.zeros((frames, branches, taps.shape[1]), complex)  # newest first
    decisions = np.zeros((frames, slots), int)
    soft, size = np.zeros((frames, slots), complex), np.zeros((frames, slots))
    for k in range(slots):
        y, passed = samples[:, :, k], gates[:, :, k]
        reference = (taps * memory).sum(axis=-1)
        g = y * reference.conj() * own[:, :, k].conj()
        soft[:, k] = g.sum(axis=1, where=passed)
        size[:, k] = (np.abs(y) * np.abs(taps * memory).sum(axis=-1)).sum(axis=1, where=passed)
        if k >= pilots:
            decisions[:, k] = nearest(soft[:, k], bits)
        fed_back = decisions[:, k] if truth is None else truth[:, k]
        believed = point(fed_back, bits)[:, None] * own[:, :, k]
        accepted = np.concatenate([y[..., None], believed[..., None] * memory[..., :-1]], axis=-1)
        memory = np.where(passed[..., None], accepted, memory)
    return Detection(decisions, soft, size)


def angle_from_decision(soft, decisions, bits):
    return np.abs(np.angle(soft / point(decisions, bits)))


def bit_error_posteriors(soft, decisions, bits):
    """[frame, slot, bit]: the probability that each decided bit is wrong."""
    posterior = softmax((soft[..., None] * constellation(bits).conj()).real, axis=-1)
    wrong = gray_bits(np.arange(2**bits), bits) != gray_bits(decisions, bits)[..., None, :]
    return (posterior[..., None] * wrong).sum(axis=-2)


def count_errors(decided, truth, bits, pilots):
    wrong_bits = (gray_bits(decided, bits) != gray_bits(truth, bits)).sum(axis=-1)
    return _counts([wrong_bits, decided != truth], pilots)


def count_forwarded(sent, truth, active, pilots):
    active = np.ones(sent.shape, bool) if active is None else active
    return _counts([active, active & (sent != truth)], pilots)


def count_gate(passed, active, pilots):
    active = np.ones(passed.shape, bool) if active is None else active
    return _counts([passed & ~active, ~active, active & ~passed, active], pilots)


def _counts(events, pilots):
    """[frame, kind of event], over the data slots."""
    return np.stack([event[:, pilots:].sum(axis=1) for event in events], axis=1)


def accumulate(hits, chances, weights, first_frame, groups):
    x = weights * hits
    y = np.zeros(len(x)) if chances is None else weights * chances
    group = (first_frame % groups + np.arange(len(x))) % groups
    moments = [x, x**2, x > 0, y, y**2, x * y]
    return np.array([np.bincount(group, moment, groups) for moment in moments])


def encode_blocks(symbols, active, bits, block, position, reference, normal):
    signal, held = np.zeros(symbols.shape, complex), np.ones(len(symbols), complex)
    for k in range(symbols.shape[1]):
        is_reference = block > 0 and (position + k) % block == 0
        sent = held * point(symbols[:, k], bits)
        signal[:, k] = active[:, k] * sent * (reference if is_reference else normal)
        held = np.where(active[:, k] & is_reference, sent, held)
    return signal


def block_correlations(samples, gates, scales, block):
    """Each branch's z, from the last reference sample that passed its gate."""
    z, held = np.zeros(samples.shape, complex), np.zeros(samples.shape[:2], complex)
    for k in range(samples.shape[2]):
        z[..., k] = gates[..., k] * scales[:, int(k % block > 0)] * samples[..., k] * held.conj()
        held = np.where(gates[..., k] & (k % block == 0), samples[..., k], held)
    return z


def near_ml(method, z, error_rates, bits):
    """The detectors as Lu and Mow state them, from z[frame, branch, slot]. Branch 0 is trusted."""
    order = 2**bits
    distance = -(z[..., None] * constellation(bits).conj()).real
    direct, relayed = distance[:, 0], distance[:, 1:]
    eps = error_rates[:, None, None]
    cap = np.log((1 - eps) * (order - 1) / eps)
    if method == "nmld":
        best = relayed.min(axis=-1, keepdims=True)
        return (direct + np.minimum(relayed, best + cap).sum(axis=1)).argmin(axis=-1)
    if method == "amld":
        weights = np.where(np.eye(order), 1 - eps[..., None], eps[..., None] / (order - 1))
        best = relayed.min(axis=-1, keepdims=True)  # taken out, or the sums would overflow
        mixed = np.log(np.exp(best - relayed) @ weights[:, 0].swapaxes(1, 2)) - best
        return (direct - mixed.sum(axis=1)).argmin(axis=-1)
    best = np.zeros(direct.shape[:2], int)
    for rival in range(1, order):
        held = np.take_along_axis(distance, best[:, None, :, None], axis=-1)[..., 0]
        lead = distance[..., rival] - held
        best[lead[:, 0] + lead[:, 1:].clip(-cap[..., 0], cap[..., 0]).sum(axis=1) < 0] = rival
    return best
