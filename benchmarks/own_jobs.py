"""netrelay's side of the jobs that peers do too. Each gives items per CPU second, and the BER."""

from typing import Any

import numpy as np
from peer_jobs import BITS, NOISE_SAMPLES, VARIANCE, Measured, noisy_codewords, rate_of
from timing import REFERENCE_JOB, fixed_length

import netrelay
from netrelay.kernels import simd
from netrelay.phy.codes.bcjr import Trellis
from netrelay.phy.codes.convolutional import Viterbi
from netrelay.phy.lanes import WIDTH, Lanes, by_frame, by_tile
from netrelay.phy.streams import Stream

_FRAMES = 512


def _simulated(scenario: dict[str, Any], symbols: float) -> Measured:
    """By the CPU time of the whole call, with its checks, set-up and statistics."""
    points = []
    job = fixed_length(scenario, symbols)
    rate = rate_of(lambda: points.extend(netrelay.simulate(job, workers=1).points), int(symbols))
    return rate, points[0].metrics["ber"].value


def relays() -> Measured:
    return _simulated(REFERENCE_JOB, 5e7)


def link() -> Measured:
    job = {"protocol": "direct", "snr_db": 20, "detector": {"memory": 1}}
    return _simulated(job | {"frame": {"symbols": 1023}}, 2e8)


def qam() -> Measured:
    """16-QAM in block fading, with one variable-gain relay and MRC."""
    job = {"modulation": "16QAM", "channel": "block", "snr_db": 25}
    return _simulated(job | {"relay": {"type": "amplify", "gain": "variable"}}, 5e7)


def noise() -> Measured:
    lanes = Lanes(256 // WIDTH, 1)
    state, out = Stream(lanes, "benchmark").start(0), lanes.per_frame(NOISE_SAMPLES // 256, 2)

    def draw() -> None:
        for _ in range(50):  # one call is too short for the clock
            simd.draw_normals(state, out)

    return rate_of(draw, 50 * NOISE_SAMPLES), 0


def noise_of_relays() -> Measured:
    """The limit for `relays`: five links' noise, with four pilots for 50 symbols."""
    return noise()[0] / (5 * 54 / 50), 0


def viterbi() -> Measured:
    generators = 0o133, 0o171
    bits, chips = noisy_codewords(_FRAMES, generators)
    decoder = Viterbi(Lanes(_FRAMES // WIDTH, chips.shape[1]), generators, BITS)
    decoder.llrs[:] = by_tile(chips)
    return rate_of(decoder.decode, bits.size), float(np.mean(by_frame(decoder.decode()) != bits))


def log_map() -> Measured:
    trellis, memory, rng = Trellis(0o13, 0o15), 3, np.random.default_rng(0)
    inputs = rng.integers(2, size=(_FRAMES // WIDTH, BITS + memory, WIDTH), dtype=np.uint32)
    state = np.zeros_like(inputs[:, 0])
    for step in range(BITS + memory):
        if step >= BITS:  # the input that shifts a zero in
            inputs[:, step] = trellis.edges[2 * state] >> memory
        state = trellis.edges[2 * state + inputs[:, step]] >> 1
    chips = rng.normal(1 - 2.0 * np.array([inputs, trellis.parities(inputs)]), VARIANCE**0.5)
    systematic, parity = (chips * (2 / VARIANCE)).astype(np.float32)

    def decode() -> Any:
        return systematic + trellis.decode(systematic, parity, terminated=True)[0] < 0

    return rate_of(decode, _FRAMES * BITS), float((decode() != inputs)[:, :BITS].mean())
