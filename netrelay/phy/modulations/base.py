"""What every modulation offers. It owns its constellation, and so its decisions too."""

import math
from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple, Self

import numpy as np
from typing_extensions import override

from netrelay.core.component import Component
from netrelay.phy.emitter import Emitter
from netrelay.phy.lanes import Complexes, Floats, Lanes, Stride, Words, combine
from netrelay.phy.soft_bits import max_log_llrs

Order = Literal[2, 4, 8, 16, 32, 64]


class Blocks(NamedTuple):
    """Each block is a reference symbol and then normal ones, all relative to the last reference."""

    length: int
    reference_power: float
    normal_power: float

    def efficiency(self, power: float) -> float:
        """The SNR of a comparison with the reference over the link's, at high SNR: phi."""
        return power * self.reference_power / (power + self.reference_power)


class SnrWording(NamedTuple):
    """How reports say what `snr_db` is. The labels are in Matplotlib's mathtext."""

    meaning: str  # for a table's heading
    axis: str
    aside: str = ""  # added to an axis that is shared with the usual meaning


def rayleigh_ser(order: int, snr: float) -> float:
    """The SER of coherent PSK at a mean SNR, in a form that does not cancel when that is high."""
    if order == 2:
        cotangent, s = 0.0, snr
    else:
        cotangent, s = 1 / math.tan(math.pi / order), snr * math.sin(math.pi / order) ** 2
    mu = math.sqrt(s / (1 + s))
    shortfall = 1 / ((1 + s) * (1 + mu))  # 1 - mu
    angle = math.atan2(shortfall * cotangent, 1 + mu * cotangent**2)
    return shortfall * (order - 1) / order + mu * angle / math.pi


