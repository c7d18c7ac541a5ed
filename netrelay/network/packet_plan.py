"""The plan of a schedule whose senders are chosen slot by slot."""

import copy
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Self

from typing_extensions import override

from netrelay.core.errors import Problem
from netrelay.network.graph import Network
from netrelay.network.plan import DiversityBranch, FlowReception, Plan
from netrelay.network.schedule import Schedule


class PacketPlan(Plan):
    """Its one phase lists every send that could be made, and each reception is one hop.

    A node may so both send and listen in that phase, though never in one trial at once.
    """

    expects_interference = False

    def __init__(self, schedule: Schedule, network: Network) -> None:
        assert schedule.queueing
        self.queueing = schedule.queueing
        self.ignored: dict[str, dict[str, float]] = {}  # by listener: mean SNRs of those left out
        super().__init__(schedule, network)

    @property
    @override
    def destinations(self) -> list[str]:
        return [self.queueing.destination]

    @override
    def delivers(self, reception: FlowReception) -> bool:
        return True

    @override
    def route(self) -> None:
        return None

    @override
    def arrivals(self, phase: int) -> dict[str, list[str]]:
        return self._audible

    @override
    def interferers(self, branch: DiversityBranch, listener: str) -> list[str]:
        return self._rivals[branch.send.node, listener]

    @cached_property
    def _rivals(self) -> dict[tuple[str, str], list[str]]:
        """For each hop, the other nodes that its listener may hear in the same slot."""
        rivals = {}
        for hops in self.queueing.cycle:
            senders = [] if self.queueing.access.exclusive else sorted({h.sender for h in hops})
            for sender, listener, *_ in hops:
                unheard = {sender, listener, *self.ignored.get(listener, ())}
                others = (own for own in senders if own not in unheard)
                rivals[sender, listener] = [
                    own for own in others if not self._network.blocked(own, listener)
                ]
        return rivals

    @cached_property
    def _audible(self) -> dict[str, list[str]]:
        senders: dict[str, set[str]] = {}
        for (sender, listener), rivals in self._rivals.items():
            senders.setdefault(listener, set()).update([sender, *rivals])
        return {listener: sorted(senders[listener]) for listener in sorted(senders)}

    @override
    def without_faint(self, mean_snr: Callable[[str, str], float]) -> Self:
        ignored: dict[str, dict[str, float]] = {}
        for listener, senders in self._audible.items():
            left = 10 ** (self.queueing.ignore_below_db / 10)
            unwanted = (own for own in senders if (listener, own) not in self.receptions)
            for snr, sender in sorted((mean_snr(own, listener), own) for own in unwanted):
                if (left := left - snr) < 0:
                    break
                ignored.setdefault(listener, {})[sender] = snr
        if not ignored:
            return self
        plan = copy.copy(self)
        plan.ignored = ignored
        for cached in "_rivals", "_audible", "all_paths":
            vars(plan).pop(cached, None)
        return plan

    @override
    def _check_phases(self) -> Iterator[Problem]:
        for hop in self.queueing.hops:
            if self._network.blocked(hop.sender, hop.listener):
                cause = f"the route takes the link from {hop.sender} to {hop.listener}"
                yield Problem(f"{cause}, which is blocked; open it, or change the route")
