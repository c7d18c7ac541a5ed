"""Coverage: the metric wherever the destination may be, with the relays and without."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from netrelay.campaign.statistics import Estimate
from netrelay.engine.system import System
from netrelay.network.geometry import in_space
from netrelay.network.protocols.custom import Custom
from netrelay.phy.power import Equal
from netrelay.placement.area import covered_share, scattered_over
from netrelay.placement.judge import Judge, metrics_of
from netrelay.placement.maps import MAP_TURN, grid_axes, in_rows
from netrelay.placement.site import Arrangement, square_around
from netrelay.report.placement_findings import Map
from netrelay.scenario.building import build_network, build_system

WITH, WITHOUT = "with relays", "without relays"
_ERRORS_AT_TARGET = 2000  # a spot that takes longer to show them is plainly covered
_USUAL_SIDE = 21  # the area gets this many spots squared, if the budget allows
_GLANCES = 1 / 16, 1  # of a spot's frames; most are far from the target, and need only the first
_FIRST_AREA_TURN = 2**12  # past the search's


class Way(NamedTuple):
    """One way to serve a spot: the relays that take part, and the settings that make it so."""

    relays: list[str]
    changes: dict[str, Any]


class Trial(NamedTuple):
    """One way, tried at the spot of this number, on the seed of this turn."""

    spot: int
    arrangement: Arrangement
    turn: int
    way: Way


class Service(NamedTuple):
    """What a spot gets. `rate` is None if nothing reaches it."""

    rate: Estimate | None = None
    relays: Sequence[str] = ()


class Coverage:
    """Moves the first flow's destination, while the relays stay as they are in `relays`."""

    def __init__(self, judge: Judge, relays: Arrangement) -> None:
        self._judge, self._site, self._relays = judge, judge.site, relays
        self._built = build_system(judge.site.arranged(relays))
        self._flow = next(iter(self._built.plan.schedule.flows.values()))
        self.node = self._flow.destination
        self._others = {**judge.site.fixed, **relays.positions}
        self._area = judge.site.wishes.region or square_around([*self._others.values()], 0.25)
        self._others.pop(self.node, None)
        self._direct = Way([], _without_relays(judge))

    def maps(self) -> dict[str, Map]:
        """With and without relays, by label. Each has the share of the area that is covered."""
        xs, ys = grid_axes(self._area, self._site.grid)
        spots = [(x, y) for y, x in itertools.product(ys, xs)]
        inside = [spot for spot in spots if self._area.holds(np.array(spot))]
        # One seed for all, which keeps the picture smooth.
        served = self._served(inside, [MAP_TURN] * len(inside), verdict_only=False)
        maps = {}
        for label, share in self._shares().items():
            by_spot = dict(zip(inside, served[label], strict=True))
            cells = [by_spot.get(spot, Service()) for spot in spots]
            rates = in_rows([cell.rate for cell in cells], len(xs))
            via = in_rows([list(cell.relays) for cell in cells], len(xs))
            maps[label] = Map(self.node, xs, ys, rates, via, share)
        return maps

    def _shares(self) -> dict[str, tuple[float, float, float]]:
        wishes = self._site.wishes
        affordable = math.isqrt(int(self._judge.budget / self._enough_frames()))
        side = max(self._site.grid, min(affordable, _USUAL_SIDE))
        spots = scattered_over(self._area, side, np.random.default_rng(self._site.settings.seed))
        # A seed for each, or a lucky one would move the whole edge of the coverage outwards.
        turns = range(_FIRST_AREA_TURN, _FIRST_AREA_TURN + len(spots))
        return {
            label: covered_share([s.rate for s in own], wishes.target, self._judge.maximises)
            for label, own in self._served(spots.tolist(), turns, verdict_only=True).items()
        }

    def _enough_frames(self) -> int:
        """To tell whether a spot meets the target."""
        metric, target = self._judge.metric, self._site.wishes.target
        if not metric.is_probability:
            return _ERRORS_AT_TARGET
        rarer = max(1 - target, 1e-9) if metric.higher_is_better else target
        chances = self._built.symbols_per_frame if metric.per_symbol else 1
        return math.ceil(max(_ERRORS_AT_TARGET / chances, 10) / rarer)

    def _served(
        self, spots: Sequence[Sequence[float]], turns: Sequence[int], verdict_only: bool
    ) -> dict[str, list[Service]]:
        """If `verdict_only`, a spot gets no more work once it is plainly covered or not."""
        placed = list(zip(map(self._with_destination_at, spots), turns, strict=True))
        trials = [Trial(spot, *own, self._direct) for spot, own in enumerate(placed)]
        direct = self._improved([Service()] * len(spots), trials, verdict_only)
        trials = [
            Trial(spot, arrangement, turn, way)
            for spot, (arrangement, turn) in enumerate(placed)
            if not (verdict_only and self._verdict(direct[spot].rate))
            for way in self._relayed(arrangement)
        ]
        return {WITH: self._improved(direct, trials, verdict_only), WITHOUT: direct}

    def _improved(
        self, so_far: Sequence[Service], trials: Sequence[Trial], verdict_only: bool
    ) -> list[Service]:
        """Each spot's service, or the best of its trials if that measures better."""
        judge, best = self._judge, list(so_far)
        trials = [own for own in trials if self._site.built(own.arrangement, **own.way.changes)]
        frames = judge.budget / max(len(trials), 1)
        if judge.metric.is_probability:
            frames = min(frames, self._enough_frames())
        rates, unsettled = dict[int, Estimate](), list(range(len(trials)))
        for part in _GLANCES if verdict_only else [1]:
            stop = judge.until_precise(part * frames)
            points = [
                judge.points([own.arrangement], stop, own.turn, **own.way.changes)[0]
                for own in map(trials.__getitem__, unsettled)
            ]
            for index, run in judge.run(points):
                rates[unsettled[index]] = metrics_of(run)[judge.metric.name]
            unsettled = [index for index in unsettled if self._verdict(rates[index]) is None]
        for index, trial in enumerate(trials):  # in order, so that ties fall alike
            rate, old = rates[index], best[trial.spot].rate
            if old is None or judge.cost_of(rate) < judge.cost_of(old):
                best[trial.spot] = Service(rate, trial.way.relays)
        return best

    def _verdict(self, rate: Estimate | None) -> bool | None:
        """Whether a rate meets the target, or None if its interval holds the target."""
        target = self._site.wishes.target
        if rate is None:
            return False
        if rate.low <= target <= rate.high:
            return None
        return (rate.value > target) == self._judge.maximises

    def _with_destination_at(self, spot: Sequence[float]) -> Arrangement:
        """A spot on another node, where path loss has no value, moves a little to the side."""
        position, step = self._site.at(self.node, spot), self._site.size / 1000
        others = [in_space(other) for other in self._others.values()]
        while any(math.dist(in_space(position), other) < step / 2 for other in others):
            position[0] += step
        return replace(self._relays, positions={**self._relays.positions, self.node: position})

    def _relayed(self, arrangement: Arrangement) -> Iterator[Way]:
        """The ways worth trying: the protocol as it is, or a few routes chosen for this spot."""
        settings = self._site.arranged(arrangement)
        variants = settings.protocol.variants(build_network(settings), _relays_in(self._built))
        for relays, protocol in variants:
            modulation = settings.modulation.for_any_route()
            rerouted = {"protocol": protocol, "modulation": modulation}
            yield Way(relays, {} if protocol is settings.protocol else rerouted)


def _relays_in(system: System) -> list[str]:
    relays = system.network.with_role("relay")
    return [name for name in system.plan.senders if name in relays]


def _without_relays(judge: Judge) -> dict[str, Any]:
    """Each source sends straight to its destination, and the sources have the whole budget."""
    settings, flows = judge.site.settings, judge.example.plan.schedule.flows.values()
    pairs = dict(enumerate(dict.fromkeys((flow.source, flow.destination) for flow in flows)))
    section = {
        "flows": {f"f{i}": {"from": a, "to": b} for i, (a, b) in pairs.items()},
        "phases": [{"node": a, "sends": f"f{i}", "to": b} for i, (a, b) in pairs.items()],
    }
    return {
        "protocol": Custom.parse(section),
        "power": Equal() if settings.power.divides_budget else settings.power,
        "modulation": settings.modulation.for_any_route(),
    }
