"""The radio in real units, and what they come to in normalised ones."""

import math
from typing import Annotated

from pydantic import Field

from netrelay.core.component import Number, Settings
from netrelay.core.errors import refusal

SPEED_OF_LIGHT = 299_792_458
THERMAL_DBM_PER_HZ = 10 * math.log10(1.380649e-23 * 290 * 1000)

Dbm = Annotated[Number, Field(ge=-200, le=200)]
NoiseFigure = Annotated[Number, Field(ge=0, le=100)]
Hertz = Annotated[Number, Field(ge=1e-3, le=1e15)]


class RadioSettings(Settings):
    """Powers, noise and frequencies in real units.

    A receiver's noise power in dBm is -174 + 10 log10(bandwidth_hz) + noise_figure_db.
    """

    power_dbm: Dbm | None = None
    """The power budget, in place of `snr_db`. The `power` rule shares it out."""
    noise_figure_db: NoiseFigure | None = None
    """The noise of every receiver, over thermal noise at 290 K. By default 0."""
    bandwidth_hz: Hertz | None = None
    """The receivers' noise bandwidth. By default the symbol rate, as for a matched filter."""
    carrier_hz: Hertz | None = None
    """The carrier frequency, for path loss and Doppler."""
    symbol_rate_hz: Hertz | None = None
    """Symbols a second on the air, which the phases share."""
    circuit_power_dbm: Dbm | None = None
    """What a radio draws whenever it is on, beside what it radiates. For the energy of packets."""

    def needed(self, key: str, purpose: str) -> float:
        """The value of a key. If it is missing, the error says that `purpose` needs it."""
        if (value := getattr(self, key)) is None:
            raise refusal(("radio", key), f"{purpose} needs this key; add it")
        return float(value)

    def wavelength(self, purpose: str) -> float:
        """The carrier's wavelength in metres. `purpose` is as for `needed`."""
        return SPEED_OF_LIGHT / self.needed("carrier_hz", purpose)
