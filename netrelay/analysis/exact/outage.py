"""The exact outage and information of ideal codes, at the end of a tree of hops."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netrelay.analysis.exact import schedules
from netrelay.analysis.exact.hops import Hop, hops_into, refuse_impairments, require, walk
from netrelay.analysis.snr.composition import (
    equal_gain,
    largest,
    least,
    mixture,
    sometimes,
    split,
    total,
)
from netrelay.analysis.snr.distribution import LEAST_SNR, Distribution
from netrelay.engine.system import System
from netrelay.network.plan import FlowReception

_MOST_REPEATS = 4  # each relay adds a term for every number of failures so far


class Delivery(NamedTuple):
    """What becomes of one flow's frames."""

    outage: float
    information: float | None  # E[log2(1 + SNR)], if that is known
    retries: float = 0  # the mean number of phases spent that an acknowledgement could cancel

    @classmethod
    def of(cls, snr: Distribution, threshold: float) -> "Delivery":
        """With this SNR from end to end."""
        return cls(snr.chance_below(threshold), _information(snr))


def _information(snr: Distribution) -> float:
    return float(snr.mean_of(np.log1p)) / math.log(2)


def payload_bits(system: System, flow: str) -> float:
    """The information in a frame, for each channel use of one phase."""
    return (system.modulation.ideal_rate or 0) * system.plan.schedule.phases_for(flow)


def threshold_of(system: System, flow: str) -> float:
    """The SNR that a frame needs."""
    bits = payload_bits(system, flow)
    require(
        1000 * LEAST_SNR < bits < 100,
        "the exact results need the rate times the number of phases to lie between 0.0001 and 100",
    )
    return 2**bits - 1


class Outage:
    """Works out the SNR at each node that one flow passes."""

    def __init__(self, system: System, delivery: FlowReception) -> None:
        self._system, self._flow, self._destination = system, delivery.flow, delivery.node
        self._hops, self._threshold = hops_into(system, delivery), threshold_of(system, self._flow)
        refuse_impairments([hop.link for hop in walk(self._hops)], allowed=["evm"])

    def at_destination(self) -> Delivery:
        """Under whichever protocol the schedule is."""
        kind = schedules.kind_of(self._system)
        if kind == "fixed":
            return Delivery.of(self._snr(self._destination, self._hops), self._threshold)
        require(
            self._combining(self._destination) == "mrc",
            "the exact results for acknowledgements or a scheduler need mrc",
        )
        return {
            "incremental": self._incremental,
            "best-relay": self._best_relay,
            "source-repeat": self._source_repeat,
        }[kind]()

    def _combining(self, node: str) -> str | None:
        return self._system.detector.combining(self._system.branches[node, self._flow])

    def _snr(self, node: str, hops: Sequence[Hop]) -> Distribution:
        """What a node makes of its branches, or less if a relay that must decode has less."""
        limits = [self._at_sender(hop) for hop in hops if hop.relay == "detect"]
        combining = self._combining(node)
        if combining == "mrc" or sum(hop.n_branches for hop in hops) == 1:
            return least(total([self._heard(hop) for hop in hops]), *limits)
        require(
            combining in ("sc", "egc")
            and all(len(hop.sends) == 1 and hop.relay != "selective" for hop in hops)
            and (len(hops) == 1 or hops[0].antennas == 1),
            "the exact outage needs mrc for repeats, selective relays, or antennas with relays",
        )
        snrs = [snr for hop in hops for snr in hop.snrs()]
        return least((largest if combining == "sc" else equal_gain)(snrs), *limits)

    def _at_sender(self, hop: Hop) -> Distribution:
        return self._snr(hop.sender, hop.inputs)

    def _failure(self, hop: Hop) -> float:
        return self._at_sender(hop).chance_below(self._threshold)

    def _heard(self, hop: Hop) -> Distribution:
        snr = total(hop.snrs())
        return sometimes(snr, self._failure(hop)) if hop.relay == "selective" else snr

    def _incremental(self) -> Delivery:
        direct, relayed = schedules.incremental_among(self._system, self._hops, self._destination)
        must_decode = any(hop.relay == "detect" for hop in relayed)
        require(
            len(relayed) == 1 or not must_decode,
            "the exact results for acknowledgements take only one relay that must decode",
        )
        so_far, information, retries = self._heard(direct), 0.0, 0.0
        for hop in relayed:
            lacking, decoded = split(so_far, self._threshold)
            information += _information(decoded)
            retries += lacking.chance_below(math.inf)
            # A frame that a relay had to decode, and did not, is lost as if the relay were silent.
            heard = self._heard(hop)
            so_far = total(
                [lacking, sometimes(heard, self._failure(hop)) if must_decode else heard]
            )
        information += _information(so_far)
        outage = so_far.chance_below(self._threshold)
        return Delivery(outage, None if must_decode else information, retries)

    def _best_relay(self) -> Delivery:
        direct, best = schedules.best_relay_among(self._system, self._hops)
        heard, threshold = [self._heard(hop) for hop in direct], self._threshold
        if best.relay == "amplify":
            return Delivery.of(total([*heard, best.amplified()]), threshold)
        if best.rule == "max-min" and best.correlation < 1 and not direct:
            return Delivery(best.outdated_outage(threshold), None)
        if best.relay == "selective":
            return Delivery.of(total([*heard, best.selective(threshold)]), threshold)
        if not direct:
            return Delivery.of(best.weaker_hop(), threshold)
        failure, second = best.decoded(threshold)
        return Delivery(failure + total([second, *heard]).chance_below(threshold), None)

    def _source_repeat(self) -> Delivery:
        direct, relayed = schedules.repeats_among(self._system, self._hops)
        require(
            len(relayed) <= _MOST_REPEATS,
            f"the exact results for the source's repeat take at most {_MOST_REPEATS} relays",
        )
        # The relays' summed SNR, jointly with each number of them having failed.
        by_failures = [total([])]
        for hop in relayed:
            failure, own = self._failure(hop), total(hop.snrs())
            outcomes: list[list[tuple[float, Distribution]]] = [[]]
            for snr in by_failures:
                outcomes[-1].append((1 - failure, total([snr, own])))
                outcomes.append([(failure, snr)])
            by_failures = [mixture(cases) for cases in outcomes]
        certain = len(direct.sends) - len(relayed)
        cases = [
            (1.0, total([snr, total(direct.snrs(certain + failures))]))
            for failures, snr in enumerate(by_failures)
        ]
        return Delivery.of(mixture(cases), self._threshold)
