"""Square quadrature amplitude modulation."""

import math
from collections.abc import Sequence
from typing import Literal, get_args

import numpy as np
from typing_extensions import override

from netrelay.core.component import Alias
from netrelay.kernels import simd
from netrelay.phy.emitter import Emitter
from netrelay.phy.lanes import WIDTH, Complexes, Floats, Lanes, Stride, Words, combine
from netrelay.phy.modulations.base import Modulation

SquareOrder = Literal[4, 16, 64, 256]


class Qam(Modulation):
    r"""Square Gray-labelled quadrature amplitude modulation, for receivers that know the channel.

    `16QAM`, `16-QAM` or `QAM16`, and so on, give this type and its order. With :math:`M` as `order`
    and :math:`L = \sqrt M` levels on each axis, the points are

    .. math:: d\,(L - 1 - 2i) + j\,d\,(L - 1 - 2q), \qquad d^2 = \frac{3}{2 (M - 1)},

    for :math:`i` and :math:`q` from 0 to :math:`L - 1`, which gives a mean energy of 1. The first
    half of a symbol's bits is the Gray label of :math:`i`, and the second half that of :math:`q`.

    >>> (Qam(order=4).points * 2**0.5).round().tolist()
    [(1+1j), (1-1j), (-1-1j), (-1+1j)]
    """

    name = "qam"
    formulas = "qam"
    coherent = True
    order: SquareOrder = 16  # type: ignore[assignment]
    """The number of points, M."""

    @classmethod
    def aliases(cls) -> list[Alias]:
        """16QAM, QAM16 and so on."""
        forms, orders = ("{}QAM", "QAM{}"), get_args(SquareOrder)
        return [Alias(form.format(m), {"order": m}) for form in forms for m in orders]

    @override
    def describe(self) -> str:
        return f"{self.order}-QAM"

    @property
    def half_distance(self) -> float:
        """Half the distance between neighbouring points, d."""
        return math.sqrt(1.5 / (self.order - 1))

    @property
    def points(self) -> Complexes:
        """By symbol. They go down one column and up the next, so that both axes are Gray."""
        top = math.isqrt(self.order) - 1
        column, place = np.divmod(np.arange(self.order), top + 1)
        row = np.where(column % 2, top - place, place)
        return np.asarray(self.half_distance * ((top - 2 * column) + 1j * (top - 2 * row)))

    def network_code(self, symbols: Sequence[Words], out: Words) -> Words:
        """The exclusive-or of the bits, which keeps a mistake between neighbours to one bit."""
        return combine(np.bitwise_xor, symbols, out)

    @override
    def modulator(self, lanes: Lanes) -> Emitter:
        return _QamModulator(self.bits, lanes)

    @override
    def decide(self, z: Floats, energy: Floats) -> Words:
        symbols = np.empty(energy.shape, np.uint32)
        simd.decide_qam(z, energy, self.bits, symbols)
        return symbols

    @override
    def decide_directly(self, samples: Floats, weights: Floats, noises: Sequence[Floats]) -> Words:
        stacked = np.empty((*weights.shape[:3], 1, WIDTH), np.float32)
        for row, noise in zip(stacked, noises, strict=True):
            row[:] = noise
        symbols = np.empty((*samples.shape[1:3], WIDTH), np.uint32)
        simd.detect_qam(samples, weights, stacked, self.bits, symbols)
        return symbols

    @override
    def bit_llrs(self, z: Floats, energy: Floats) -> Floats:
        symbols, llrs = np.empty(energy.shape, np.uint32), self._room_for_llrs(energy)
        simd.search_qam(z[None], energy[None], None, self.bits, symbols, llrs)
        return llrs

    @override
    def decide_network_coded(
        self, z: Floats, energy: Floats, known: Words, soft: bool
    ) -> tuple[Words, Floats | None]:
        symbols, llrs = np.empty_like(known[0]), self._room_for_llrs(energy[0]) if soft else None
        simd.search_qam(z, energy, known, self.bits, symbols, llrs)
        return symbols, llrs

    def _room_for_llrs(self, energy: Floats) -> Floats:
        tiles, slots, _ = energy.shape
        return np.empty((tiles, slots * self.bits, WIDTH), np.float32)

    def assumed_ser(self, snr: float) -> float:
        """Exact in Rayleigh fading, in a form that does not cancel at high SNR."""
        inner_share, s = 1 - 1 / math.sqrt(self.order), snr * self.half_distance**2
        mu = math.sqrt(s / (1 + s))
        shortfall = 1 / ((1 + s) * (1 + mu))  # 1 - mu
        both_axes = shortfall - 4 / math.pi * mu * math.atan(shortfall / (1 + mu))
        return 2 * inner_share * shortfall - inner_share**2 * both_axes


class _QamModulator(Emitter):
    def __init__(self, bits: int, lanes: Lanes) -> None:
        self._bits, self._signal = bits, lanes.samples()

    @override
    def emit(self, symbols: Words, active: Words | None, stride: Stride) -> Floats:
        signal: Floats = self._signal[stride.count]
        simd.encode_qam(symbols, active, self._bits, signal)
        return signal