class Modulation(Component):
    """An alphabet of M symbols, each of which carries log2(M) bits, at a mean energy of 1.

    Symbol m carries the Gray label m ^ (m >> 1), and is sent as `points[m]`. A receiver sums its
    branches into a complex z and a real energy e, such that the log-likelihood of the point a is
    Re(z conj(a)) - e |a|^2 / 2. The defaults here serve any constellation, in plain NumPy.
    """

    band: ClassVar[str] = "narrowband"  # which the channel, modulation and detector must share
    air: ClassVar[str] = "narrowband"  # the air interface that carries it
    formulas: ClassVar[str | None] = None  # the exact results of `analyze` that are about it
    coherent: ClassVar[bool] = False  # if so, receivers are given the channel
    phase_only: ClassVar[bool] = False  # if so, points[m] is exp(2 pi j m / M)
    orthogonal: ClassVar[bool] = False  # if so, a sample has a complex part for each symbol
    snr_per_pulse: ClassVar[bool] = False  # if so, `snr_db` is of a pulse and not of a symbol
    snr_wording: ClassVar[SnrWording] = SnrWording(
        "the power budget over N0, across a 0 dB link", "Power budget over $N_0$ (dB)"
    )
    order: Order = 4
    """The number of symbols, M."""

    @property
    def bits(self) -> int:
        """The bits in a symbol, log2(M)."""
        return self.order.bit_length() - 1

    @property
    def blocks(self) -> Blocks:
        """How symbols share a reference. By default each is relative to the one before, if any."""
        return Blocks(1, 1.0, 1.0)

    @property
    def points(self) -> Complexes:
        """The constellation, by symbol."""
        return np.asarray(np.exp(2j * np.pi * np.arange(self.order) / self.order))

    @property
    def ideal_rate(self) -> float | None:
        """The bits per channel use, if it stands for an ideal code and sends no symbols."""
        return None

    @property
    def own_bandwidth_hz(self) -> float | None:
        """The noise bandwidth that makes dBm an SNR, if the radio's symbol rate does not set it."""
        return None

    @property
    def critical_snr(self) -> float:
        """The SNR below which errors are common: that at which half the least distance is 1."""
        distances = np.abs(np.subtract.outer(self.points, self.points))
        return float(4 / distances[distances > 0].min() ** 2)

    def for_any_route(self) -> Self:
        """This modulation, less any setting that ties it to a route's number of hops."""
        return self

    def modulator(self, lanes: Lanes) -> Emitter:
        """A new sender of one stream."""
        return _PointModulator(self.points, lanes)

    def network_code(self, symbols: Sequence[Words], out: Words) -> Words:
        """The symbol that carries several at once: their sum modulo M. One alone stays as it is."""
        if len(symbols) == 1:
            return symbols[0]
        return np.bitwise_and(combine(np.add, symbols, out), np.uint32(self.order - 1), out=out)

    def log_likelihoods(self, z: Floats, energy: Floats) -> Floats:
        """[symbol, tile, slot, lane], from z [tile, slot, 2, lane] and e [tile, slot, lane]."""
        points = self.points.astype(np.complex64)[:, None, None, None]
        correlation = points.real * z[:, :, 0] + points.imag * z[:, :, 1]
        return np.asarray(correlation - np.square(np.abs(points)) / 2 * energy)

    def decide(self, z: Floats, energy: Floats) -> Words:
        """The most likely symbols, [tile, slot, lane]."""
        return np.asarray(self.log_likelihoods(z, energy).argmax(axis=0), np.uint32)

    def decide_directly(
        self, samples: Floats, weights: Floats, noises: Sequence[Floats]
    ) -> Words | None:
        """As `decide`, straight from the branches, if it has a quicker way than through z and e.

        Samples y and weights g / N are [branch, tile, slot, 2, lane], and each branch has a noise
        power N that broadcasts against its weights. One slot of weights may serve them all.
        """
        return None

    def bit_llrs(self, z: Floats, energy: Floats) -> Floats:
        """Max-log ln P(0) / P(1) of each symbol's bits, top bit first: [tile, bit, lane]."""
        return max_log_llrs(self.log_likelihoods(z, energy))

    def without_known(self, scores: Floats, known: Words) -> Floats:
        """From the scores of a network-coded symbol to those of the part that is not `known`.

        Scores are [symbol, tile, slot, lane], and `known` is [tile, slot, lane].
        """
        candidates = np.arange(self.order, dtype=np.uint32)[:, None, None, None]
        on_air = self.network_code([candidates, known], np.empty(scores.shape, np.uint32))
        return np.take_along_axis(scores, on_air, axis=0)

    def decide_network_coded(
        self, z: Floats, energy: Floats, known: Words, soft: bool
    ) -> tuple[Words, Floats | None]:
        """As `decide` and, if `soft`, `bit_llrs`, where each branch adds a `known` symbol.

        The three arrays have a leading axis for the branch.
        """
        scores = np.zeros((self.order, *known.shape[1:]), np.float32)
        for own_z, own_energy, added in zip(z, energy, known, strict=True):
            scores += self.without_known(self.log_likelihoods(own_z, own_energy), added)
        return scores.argmax(axis=0).astype(np.uint32), max_log_llrs(scores) if soft else None

    @property
    def usual_detector(self) -> str:
        """The type of detector that receives this modulation where a scenario names none."""
        return "mrc" if self.coherent else "wdfdc"

    def energy(self, first: int, count: int) -> float:
        """What `count` symbols of a frame spend at unit power, from symbol `first` (from 0) on."""
        length, reference_power, normal_power = self.blocks
        references = (first + count - 1) // length - (first - 1) // length
        return references * reference_power + (count - references) * normal_power

    @property
    def efficiencies(self) -> list[tuple[float, float]]:
        """The share and the efficiency of each kind of symbol."""
        if self.coherent:
            return [(1, 1)]
        length, *powers = blocks = self.blocks
        shares = 1 / length, 1 - 1 / length
        return [(s, blocks.efficiency(p)) for s, p in zip(shares, powers, strict=True) if s]

    def assumed_ser(self, snr: float) -> float:
        """A link's SER from its mean SNR: eq. (41) of Lu and Mow, exact only at high SNR."""
        return sum(share * rayleigh_ser(self.order, phi * snr) for share, phi in self.efficiencies)


class _PointModulator(Emitter):
    def __init__(self, points: Complexes, lanes: Lanes) -> None:
        self._parts = points.real.astype(np.float32), points.imag.astype(np.float32)
        self._signal = lanes.samples()

    @override
    def emit(self, symbols: Words, active: Words | None, stride: Stride) -> Floats:
        signal: Floats = self._signal[stride.count]
        for index, part in enumerate(self._parts):
            signal[:, :, index] = part[symbols]
        if active is not None:
            signal *= active[:, :, None] != 0
        return signal
