"""The metrics of ideal codes."""

from typing_extensions import override

from netrelay.engine.metrics.base import Metric, PacketTally, Rate, Tally


class Outage(Metric):
    """The share of frames whose channels cannot carry the rate: P(I < R)."""

    name = "outage"
    label = "Outage probability"
    events = "outages"

    @override
    def rate(self, tally: Tally) -> Rate | None:
        return Rate(tally.lost, tally.flows) if tally.ideal else None

    @override
    def rate_of_packets(self, tally: PacketTally) -> Rate:
        return Rate(tally.made - tally.delivered, tally.made)


class ErgodicRate(Metric):
    """The mean information from a source to its destination over the channel uses spent: E[I]."""

    name = "ergodic_rate"
    label = "Ergodic rate"
    unit = "bits per channel use"
    higher_is_better = True
    is_probability = False
    is_bounded = False

    @override
    def rate(self, tally: Tally) -> Rate | None:
        if tally.information is None:
            return None
        ticks = tally.least_ticks if tally.ticks is None else tally.ticks.astype(float)
        return Rate(tally.information, ticks)
