"""Bits as log-likelihood ratios, ln P(0) / P(1), in arrays [tile, bit, lane]."""

import numpy as np

from netrelay.phy.lanes import WIDTH, Floats, Words, aligned_zeros

LIMIT = 30.0  # of an extrinsic ratio


def labels_of(symbols: Words, bits: int) -> Words:
    """Each symbol's Gray label, top bit first."""
    shifts = np.arange(bits - 1, -1, -1, dtype=np.uint32)[:, None]
    labels = (symbols ^ symbols >> 1)[:, :, None] >> shifts & 1
    return np.asarray(labels.reshape(len(symbols), -1, symbols.shape[2]))


def llrs_of(symbols: Words, bits: int) -> Floats:
    """The LLRs of symbols that are known: `LIMIT` for a 0, and its negative for a 1."""
    return np.asarray(LIMIT - 2 * LIMIT * labels_of(symbols, bits).astype(np.float32))


def symbols_of(llrs: Floats, bits: int) -> Words:
    """The symbols whose Gray labels have the signs of these LLRs, [tile, slot, lane]."""
    labels = (llrs < 0).reshape(len(llrs), -1, bits, WIDTH)
    digit = labels[:, :, 0].astype(np.uint32)
    symbols = digit.copy()
    for bit in range(1, bits):
        digit ^= labels[:, :, bit]
        symbols <<= 1
        symbols |= digit
    return symbols


def soft_symbols(llrs: Floats, bits: int, pilots: int) -> Floats:
    """For one or two bits, the z whose Re(z conj(a)) is the log-likelihood of symbol a."""
    top, bottom = llrs[:, ::bits], llrs[:, bits - 1 :: bits]
    soft: Floats = aligned_zeros((len(llrs), pilots + top.shape[1], 2, WIDTH), np.float32)
    soft[:, pilots:, 0] = (top + bottom) * (bits / 4)
    soft[:, pilots:, 1] = (top - bottom) / 2
    return soft


def max_log_llrs(log_likelihoods: Floats) -> Floats:
    """From each symbol's log-likelihood, [symbol, tile, slot, lane], by the best of each kind."""
    order, tiles = log_likelihoods.shape[:2]
    labels = np.arange(order) ^ np.arange(order) >> 1
    llrs = []
    for shift in reversed(range(order.bit_length() - 1)):
        is_one = (labels >> shift & 1).astype(bool)
        llrs.append(log_likelihoods[~is_one].max(axis=0) - log_likelihoods[is_one].max(axis=0))
    return np.stack(llrs, axis=2).reshape(tiles, -1, log_likelihoods.shape[-1])
