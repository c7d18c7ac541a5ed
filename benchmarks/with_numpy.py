"""The jobs as a researcher's script would do them: NumPy, vectorised across frames."""

import numpy as np
from numpy.typing import NDArray
from peer_jobs import BITS, NOISE_SAMPLES, Measured, answer, noisy_codewords, rate_of
from scipy import fft
from scipy.special import j0

MEMORY, LENGTH, SNR, THRESHOLD = 4, 54, 10**2.5 / 3, 2.0
POINTS = 1j ** np.arange(4)
Samples = NDArray[np.complex128]
rng = np.random.Generator(np.random.SFC64(0))  # the fastest of NumPy's generators


def gaussians(rows: int, columns: int) -> Samples:
    """Of power 2, which saves a pass."""
    return rng.standard_normal((rows, 2 * columns)).view(np.complex128)


def detect(heard: Samples, passed: NDArray[np.bool_], taps: NDArray[np.float64]) -> Samples:
    """Decide from [branch, slot, frame]."""
    memory = np.zeros((MEMORY, len(heard), heard.shape[2]), complex)
    decided = np.ones(heard.shape[1:], complex)
    for k in range(LENGTH):
        if k >= MEMORY:
            variable = (passed[:, k] * heard[:, k] * np.tensordot(taps, memory, 1).conj()).sum(0)
            decided[k] = POINTS[np.round(np.angle(variable) / (np.pi / 2)).astype(int) % 4]
        shifted = np.concatenate([heard[None, :, k], decided[k] * memory[:-1]])
        memory = np.where(passed[:, k], shifted, memory)
    return decided


def relays(frames: int = 2000) -> Measured:
    covariance = j0(0.1 * np.pi * np.subtract.outer(np.arange(LENGTH), np.arange(LENGTH)))
    powers, axes = np.linalg.eigh(covariance)
    basis = axes[:, -14:] * np.sqrt(SNR * powers[-14:].clip(0))
    past = SNR * covariance[:MEMORY, :MEMORY] + np.eye(MEMORY)
    taps = np.linalg.solve(past, SNR * covariance[0, 1 : MEMORY + 1]).astype(float)
    always, bers = np.ones((1, LENGTH, frames), bool), []

    def cross(signal: Samples) -> Samples:
        return np.asarray((basis @ gaussians(14, frames)) * signal + gaussians(LENGTH, frames))

    def batch() -> None:
        data = POINTS[rng.integers(4, size=(LENGTH, frames))]
        data[:MEMORY] = 1
        signal = data.cumprod(axis=0)
        heard = [cross(signal)]
        for _relay in range(2):
            right = detect(cross(signal)[None], always, taps) == data
            heard.append(cross(right * np.where(right, data, 1).cumprod(axis=0)))
        passed = np.abs(heard) > THRESHOLD * 2**0.5
        passed[0] = passed[:, :MEMORY] = True
        decided = detect(np.array(heard), passed, taps)
        bers.append((np.count_nonzero(decided != data) + np.sum(decided == -data)) / (2 * symbols))

    symbols = frames * (LENGTH - MEMORY)
    return rate_of(batch, symbols), float(np.mean(bers))


def link(frames: int = 8, length: int = 1024) -> Measured:
    """Fading comes from an inverse FFT, with each bin's share of Clarke's spectrum."""
    offsets = np.fft.fftfreq(length)[:, None] + np.array([-0.5, 0.5]) / length
    shares = np.diff(np.arcsin(np.clip(offsets / 0.05, -1, 1)))[:, 0] / np.pi
    (bins,) = shares.nonzero()
    amplitudes, bers = np.sqrt(100 * shares[bins]), []

    def batch() -> None:
        steps = rng.integers(4, size=(frames, length), dtype=np.uint8)
        tones = np.zeros((frames, length), complex)
        tones[:, bins] = amplitudes * gaussians(frames, len(bins))
        heard = fft.ifft(tones, norm="forward", overwrite_x=True)
        heard *= POINTS[steps.cumsum(axis=1, dtype=np.uint8) & 3]
        heard += gaussians(frames, length)
        turn, labels = heard[:, 1:] * heard[:, :-1].conj(), (steps ^ steps >> 1)[:, 1:]
        wrong = np.count_nonzero((turn.real < -turn.imag) != labels >> 1)
        wrong += np.count_nonzero((turn.real < turn.imag) != labels & 1)
        bers.append(wrong / (2 * labels.size))

    return rate_of(batch, frames * (length - 1)), float(np.mean(bers))


def qam(frames: int = 200, length: int = 50) -> Measured:
    """16-QAM, one variable-gain relay and MRC. What depends on a fade is done once a frame."""
    snr, levels, bers = 10**2.5 / 2, np.array([-3, -1, 1, 3]) / 10**0.5, []
    labels = np.array([0, 1, 3, 2], np.uint8)

    def cross(gain: Samples, signal: Samples) -> Samples:
        heard = gaussians(frames, length)
        heard += gain * signal
        return heard

    def batch() -> None:
        sent = rng.integers(4, size=(frames, 2 * length), dtype=np.uint8)  # a level on each axis
        signal = levels.take(sent).view(np.complex128)
        direct, first, second = snr**0.5 * gaussians(3, frames)[:, :, None]
        onward = second / np.sqrt(np.abs(first) ** 2 + 2)
        relayed, noise = onward * first, 1 + np.abs(onward) ** 2
        # Scaled so that the levels lie 1 apart.
        scale = 10**0.5 / 2 / (np.abs(direct) ** 2 + np.abs(relayed) ** 2 / noise)
        estimate = cross(direct, signal)
        estimate *= scale * direct.conj()
        estimate += cross(onward, cross(first, signal)) * (scale * relayed.conj() / noise)
        decided = (estimate.view(float) + 2).clip(0, 3).astype(np.uint8)
        wrong = np.bitwise_count(labels.take(decided ^ sent)).sum(dtype=int)
        bers.append(wrong / (2 * sent.size))

    return rate_of(batch, frames * length), float(np.mean(bers))


def noise() -> Measured:
    return rate_of(lambda: gaussians(1, NOISE_SAMPLES), NOISE_SAMPLES), 0


def viterbi(frames: int = 256) -> Measured:
    generators, states = (0o133, 0o171), 64
    bits, chips = noisy_codewords(frames, generators)
    ratios, lanes = np.ascontiguousarray(chips.T, np.float32), np.arange(frames)
    signs = np.array(
        [[(-1) ** (held & taps).bit_count() for taps in generators] for held in range(2 * states)],
        np.float32,
    )
    decoded = np.empty((len(ratios) // 2, frames), np.intp)

    def decode() -> None:
        scores = np.full((states, frames), -np.inf, np.float32)
        scores[0] = 0
        choices = np.empty((len(decoded), states, frames), bool)
        for k in range(len(decoded)):
            paths = (signs @ ratios[2 * k : 2 * k + 2]).reshape(2, states, frames) + scores
            even, odd = paths.reshape(states, 2, frames).swapaxes(0, 1)
            choices[k], scores = odd > even, np.maximum(even, odd)
        state = np.zeros_like(lanes)
        for k in reversed(range(len(decoded))):
            decoded[k] = state // (states // 2)
            state = 2 * state % states + choices[k, state, lanes]

    return rate_of(decode, bits.size), float(np.mean(bits != decoded[:BITS].T))


answer({"relays": relays, "link": link, "qam": qam, "noise": noise, "viterbi": viterbi})
