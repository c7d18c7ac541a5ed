"""Orthogonal frequency-shift keying."""

import math
from collections.abc import Sequence
from typing import get_args

import numpy as np
from typing_extensions import override

from netrelay.core.component import Alias
from netrelay.kernels import simd
from netrelay.phy.emitter import Emitter
from netrelay.phy.lanes import WIDTH, Buffer, Floats, Lanes, Stride, Words, combine
from netrelay.phy.modulations.base import Modulation, Order


def tone_samples(lanes: Lanes, n_tones: int, *outer: int) -> Buffer:
    """Room for [*outer, tile, slot, 2 M, lane]: each tone's real and imaginary part in turn."""
    return Buffer((*outer, lanes.tiles), lanes.stride, (2 * n_tones, WIDTH), np.float32)


class Fsk(Modulation):
    r"""Orthogonal frequency-shift keying, for receivers that know nothing of the channel.

    `BFSK`, `4FSK` or `4-FSK`, and so on, give this type and its order. Symbol :math:`m` puts all
    its energy on tone :math:`m` of :math:`M`, and the filter matched to tone :math:`k` gives

    .. math:: y_k = g\,\delta_{km} + n_k,

    with one gain :math:`g` for all tones and independent noises of unit power.
    """

    name = "fsk"
    formulas = "fsk"
    air = "tones"
    orthogonal = True
    order: Order = 2
    """The number of tones, M."""

    @classmethod
    def aliases(cls) -> list[Alias]:
        """BFSK, 2FSK, 4FSK and so on."""
        orders = {"B": 2} | {str(order): order for order in get_args(Order)}
        return [Alias(f"{prefix}FSK", {"order": order}) for prefix, order in orders.items()]

    @override
    def describe(self) -> str:
        return "BFSK" if self.order == 2 else f"{self.order}-FSK"

    @property
    def usual_detector(self) -> str:
        """`energy`, which is the only one that reads tones."""
        return "energy"

    @property
    def critical_snr(self) -> float:
        """A tone must outdo the strongest of the noises, whose mean energy is about ln M."""
        return max(2, math.log(self.order))

    def assumed_ser(self, snr: float) -> float:
        """Exact in Rayleigh fading: 1 - prod_k k / (k + 1 / (1 + snr)), for k from 1 to M - 1."""
        return -math.expm1(-sum(math.log1p(1 / (k * (1 + snr))) for k in range(1, self.order)))

    def network_code(self, symbols: Sequence[Words], out: Words) -> Words:
        """The exclusive-or of the bits."""
        return combine(np.bitwise_xor, symbols, out)

    @override
    def modulator(self, lanes: Lanes) -> Emitter:
        return _ToneModulator(self.order, lanes)


class _ToneModulator(Emitter):
    def __init__(self, n_tones: int, lanes: Lanes) -> None:
        self._signal = tone_samples(lanes, n_tones)

    @override
    def emit(self, symbols: Words, active: Words | None, stride: Stride) -> Floats:
        signal: Floats = self._signal[stride.count]
        simd.encode_tones(symbols, active, signal)
        return signal
