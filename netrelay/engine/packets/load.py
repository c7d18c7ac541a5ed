"""What a system of packets needs beside its schedule, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass

from netrelay.network.traffic import Traffic


@dataclass(frozen=True)
class PacketLoad:
    """The traffic, and what carrying it costs."""

    traffic: Traffic
    interval: float | None  # the mean slots between a source's packets; None if saturated
    bits: float  # of information in a packet
    watts: Mapping[str, float] | None  # that each node radiates, if powers and times are real
    circuit_watts: float  # while a radio is on
