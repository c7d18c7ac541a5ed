"""From distance to mean power gain."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from netrelay.core.component import Number, Settings
from netrelay.network.geometry import Length
from netrelay.network.radio import RadioSettings
from netrelay.phy.lanes import Doubles


class PathLoss(Settings):
    """The mean power gain G of a link of length d.

        log-distance:  G = (d / reference_distance)^-exponent / 10^(reference_loss_db / 10)
        free-space:    G = (wavelength / (4 pi d))^2
        two-ray:       G = the lesser of free space and (h1 h2 / d^2)^2

    h1 and h2 are the antennas' heights. In real units G is at most 1. Shadowing adds a Gaussian to
    G in dB.
    """

    model: Literal["log-distance", "free-space", "two-ray"] = "log-distance"
    """The last two need metres and `radio.carrier_hz`, and `two-ray` needs heights."""
    exponent: Annotated[Number, Field(ge=0, le=10)] = 3
    """With `log-distance`, the gain falls as (d / reference_distance) ^ -exponent."""
    reference_distance: Length = 1
    """The length of a link that loses `reference_loss_db`."""
    reference_loss_db: Annotated[Number, Field(ge=-200, le=300)] | None = None
    """By default 0 with `snr_db`, and that of free space with powers in dBm."""
    shadowing_db: Annotated[Number, Field(ge=0, le=20)] = 0
    """Standard deviation of log-normal shadowing, whose median is 0 dB."""
    shadowing: Literal["per-frame", "fixed"] = "per-frame"
    """Draw each link's shadowing for every frame, or once from the seed."""

    @property
    def per_frame_db(self) -> float:
        """The deviation of the shadowing that changes from frame to frame."""
        return self.shadowing_db if self.shadowing == "per-frame" else 0

    @property
    def far_exponent(self) -> float:
        """The power of the distance with which the loss of a long link grows."""
        return {"free-space": 2, "two-ray": 4}.get(self.model, self.exponent)

    def gain_db(self, a: Doubles, b: Doubles, radio: RadioSettings, in_dbm: bool) -> Doubles:
        """The gain between points [..., xyz]. It is not a number where the model has no answer."""
        gain_db = self._formula_db(a, b, radio, in_dbm)
        return np.asarray(np.minimum(gain_db, 0)) if self._is_physical(in_dbm) else gain_db

    def is_clamped(self, a: Doubles, b: Doubles, radio: RadioSettings, in_dbm: bool) -> bool:
        """Whether two points are so near that the formula would give more power than was sent."""
        return self._is_physical(in_dbm) and bool(self._formula_db(a, b, radio, in_dbm) > 0)

    def _is_physical(self, in_dbm: bool) -> bool:
        """If not, 0 dB is only the gain of a reference link."""
        return in_dbm or self.model != "log-distance"

    def _formula_db(self, a: Doubles, b: Doubles, radio: RadioSettings, in_dbm: bool) -> Doubles:
        distance = np.sqrt(np.square(a - b).sum(axis=-1))
        decades = np.log10(np.where(distance > 0, distance, np.nan))
        if self.model == "log-distance":
            reference, loss = math.log10(self.reference_distance), self.reference_loss_db
            if loss is None:
                loss = _loss_at_one_metre(radio) + 20 * reference if in_dbm else 0
            return np.asarray(-10 * self.exponent * (decades - reference) - loss)
        gain_db = -20 * decades - _loss_at_one_metre(radio)
        if self.model == "two-ray":
            heights = np.where(np.minimum(a[..., 2], b[..., 2]) > 0, a[..., 2] * b[..., 2], np.nan)
            gain_db = np.minimum(gain_db, 20 * np.log10(heights) - 40 * decades)
        return np.asarray(gain_db)


def _loss_at_one_metre(radio: RadioSettings) -> float:
    return 20 * math.log10(4 * math.pi / radio.wavelength("path loss in real units"))
