"""Nakagami-m block fading."""

import math
from collections.abc import Callable
from typing import Annotated, Self

import numpy as np
from pydantic import Field
from scipy.special import xlogy
from typing_extensions import override

from netrelay.core.component import Number
from netrelay.phy.channels.base import Channel, Per, per_in_words
from netrelay.phy.channels.gamma import gamma_factors
from netrelay.phy.channels.law import FadingLaw
from netrelay.phy.lanes import Doubles, Floats, power_of


class Nakagami(Channel):
    r"""One Nakagami-m fade for each link and frame, or for each phase.

    The phase of :math:`h` is uniform, and its power :math:`x = |h|^2` has the Gamma density

    .. math:: p(x) = m^m x^{m - 1} e^{-m x} / \Gamma(m).

    A link then has diversity order :math:`m`.
    """

    name = "nakagami"
    sampler = "block"
    is_gaussian = False
    m: Annotated[Number, Field(ge=0.5, le=1e4)] = 2
    """The fading figure: 1 is Rayleigh fading, more is milder, and less is more severe."""
    per: Per | None = None
    """How long a fade lasts: a whole `frame`, the default, or one `phase` of the schedule."""

    @property
    @override
    def line_of_sight_power(self) -> float:
        return 0.0

    @property
    @override
    def per_phase(self) -> bool:
        return self.per == "phase"

    @property
    @override
    def law(self) -> FadingLaw:
        return FadingLaw("nakagami", m=self.m, per_phase=self.per_phase)

    @override
    def describe(self) -> str:
        return f"Nakagami fading with m = {self.m:g}{per_in_words(self.per)}"

    @override
    def shape(self, normals: Floats) -> None:
        normals *= gamma_factors(power_of(normals), self.m) * np.float32(self.m**-0.5)

    @override
    def log_density(self, power: Doubles) -> Doubles:
        m = self.m
        return np.asarray(xlogy(m - 1, power) - m * power + (m * math.log(m) - math.lgamma(m)))

    @property
    @override
    def deep_fading(self) -> Self:
        # With a large m, fades of a few mean depths would leave gaps between them.
        return self.model_copy(update={"m": min(self.m, 1.0)})

    @override
    def outdated_power(
        self, fade: Floats, sight: Floats, correlation: float, gaussian: Callable[[int], Floats]
    ) -> Floats:
        """By the bivariate Gamma law in which the powers have the correlation rho^2.

        Given the present power x, the old one is (1 - rho^2) / 2m times a non-central chi-square
        variable with 2m degrees of freedom. One of them holds all of x, and the others are central.
        """
        spread = (1 - correlation**2) / self.m
        along = correlation * np.sqrt(power_of(fade)) + math.sqrt(spread) * gaussian(0)[:, :, :1]
        power: Floats = np.square(along)
        if self.m > 0.5:
            others = power_of(gaussian(1))
            power += spread * others * np.square(gamma_factors(others, self.m - 0.5))
        return power
