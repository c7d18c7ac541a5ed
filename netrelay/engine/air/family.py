"""The air interfaces, of which the modulation names one."""

from netrelay.core.errors import refusal
from netrelay.engine.air.base import AirInterface, AirSetup
from netrelay.engine.air.gains.interface import GainsAir
from netrelay.engine.air.narrowband import NarrowbandAir
from netrelay.engine.air.tones import ToneAir
from netrelay.engine.air.uwb.interface import ImpulseAir

AIR_INTERFACES: dict[str, type[AirInterface]] = {
    "narrowband": NarrowbandAir,
    "tones": ToneAir,
    "UWB": ImpulseAir,
    "gains": GainsAir,
}


def air_for(setup: AirSetup) -> AirInterface:
    """The air interface of a system, if its channel, modulation and detector belong together."""
    bands = {
        "channel": setup.channel.band,
        "modulation": setup.modulation.band,
        "detector": setup.detector.band,
    }
    if len(set(bands.values())) > 1:
        key, band = next((key, band) for key, band in bands.items() if band != "narrowband")
        cure = f"use {AIR_INTERFACES[band].parts} together"
        raise refusal(key, f"{band} and narrowband parts do not mix; {cure}")
    return AIR_INTERFACES[setup.modulation.air](setup)
