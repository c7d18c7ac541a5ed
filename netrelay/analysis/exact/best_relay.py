"""The SNR that reaches a destination through the relay that a scheduler picks."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from netrelay.analysis.exact.hops import Hop, Link, refuse_impairments, require
from netrelay.analysis.snr.composition import Amplifier, largest, least, mixture, sometimes
from netrelay.analysis.snr.distribution import Distribution
from netrelay.analysis.snr.fading import SILENCE, outdated
from netrelay.analysis.snr.selection import (
    Candidate,
    MaxMin,
    Partial,
    outdated_max_min_outage,
    winning,
)

_MOST_KINDS = 8  # of relays with different links, each of which costs a tenth of a second or so


@dataclass(frozen=True)
class BestRelayHops:
    """Two-hop relays, of which `rule` picks one by gains that have `correlation` with the data's.

    `hops` are the relays' second hops.
    """

    hops: Sequence[Hop]
    rule: str
    correlation: float

    def __post_init__(self) -> None:
        firsts = [first for hop in self.hops for first in hop.inputs]
        links = [hop.link for hop in (*firsts, *self.hops)]
        require(
            all(len(hop.inputs) == 1 for hop in self.hops)
            and all(first.relay is None for first in firsts)
            and all(hop.n_branches == 1 for hop in (*firsts, *self.hops))
            and len({(hop.relay, *hop.sends) for hop in self.hops}) == 1,
            "the exact results for selection need two-hop relays of one rule, and one antenna",
        )
        require(
            all(link.law.kind != "none" and link.law.still for link in links),
            "the exact results for selection need relays' links that fade, and hold for a frame",
        )
        refuse_impairments(links, allowed=[])
        require(
            self.correlation == 1 or all(link.is_rayleigh for link in links),
            "the exact results for outdated channels need Rayleigh fading",
        )
        require(
            len(self._kinds) <= _MOST_KINDS,
            f"the exact results for selection take at most {_MOST_KINDS} relays that differ",
        )

    @property
    def relay(self) -> str | None:
        """What the relays do, as in `Hop.relay`."""
        return self.hops[0].relay

    @cached_property
    def _snrs(self) -> list[tuple[Distribution, Distribution]]:
        return [(hop.inputs[0].link.snr(), hop.link.snr()) for hop in self.hops]

    @cached_property
    def _kinds(self) -> dict[int, int]:
        """The place of the first relay of each kind, and how many are like it."""
        kinds = [(*snrs, hop.fixed_gain) for snrs, hop in zip(self._snrs, self.hops, strict=True)]
        return Counter(kinds.index(kind) for kind in kinds)

    def _now(self, measures: list[Distribution], index: int, link: Link) -> Distribution:
        """The present SNR of a relay's link, jointly with its old one's having been the best."""
        best = winning(measures[index], *measures[:index], *measures[index + 1 :])
        return outdated(best, link.mean, self.correlation)

    def _partial(self, index: int) -> Partial:
        firsts, link = [first for first, _ in self._snrs], self.hops[index].inputs[0].link
        return Partial(self._now(firsts, index, link), self._snrs[index][1])

    def _candidate(self, index: int) -> Candidate:
        if self.rule == "partial":
            return self._partial(index)
        self._require_rule("max-min")
        self._require_present()
        rivals = [least(*snrs) for place, snrs in enumerate(self._snrs) if place != index]
        return MaxMin(*self._snrs[index], rivals)

    def _require_rule(self, rule: str) -> None:
        reason = f"there is no exact result for the rule {self.rule} with relays that {self._verb}"
        require(self.rule == rule, reason)

    def _require_present(self) -> None:
        require(
            self.correlation == 1,
            "with outdated channels, best-snr has no exact result, and max-min has only the "
            "outage of relays that decode, without a direct link",
        )

    @property
    def _verb(self) -> str:
        return {"amplify": "amplify", "detect": "always send"}.get(self.relay or "", "decode")

    def amplified(self) -> Distribution:
        """From end to end, if the relays amplify."""
        if self.rule == "best-snr":
            self._require_present()
            require(
                all(hop.amplifier == Amplifier() for hop in self.hops),
                "the exact result for best-snr needs a variable gain",
            )
            return largest([hop.snrs()[0] for hop in self.hops])
        return mixture(
            [
                (count, self._candidate(index).amplified(self.hops[index].amplifier))
                for index, count in self._kinds.items()
            ]
        )

    def decoded(self, threshold: float) -> tuple[float, Distribution]:
        """The chance that the chosen relay lacks the data, and its second hop where it has it."""
        cases = [(n, *self._candidate(i).decoded(threshold)) for i, n in self._kinds.items()]
        failure = sum(count * own for count, own, _ in cases)
        return failure, mixture([(count, second) for count, _, second in cases])

    def reactive(self, failures: Sequence[float]) -> Distribution:
        """The best second hop of the relays with the frame, which each lacks with some chance."""
        offers = [sometimes(y, p) for (_, y), p in zip(self._snrs, failures, strict=True)]
        cases = [(math.prod(failures), SILENCE)]
        for index, count in self._kinds.items():
            measures = [*offers[:index], self._snrs[index][1], *offers[index + 1 :]]
            second = self._now(measures, index, self.hops[index].link)
            cases.append((count * (1 - failures[index]), second))
        return mixture(cases)

    def selective(self, threshold: float) -> Distribution:
        """The second hop, or 0 where the chosen relay did not decode."""
        if self.rule == "reactive":
            return self.reactive([first.chance_below(threshold) for first, _ in self._snrs])
        failure, second = self.decoded(threshold)
        return mixture([(failure, SILENCE), (1, second)])

    def weaker_hop(self) -> Distribution:
        """The lesser SNR of the chosen relay's two hops."""
        if self.rule == "partial":
            return mixture([(n, self._partial(i).weaker_hop()) for i, n in self._kinds.items()])
        self._require_rule("max-min")
        self._require_present()
        return largest([least(*snrs) for snrs in self._snrs])

    def outdated_outage(self, threshold: float) -> float:
        """The chance that either hop is under a threshold, for max-min on outdated channels."""
        means = [(hop.inputs[0].link.mean, hop.link.mean) for hop in self.hops]
        return outdated_max_min_outage(means, self.correlation, threshold)
