"""Channels that hold still for a frame."""

from typing_extensions import override

from netrelay.core.component import Alias
from netrelay.phy.channels.base import FADING_ALIASES, Channel, FadingChannel
from netrelay.phy.channels.law import FadingLaw


class Awgn(Channel):
    """No fading. Each link has an unknown phase, drawn for every frame."""

    name = "awgn"
    sampler = None

    @property
    @override
    def line_of_sight_power(self) -> float:
        return 1.0

    @property
    @override
    def law(self) -> FadingLaw:
        return FadingLaw("none")

    @override
    def describe(self) -> str:
        return "no fading"


class Block(FadingChannel):
    """One Rayleigh or Rician fade for each link and frame."""

    name = "block"
    sampler = "block"

    @classmethod
    def aliases(cls) -> list[Alias]:
        """`rayleigh` and `rician` mean this channel where no Doppler or speed is given."""
        return FADING_ALIASES

    @property
    @override
    def law(self) -> FadingLaw:
        return FadingLaw("rice", self._k_factor)

    @override
    def describe(self) -> str:
        law = "Rayleigh" if self.k_factor_db is None else "Rician"
        return f"{law} block fading{self._line_of_sight_in_words}"
