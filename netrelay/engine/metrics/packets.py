"""The metrics of packets that wait in queues."""

from typing_extensions import override

from netrelay.engine.metrics.base import Metric, PacketTally, Rate
from netrelay.engine.timetable import Timetable


class DeliveryRatio(Metric):
    """Packets delivered, of those made."""

    name = "delivery_ratio"
    label = "Delivery ratio"
    higher_is_better = True
    is_probability = False  # what matters is near 1, which a log axis would hide

    @override
    def rate_of_packets(self, tally: PacketTally) -> Rate:
        return Rate(tally.delivered, tally.made)


class PacketLoss(Metric):
    """Packets that were not delivered, of those made."""

    name = "packet_loss"
    label = "Packet loss"
    events = "lost packets"

    @override
    def rate_of_packets(self, tally: PacketTally) -> Rate:
        return Rate(tally.made - tally.delivered, tally.made)


class Overflow(Metric):
    """Packets that were dropped at a full queue, of those made."""

    name = "overflow"
    label = "Packets dropped at a full queue"
    events = "full queues"
    stops_run = in_table = False

    @override
    def rate_of_packets(self, tally: PacketTally) -> Rate:
        return Rate(tally.overflowed, tally.made)


class Unfinished(Metric):
    """Packets that were still queued when their trial ended, of those made. They count as lost."""

    name = "unfinished"
    label = "Packets still queued at the end"
    events = "unfinished packets"
    stops_run = in_table = False

    @override
    def rate_of_packets(self, tally: PacketTally) -> Rate:
        return Rate(tally.unfinished, tally.made)


class Idle(Metric):
    """The share of slots in which no packet makes a hop."""

    name = "idle"
    label = "Share of idle slots"
    events = "idle slots"

    @override
    def rate_of_packets(self, tally: PacketTally) -> Rate | None:
        return None if tally.busy is None else Rate(tally.slots - tally.busy, tally.slots)


class _Mean(Metric):
    is_probability = is_bounded = False
    rewards_losses = True


class PacketsPerSlot(_Mean):
    """Packets that reach the destination, over the slots."""

    name = "packets_per_slot"
    label = "Delivered packets"
    unit = "per slot"
    higher_is_better = True
    rewards_losses = False

    @override
    def rate_of_packets(self, tally: PacketTally) -> Rate | None:
        return None if tally.arrived is None else Rate(tally.arrived, tally.slots)


class Backlog(_Mean):
    """The packets in all queues at the end of a slot."""

    name = "backlog"
    label = "Packets in the network"
    stops_run = in_table = False

    @override
    def rate_of_packets(self, tally: PacketTally) -> Rate | None:
        return None if tally.queued is None else Rate(tally.queued.mean(axis=0), 1)


class BacklogRise(_Mean):
    """The backlog in the second half of the counted slots, less that in the first.

    It is 0 once the queues have settled.
    """

    name = "backlog_rise"
    label = "Rise of the backlog"
    unit = "packets"
    stops_run = in_table = False

    @override
    def rate_of_packets(self, tally: PacketTally) -> Rate | None:
        return None if tally.queued is None else Rate(tally.queued[1] - tally.queued[0], 1)


class Energy(_Mean):
    """What all radios spend, over the packets delivered."""

    name = "energy_joules"
    label = "Energy for a delivered packet"
    unit = "J"
    stops_run = False

    @override
    def rate_of_packets(self, tally: PacketTally) -> Rate | None:
        if tally.joules is None or tally.arrived is None:
            return None
        return Rate(tally.joules, tally.arrived)


class Latency(_Mean):
    """From the start of the slot in which a packet was made to the end of that of its delivery."""

    name = "latency_slots"
    label = "Mean latency"
    unit = "slots"

    @override
    def rate_of_packets(self, tally: PacketTally) -> Rate:
        return Rate(tally.latency, tally.delivered)


class _Percentile(_Mean):
    unit = "slots"
    stops_run = False


class MedianLatency(_Percentile):
    """The latency that half of the delivered packets keep to."""

    name, label, quantile, in_table = "latency_p50_slots", "Median latency", 0.5, False


class Latency90(_Percentile):
    """The latency that 90% of the delivered packets keep to."""

    name, label, quantile, in_table = "latency_p90_slots", "90th percentile of latency", 0.9, False


class Latency95(_Percentile):
    """The latency that 95% of the delivered packets keep to."""

    name, label, quantile = "latency_p95_slots", "95th percentile of latency", 0.95


class Latency99(_Percentile):
    """The latency that 99% of the delivered packets keep to."""

    name, label, quantile, in_table = "latency_p99_slots", "99th percentile of latency", 0.99, False


class _InSeconds(_Mean):
    unit = "s"
    stops_run = False

    @override
    def factor(self, timetable: Timetable) -> float | None:
        return timetable.slot_seconds


class LatencySeconds(_InSeconds):
    """The mean latency, where the symbol rate is known."""

    name, label, multiple_of = "latency_seconds", Latency.label, Latency.name


class MedianLatencySeconds(_InSeconds):
    """The median of latency, likewise."""

    name, label, multiple_of = "latency_p50_seconds", MedianLatency.label, MedianLatency.name
    in_table = False


class Latency90Seconds(_InSeconds):
    """The 90th percentile of latency, likewise."""

    name, label, multiple_of = "latency_p90_seconds", Latency90.label, Latency90.name
    in_table = False


class Latency95Seconds(_InSeconds):
    """The 95th percentile of latency, likewise."""

    name, label, multiple_of = "latency_p95_seconds", Latency95.label, Latency95.name


class Latency99Seconds(_InSeconds):
    """The 99th percentile of latency, likewise."""

    name, label, multiple_of = "latency_p99_seconds", Latency99.label, Latency99.name
    in_table = False


LATENCIES: list[type[Metric]] = [
    *(Latency, MedianLatency, Latency90, Latency95, Latency99),
    *(LatencySeconds, MedianLatencySeconds, Latency90Seconds, Latency95Seconds, Latency99Seconds),
]
DIAGNOSTICS: list[type[Metric]] = [Overflow, Unfinished, Backlog, BacklogRise]
PACKET_METRICS: list[type[Metric]] = [
    *(DeliveryRatio, PacketLoss, PacketsPerSlot, Idle, Energy),
    *LATENCIES,
    *DIAGNOSTICS,
]
