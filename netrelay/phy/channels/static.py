"""Channels that hold still for a frame."""

from typing_extensions import override

from netrelay.core.component import Alias, Flag
from netrelay.phy.channels.base import FADING_ALIASES, Channel, FadingChannel, Per, per_in_words
from netrelay.phy.channels.law import FadingLaw


class Awgn(Channel):
    r"""No fading. Each link has an unknown phase, drawn for every frame.

    The gain is :math:`h = e^{j \theta}`, with :math:`\theta` uniform, or 0 without `random_phase`.
    """

    name = "awgn"
    sampler = None
    random_phase: Flag | None = None
    """`false` gives every link the phase 0, so that signals sent at once arrive aligned."""

    @property
    @override
    def line_of_sight_power(self) -> float:
        return 1.0

    @property
    @override
    def has_random_phase(self) -> bool:
        return self.random_phase is not False

    @property
    @override
    def law(self) -> FadingLaw:
        return FadingLaw("none", random_phase=self.has_random_phase)

    @override
    def describe(self) -> str:
        return "no fading" if self.has_random_phase else "no fading and aligned phases"


class Block(FadingChannel):
    r"""One Rayleigh or Rician fade for each link and frame, or for each phase.

    .. math:: h = \sqrt{K / (K + 1)}\,e^{j \theta} + \sqrt{1 / (K + 1)}\,w,

    with :math:`\theta` uniform and :math:`w \sim CN(0, 1)`. Rayleigh fading has :math:`K = 0`.
    """

    name = "block"
    sampler = "block"
    per: Per | None = None
    """How long a fade lasts: a whole `frame`, the default, or one `phase` of the schedule."""

    @classmethod
    def aliases(cls) -> list[Alias]:
        """`rayleigh` and `rician` mean this channel where no Doppler or speed is given."""
        return FADING_ALIASES

    @property
    @override
    def per_phase(self) -> bool:
        return self.per == "phase"

    @property
    @override
    def law(self) -> FadingLaw:
        return FadingLaw("rice", self._k_factor, per_phase=self.per_phase)

    @override
    def describe(self) -> str:
        law = "Rayleigh" if self.k_factor_db is None else "Rician"
        return f"{law} block fading{self._line_of_sight_in_words}{per_in_words(self.per)}"
