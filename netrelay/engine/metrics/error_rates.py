"""The metrics of every run with real symbols."""

from typing_extensions import override

from netrelay.engine.metrics.base import Metric, PacketTally, Rate, Tally
from netrelay.engine.timetable import Timetable


class BitErrorRate(Metric):
    """Wrong information bits over those sent, after any decoding."""

    name = "ber"
    label = "Bit error rate"
    per_symbol = True

    @override
    def rate(self, tally: Tally) -> Rate | None:
        return None if tally.ideal else Rate(tally.wrong_bits, tally.bits)


class SymbolErrorRate(Metric):
    """Wrong data symbols over those sent, before any decoding."""

    name = "ser"
    label = "Symbol error rate"
    per_symbol = True

    @override
    def rate(self, tally: Tally) -> Rate | None:
        return None if tally.ideal else Rate(tally.wrong_symbols, tally.symbols)


class FrameErrorRate(Metric):
    """Frames with any wrong information bit, over those sent."""

    name = "fer"
    label = "Frame error rate"
    stops_run = False  # it is always at least as precise as the bit error rate

    @override
    def rate(self, tally: Tally) -> Rate | None:
        return None if tally.ideal else Rate(tally.lost, tally.flows)

    @override
    def rate_of_packets(self, tally: PacketTally) -> Rate:
        return Rate(tally.made - tally.delivered, tally.made)


class Throughput(Metric):
    """The information bits of error-free frames, over all channel uses, pilots included."""

    name = "throughput"
    label = "Throughput"
    unit = "bits per channel use"
    higher_is_better = True
    is_probability = False
    stops_run = False
    complement_of = "fer", "outage"

    @override
    def rate(self, tally: Tally) -> Rate:
        # As a share of the best possible: no frame lost, and every phase skipped that can be.
        delivered, best = tally.flows - tally.lost, tally.payload / tally.least_ticks
        if tally.ticks is None:
            return Rate(delivered, tally.flows, best)
        return Rate(delivered * tally.least_ticks, tally.flows * tally.ticks, best)

    @override
    def rate_of_packets(self, tally: PacketTally) -> Rate | None:
        return None if tally.arrived is None else Rate(tally.arrived, tally.slots, tally.payload)

    @override
    def ceiling(self, bits_per_use: float) -> float:
        return bits_per_use


class Goodput(Metric):
    """The throughput in real time, where the symbol rate is known."""

    name = "goodput_bps"
    label = "Goodput"
    unit = "bits per second"
    higher_is_better = True
    is_probability = stops_run = False
    multiple_of = "throughput"

    @override
    def factor(self, timetable: Timetable) -> float | None:
        return timetable.tick_seconds and 1 / timetable.tick_seconds


ERROR_METRICS = BitErrorRate, SymbolErrorRate, FrameErrorRate, Throughput
