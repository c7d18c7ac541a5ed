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
    """Of symbols that are known."""
    return np.asarray(LIMIT - 2 * LIMIT * labels_of(symbols, bits).astype(np.float32))


def symbols_of(llrs: Floats, bits: int) -> Words:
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
