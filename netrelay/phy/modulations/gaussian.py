"""Ideal codes, for outage and ergodic rate."""

from typing import Annotated, Literal

from pydantic import Field
from typing_extensions import override

from netrelay.core.component import Number
from netrelay.phy.modulations.base import Modulation


class Gaussian(Modulation):
    r"""Ideal codes at a fixed rate: a frame is lost exactly when the channel cannot carry it.

    A flow that has T phases to itself, and meets a combined SINR of gamma, gets

    .. math:: I = \log_2(1 + \gamma) / T

    bits per channel use, and is in outage if I is under `rate` (Laneman, Tse and Wornell,
    "Cooperative diversity in wireless networks: efficient protocols and outage behavior", 2004).
    """

    name = "gaussian"
    formulas = "gaussian"
    air = "gains"
    order: Literal[2] = 2
    """A frame is either decoded or lost."""
    rate: Annotated[Number, Field(gt=0, le=40)] = 1
    """Bits per channel use from a source to its destination, over all the phases that no
    acknowledgement can cancel."""

    @property
    @override
    def ideal_rate(self) -> float:
        return self.rate

    @property
    @override
    def usual_detector(self) -> str:
        return "mrc"

    @override
    def describe(self) -> str:
        return f"ideal codes at rate {self.rate:g}"
