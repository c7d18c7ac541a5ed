"""From each frame's counters to the sums behind every rate."""

from collections import defaultdict

import numpy as np

from netrelay.engine.metrics.counters import FrameCounters, ReceptionScore, RelayScore, SkipScore
from netrelay.engine.metrics.totals import Quantity, Totals
from netrelay.engine.system import System
from netrelay.engine.truth import Truth
from netrelay.kernels import simd
from netrelay.network.plan import FlowReception
from netrelay.network.schedule import Send
from netrelay.phy.detectors.base import Genie
from netrelay.phy.lanes import Doubles, Lanes, Words, by_frame

# Summing costs as much as a small batch's events, so it waits for this many frames.
_LEDGER_FRAMES = 2**14


Rate = tuple[Words, Words | int]  # each frame's hits, and its chances


class Scorer:
    def __init__(self, system: System, lanes: Lanes, max_weight: float) -> None:
        self._system, self._lanes = system, lanes
        self._receptions: dict[str, list[ReceptionScore]] = defaultdict(list)
        self._relays: dict[str, list[RelayScore]] = defaultdict(list)
        self._deliveries: list[ReceptionScore] = []
        batches = 1 if system.by_position else min(max(_LEDGER_FRAMES // lanes.frames, 1), 64)
        self.counters = FrameCounters(lanes, batches)
        self.skips = {
            phase: SkipScore(self.counters, len(sends))
            for phase, sends in enumerate(system.plan.schedule.phases)
            if sends and all(send.unless_acked for send in sends)
        }
        self._weights = np.ones(batches * lanes.frames)
        self._max_weight = max_weight

    def weigh(self, weights: Doubles) -> None:
        """Set the weights of the frames in the current batch."""
        self._weights.reshape(self.counters.batches, -1)[self.counters.batch] = weights.ravel()

    def for_reception(self, reception: FlowReception, genie: Genie) -> ReceptionScore:
        system = self._system
        delivers = system.plan.delivers(reception)
        score = ReceptionScore(
            system, self._lanes, self.counters, genie, delivers, system.decodes(reception)
        )
        self._receptions[reception.node].append(score)
        if delivers:
            self._deliveries.append(score)
        return score

    def for_relay(self, send: Send, truth: Truth) -> RelayScore:
        score = RelayScore(self._system, self._lanes, self.counters, send, truth)
        self._relays[send.node].append(score)
        return score

    def totals(self, first_frame: int, frames: int) -> Totals:
        """The sums over the first `frames` in the ledger."""
        rates = self._rates()
        sums = np.zeros((len(rates), 6, simd.N_GROUPS))
        weights = self._weights[:frames]
        fixed_chances = np.zeros((len(rates), 1))
        for index, (hits, chances) in enumerate(rates.values()):
            varying = None if isinstance(chances, int) else chances[:frames]
            simd.accumulate(hits[:frames], varying, weights, first_frame, sums[index])
            fixed_chances[index] = chances if varying is None else 0
        whole, extra = divmod(frames, simd.N_GROUPS)
        in_group = whole + ((np.arange(simd.N_GROUPS) - first_frame) % simd.N_GROUPS < extra)
        sums[:, 3] += fixed_chances * in_group
        sums[:, 4] += fixed_chances**2 * in_group
        sums[:, 5] += fixed_chances * sums[:, 0]
        found = dict(zip(rates, sums, strict=True))
        if self._max_weight > 1 and not self.skips:
            for quantity in [quantity for quantity in found if quantity.name == "throughput"]:
                _complement(found[Quantity(quantity.node, "fer")], found[quantity])
        by_position, deviations = self._by_position(frames), self._deviations(frames)
        return Totals(frames, found, by_position, self._max_weight, deviations)

    def bit_errors(self) -> Words:
        """Of the frames in the ledger, [destination, frame]."""
        rates = self._rates()
        return np.stack([rates[Quantity(end, "ber")][0] for end in self._system.plan.destinations])

    def _deviations(self, frames: int) -> Doubles | None:
        pages = [score.deviations for score in self._deliveries if score.deviations is not None]
        if not pages:
            return None
        x, y = self.counters.total(pages)[:, :frames] / self._system.symbols_per_frame
        x, y = x * self._weights[:frames], y * self._weights[:frames]
        return np.array([part.sum() for part in (x, x * x, y, y * y, x * y)])

    def _rates(self) -> dict[Quantity, Rate]:
        rates = self._error_rates(None, self._deliveries)
        if self.skips:
            turns = len(self.skips) * self._system.frame_length
            rates[Quantity(None, "skipped")] = self._skipped(), turns
        for node in self._system.plan.nodes:
            if receptions := self._receptions.get(node):
                rates |= self._error_rates(node, receptions)
                if gates := [score.gates for score in receptions if score.gated]:
                    alarms, silences, misses, transmissions = self.counters.total(gates)
                    rates[Quantity(node, "false_alarm")] = alarms, silences
                    rates[Quantity(node, "miss")] = misses, transmissions
            if relays := self._relays.get(node):
                sent, wrong = self.counters.total([relay.sent for relay in relays])
                turns = len(relays) * self._system.data_symbols
                rates[Quantity(node, "silence")] = turns - sent, turns
                if receptions and self._system.rules[node].regenerates:
                    rates[Quantity(node, "forwarded_ser")] = wrong, sent
        return rates

    def _error_rates(self, node: str | None, scores: list[ReceptionScore]) -> dict[Quantity, Rate]:
        system, flows = self._system, len(scores)
        symbols = flows * system.data_symbols
        decoded = [score.decoded for score in scores if score.decoded is not None]
        bits = symbols * system.modulation.bits
        if decoded:  # a node that also relays other flows is judged by those that it decodes
            scores = [score for score in scores if score.decoded is not None]
            flows, symbols = len(scores), len(scores) * system.data_symbols
            bits = flows * system.information_bits
        wrong_bits, wrong_symbols = self.counters.total([score.errors for score in scores])
        wrong_bits = self.counters.total(decoded)[0] if decoded else wrong_bits
        final = decoded or [score.errors for score in scores]
        (lost,) = self.counters.total([np.minimum(errors[1:], 1) for errors in final])
        # Throughput as a share of the best possible: no frame lost, and every phase skipped
        # that can be.
        delivered, offered = flows - lost, flows
        least_uses = system.timetable.frame_ticks - len(self.skips) * system.frame_length
        throughput: Rate = delivered, offered
        if self.skips:
            uses = system.timetable.frame_ticks - self._skipped()
            throughput = delivered * least_uses, offered * uses
        return {
            Quantity(node, "ber"): (wrong_bits, bits),
            Quantity(node, "ser"): (wrong_symbols, symbols),
            Quantity(node, "fer"): (lost, flows),
            Quantity(node, "throughput", bits / least_uses): throughput,
        }

    def _skipped(self) -> Words:
        skipped: Words = self.counters.total([skip.skipped for skip in self.skips.values()])[0]
        return skipped

    def _by_position(self, frames: int) -> Doubles | None:
        counts = [score.wrong_bits for score in self._deliveries if score.wrong_bits is not None]
        if not counts:
            return None
        system = self._system
        hits = by_frame(sum(counts[1:], counts[0].astype(np.uint32)))
        hits = hits[:frames, system.pilots :] * self._weights[:frames, None]
        x, squares, struck = (rows.sum(axis=0, dtype=float) for rows in (hits, hits**2, hits > 0))
        bits = len(counts) * system.modulation.bits
        chances = np.full_like(x, frames * bits)
        return np.array([x, squares, struck, chances, bits * chances, bits * x])


def _complement(lost: Doubles, delivered: Doubles) -> None:
    """Count what was delivered as all but what was lost, which the weights leave far less noisy."""
    x, xx, _, y, yy, xy = lost
    delivered[0], delivered[1], delivered[5] = y - x, yy - 2 * xy + xx, yy - xy
