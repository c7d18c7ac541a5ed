"""What every flat-fading channel offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field
from typing_extensions import override

from netrelay.core.component import Alias, Component, Number
from netrelay.kernels import simd
from netrelay.phy.channels.law import FadingLaw
from netrelay.phy.lanes import Doubles, Floats, Lanes, Stride
from netrelay.phy.streams import Stream


class Expansion(NamedTuple):
    """Fading over one stride, in the terms of the `propagate` kernel."""

    coefficients: Floats
    weights: Floats
    advance: int
    position: int


class Scatter(ABC):
    """The Gaussian part of one link's fading.

    Each use of the link reads it at times offset + 0, 1, 2..., counted in symbols.
    """

    @abstractmethod
    def start(self, first_frame: int) -> None: ...

    @abstractmethod
    def expansion(self, use: int, stride: Stride) -> Expansion: ...


class BasisScatter(Scatter):
    """Fixed functions of time, weights[use][time, function], with Gaussian coefficients."""

    def __init__(self, lanes: Lanes, stream: Stream, weights: Sequence[Doubles]) -> None:
        self._stream = stream
        self._weights = [np.ascontiguousarray(table, np.float32) for table in weights]
        self._coefficients = lanes.per_frame(weights[0].shape[1], 2)

    @override
    def start(self, first_frame: int) -> None:
        simd.draw_normals(self._stream.start(first_frame), self._coefficients)

    @override
    def expansion(self, use: int, stride: Stride) -> Expansion:
        return Expansion(self._coefficients, self._weights[use], 0, stride.start)


class Channel(Component):
    """Fading of unit mean power: a steady part of random phase, and a scattered part."""

    band: ClassVar[str] = "narrowband"  # which the channel, modulation and detector must share
    # Which importance sampler suits it: one fade for a frame, a fitted mixture, or none.
    sampler: ClassVar[Literal["block", "mixture"] | None] = "mixture"
    has_doppler: ClassVar[bool] = False  # if so, speeds act on it

    @property
    @abstractmethod
    def line_of_sight_power(self) -> float:
        """The share of the power that does not fade."""

    @property
    def law(self) -> FadingLaw | None:
        """What closed forms need to know of the fading; None if it follows none of their laws."""
        return None

    @property
    def own_speed_mps(self) -> float | None:
        """The speed that sets its Doppler, if the scenario gives one."""
        return None

    def with_doppler(self, doppler: float) -> Self:
        """The same channel at another Doppler shift, if it has one."""
        return self

    def correlation(self, lags: Doubles) -> Doubles:
        """E[h(t) h*(t + lag)], with lags in symbols."""
        return np.ones_like(lags, float)

    def scatter(
        self, lanes: Lanes, stream: Stream, offsets: Sequence[float], length: int
    ) -> Scatter:
        # Four equal rows, because the kernel evaluates four at a time.
        constant = np.full((4, 1), np.sqrt(1 - self.line_of_sight_power))
        return BasisScatter(lanes, stream, [constant] * len(offsets))


# The names of a fade's distribution, which say nothing of how fast it changes.
FADING_ALIASES = [
    Alias("rayleigh", {"k_factor_db": None}),
    *(Alias(name, requires=("k_factor_db",)) for name in ("rician", "ricean", "rice")),
]


class FadingChannel(Channel):
    """A channel whose scattered part is Gaussian: Rayleigh, or Rician with a line of sight."""

    k_factor_db: Annotated[Number, Field(ge=-100, le=100)] | None = None
    """Rician K: the power of the line of sight over the scattered power. Rayleigh by default."""

    @property
    @override
    def line_of_sight_power(self) -> float:
        return 0.0 if self.k_factor_db is None else 1 / (1 + 10 ** (-self.k_factor_db / 10))

    @property
    def _k_factor(self) -> float:
        return 0.0 if self.k_factor_db is None else 10 ** (self.k_factor_db / 10)

    @property
    def _line_of_sight_in_words(self) -> str:
        return "" if self.k_factor_db is None else f" with K = {self.k_factor_db:g} dB"
