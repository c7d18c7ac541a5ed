"""Sionna, on one CPU thread."""

import torch
from peer_jobs import BITS, NOISE_SAMPLES, VARIANCE, Array, Measured, answer, rate_of
from sionna.phy import config, utils
from sionna.phy.fec import conv

config.device = "cpu"
torch.set_num_threads(1)
torch.set_grad_enabled(False)


def noise() -> Measured:
    return rate_of(lambda: utils.complex_normal([4 * NOISE_SAMPLES]), 4 * NOISE_SAMPLES), 0


def decoding(encoder: Array, decoder: Array) -> Measured:
    bits = torch.randint(2, (256, BITS)).float()
    ratios = torch.normal(2 * encoder(bits) - 1, VARIANCE**0.5) * (2 / VARIANCE)
    decoded = []
    rate = rate_of(lambda: decoded.append(decoder(ratios)), bits.numel())
    return rate, float((decoded[0] != bits).float().mean())


def viterbi() -> Measured:
    encoder = conv.ConvEncoder(("1011011", "1111001"), terminate=True)
    return decoding(encoder, conv.ViterbiDecoder(encoder=encoder))


def log_map() -> Measured:
    encoder = conv.ConvEncoder(("1011", "1101"), rsc=True, terminate=True)
    return decoding(encoder, conv.BCJRDecoder(encoder, algorithm="log"))


answer({"noise": noise, "viterbi": viterbi, "log-map": log_map})
