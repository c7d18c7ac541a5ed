"""Modulations: from symbols to what a radio sends."""

import math
from typing import Annotated, ClassVar, Literal, NamedTuple, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from netrelay.core.component import Alias, Component, Count, Family, Number, invalid, one_message
from netrelay.core.errors import Problem
from netrelay.kernels import simd
from netrelay.phy.lanes import Floats, Lanes, Stride, Words

Order = Literal[2, 4, 8, 16, 32, 64]


class Blocks(NamedTuple):
    """Each block is a reference symbol and then normal ones, all relative to the last reference."""

    length: int
    reference_power: float
    normal_power: float

    def efficiency(self, power: float) -> float:
        """The SNR of a comparison with the reference over the link's, at high SNR: phi."""
        return power * self.reference_power / (power + self.reference_power)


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
    """An alphabet of M symbols, each of which carries log2(M) bits, at a mean energy of 1."""

    coherent: ClassVar[bool] = False
    order: Order = 4
    """The number of symbols, M."""

    @property
    def bits(self) -> int:
        return self.order.bit_length() - 1

    @property
    def blocks(self) -> Blocks:
        return Blocks(1, 1.0, 1.0)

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


def _named_by_order(*forms: str) -> list[Alias]:
    """Each form with each order in it, as a letter (binary, quadrature) or a number."""
    orders = {"B": 2, "Q": 4} | {str(order): order for order in get_args(Order)}
    return [Alias(form.format(m), {"order": orders[m]}) for form in forms for m in orders]


class Dpsk(Modulation):
    """Gray-labelled differential phase-shift keying: the data is in each change of phase.

    `DBPSK`, `DQPSK`, `D8PSK` or `8-DPSK`, and so on, give this type and its order.
    """

    name = "dpsk"

    @classmethod
    def aliases(cls) -> list[Alias]:
        """DBPSK, DQPSK, D8PSK and so on, with the D before or after the order."""
        return _named_by_order("D{}PSK", "{}DPSK")

    def describe(self) -> str:
        return {2: "DBPSK", 4: "DQPSK"}.get(self.order, f"{self.order}-DPSK")


class Psk(Modulation):
    """Gray-labelled phase-shift keying, for receivers that know the channel exactly.

    `BPSK`, `QPSK`, `8PSK` and so on give this type and its order.
    """

    name = "psk"
    coherent = True

    @classmethod
    def aliases(cls) -> list[Alias]:
        """BPSK, QPSK, 8PSK and so on."""
        return _named_by_order("{}PSK")

    def describe(self) -> str:
        return {2: "BPSK", 4: "QPSK"}.get(self.order, f"{self.order}-PSK")


class Gdm(Modulation):
    """Generalized differential modulation: a block's symbols share one strong reference."""

    name = "gdm"
    block: Annotated[Count, Field(ge=1, le=10**7)] = 16
    """Symbols in a block, L, with its reference. 1 is `dpsk`."""
    normal_power: Annotated[
        Literal["optimal"] | Annotated[Number, Field(ge=1e-9)],
        one_message("optimal, or a positive number"),
    ] = "optimal"
    """The power of a normal symbol, over the mean. The reference gets the rest."""

    def describe(self) -> str:
        return f"{self.order}-ary GDM in blocks of {self.block}"

    @model_validator(mode="after")
    def _leaves_power_for_the_reference(self) -> Self:
        if self.blocks.reference_power <= 0:
            limit = self.block / (self.block - 1)
            message = f"this leaves the reference no power; use less than {limit:.6g}"
            raise invalid(Problem(message, ("normal_power",)))
        return self

    @property
    def blocks(self) -> Blocks:
        length, normal = self.block, self.normal_power
        if length == 1:
            return Blocks(1, 1.0, 1.0)
        if isinstance(normal, str):
            normal = length / (length - 1 + math.sqrt(length - 1))
        return Blocks(length, length - (length - 1) * normal, normal)

    @property
    def usual_detector(self) -> str:
        """`nmld`; but blocks of one symbol are `dpsk`, and take its detector."""
        return "nmld" if self.block > 1 else super().usual_detector


class IrUwb(Modulation):
    """Impulse radio with antipodal pulses. `snr_db` is then Eg/N0, the energy of one pulse."""

    name = "ir-uwb"
    order: Literal[2] = 2
    """A symbol is one bit."""
    pulses_per_symbol: Annotated[Count, Field(ge=1, le=1000)] = 1
    """Nf."""
    pulse_period_ns: Annotated[Number, Field(ge=1, le=1e5)] = 70
    """Tf."""
    encodings: Annotated[Count, Field(ge=0)] | None = None
    """Differential encodings at the source: the number of hops (default) or 1; 0 for a Rake."""

    @property
    def usual_detector(self) -> str:
        """`autocorrelation`, or `rake` for pulses that are not differentially encoded."""
        return "rake" if self.encodings == 0 else "autocorrelation"

    def energy(self, first: int, count: int) -> float:
        """Unit power is unit energy in each pulse."""
        return float(count * self.pulses_per_symbol)

    def describe(self) -> str:
        return "IR-UWB"


class Modulator:
    """The state of one transmitted stream."""

    def __init__(self, modulation: Modulation, lanes: Lanes) -> None:
        length, *powers = modulation.blocks
        self._bits, self._block = modulation.bits, 0 if modulation.coherent else length
        self._reference, self._normal = map(math.sqrt, powers)
        self._phase = lanes.per_frame(dtype=np.uint32)
        self._signal = lanes.samples()

    def start(self) -> None:
        self._phase.fill(0)

    def modulate(self, symbols: Words, active: Words | None, stride: Stride) -> Floats:
        """A signal of unit mean power, which is zero outside `active`."""
        signal: Floats = self._signal[stride.count]
        if self._block == 1:
            simd.encode_differential(symbols, active, self._bits, self._phase, signal)
        else:
            layout = self._block, stride.start, self._reference, self._normal
            simd.encode_blocks(symbols, active, self._bits, *layout, self._phase, signal)
        return signal


MODULATIONS: Family[Modulation] = Family("modulation", Dpsk, Gdm, Psk, IrUwb)
