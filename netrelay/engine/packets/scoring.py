"""From each trial's ledger to the sums behind every rate."""

import numpy as np

from netrelay.engine.metrics.base import PacketTally, PerFrame, Rate
from netrelay.engine.metrics.sums import group_sums
from netrelay.engine.metrics.totals import Quantity, Totals
from netrelay.engine.packets.backlog import Backlog
from netrelay.engine.system import System
from netrelay.phy.lanes import Doubles

# The rates that are no share of anything, or that hardly vary, and so get Student's interval.
_MEANS = "throughput", "wait_slots", "queue", "duty_cycle", "airtime", "power_watts"
_BY_SOURCE = "delivery_ratio", "packet_loss", "latency_slots"


class PacketScorer:
    """Sums one batch at a time."""

    def __init__(self, system: System, backlog: Backlog) -> None:
        self._system, self._queueing = system, system.queueing
        self._ledger, self._rows = backlog.ledger, backlog.rows
        self._listeners = {hop.listener for hop in self._queueing.hops}
        self._senders = {hop.sender for hop in self._queueing.hops}
        self._queues = {hop.queue for hop in self._queueing.hops}
        self.is_full = False

    def clear(self) -> None:
        """Forget the batch."""
        self.is_full = False

    def totals(self, first_frame: int, frames: int) -> Totals:
        """The sums over the first `frames` trials of the batch."""
        rates = self._rates()
        sums = group_sums(list(rates.values()), np.ones(frames), first_frame)
        unbounded = (metric.name for metric in self._system.metrics if not metric.is_bounded)
        means, late = frozenset([*unbounded, *_MEANS]), self._late(frames)
        return Totals(frames, dict(zip(rates, sums, strict=True)), means=means, late=late)

    def _rates(self) -> dict[Quantity, Rate]:
        overall = self._metrics(self._network_tally())
        found: dict[str | None, dict[str, Rate]] = {None: overall}
        for node, row in self._rows.items():
            own = found[node] = {}
            if node == self._queueing.destination:
                own |= dict([next(iter(overall.items()))])  # the headline
            if node in self._queueing.sources:
                of_source = self._metrics(self._tally(slice(row, row + 1)))
                own |= {name: rate for name, rate in of_source.items() if name in _BY_SOURCE}
            own |= self._at_node(node, row)
        return {
            Quantity(node, name, rate.scale): rate
            for node, rates in found.items()
            for name, rate in rates.items()
        }

    def _metrics(self, tally: PacketTally) -> dict[str, Rate]:
        rates = ((metric.name, metric.rate_of_packets(tally)) for metric in self._system.metrics)
        return {name: rate for name, rate in rates if rate}

    def _tally(self, sources: slice) -> PacketTally:
        ledger = self._ledger
        by_source = ledger.made, ledger.delivered, ledger.latency, ledger.overflowed
        made, delivered, latency, overflowed = (own[sources].sum(axis=0) for own in by_source)
        unfinished, slots = ledger.unfinished[sources].sum(axis=0), self._queueing.slots
        payload = self._system.load.bits / self._system.timetable.slot_ticks
        return PacketTally(made, delivered, latency, overflowed, unfinished, slots, payload)

    def _network_tally(self) -> PacketTally:
        ledger, slots = self._ledger, self._queueing.slots
        first, later = ledger.queued_at_first, ledger.queued.sum(axis=0) - ledger.queued_at_first
        joules = [own for node in self._rows if (own := self._joules(node)) is not None]
        return self._tally(slice(None))._replace(
            arrived=ledger.arrived,
            busy=ledger.busy,
            queued=np.array([first / (slots // 2), later / (slots - slots // 2)]),
            joules=np.sum(joules, axis=0) if joules else None,
        )

    def _at_node(self, node: str, row: int) -> dict[str, Rate]:
        ledger, slots, timetable = self._ledger, self._queueing.slots, self._system.timetable
        rates = {}
        if node in self._queues:
            left, refused = ledger.left[row], ledger.refused[row]
            rates["wait_slots"] = Rate(ledger.waited[row], left)
            rates["queue"] = Rate(ledger.queued[row], slots)
            rates["dropped"] = Rate(refused + ledger.abandoned[row], refused + left)
        if node in self._senders:
            rates["failed"] = Rate(ledger.failing[row], ledger.sending[row])
        rates["duty_cycle"] = Rate(self._slots_on(node), slots)
        rates["airtime"] = Rate(self._ticks_sending(node) / timetable.slot_ticks, slots)
        if (joules := self._joules(node)) is not None and timetable.slot_seconds:
            rates["energy_joules"] = Rate(joules, ledger.arrived)
            rates["power_watts"] = Rate(joules / timetable.slot_seconds, slots)
        return rates

    def _slots_on(self, node: str) -> PerFrame:
        """A radio is on for all of a slot in which it sends, or might be sent to."""
        awake: PerFrame = self._ledger.awake[self._rows[node]]
        if self._queueing.access.always_listening and node in self._listeners:
            return np.full_like(awake, self._queueing.slots)
        return awake

    def _ticks_sending(self, node: str) -> PerFrame:
        ledger, row, timetable = self._ledger, self._rows[node], self._system.timetable
        data, acks = ledger.sending[row], ledger.acking[row]
        return np.asarray(data * timetable.phase_ticks + acks * timetable.gaps.ack)

    def _joules(self, node: str) -> PerFrame | None:
        load, timetable = self._system.load, self._system.timetable
        if load.watts is None or timetable.tick_seconds is None:
            return None
        radiated = load.watts[node] * self._ticks_sending(node)
        circuit = load.circuit_watts * timetable.slot_ticks * self._slots_on(node)
        return np.asarray((radiated + circuit) * timetable.tick_seconds)

    def _late(self, frames: int) -> Doubles:
        """The rows of `RateSums`, [row, bin], for the packets that took longer than each bin."""
        counts = self._ledger.latencies[:, :frames]
        y = counts.sum(axis=0, dtype=float)
        x, rows = y.copy(), np.zeros((6, len(counts)))
        rows[3], rows[4] = y.sum(), (y * y).sum()
        for index, own in enumerate(counts):  # one bin at a time, to keep no second table
            x -= own
            if not x.any():
                break
            rows[[0, 1, 2, 5], index] = x.sum(), (x * x).sum(), np.count_nonzero(x), (x * y).sum()
        return rows
