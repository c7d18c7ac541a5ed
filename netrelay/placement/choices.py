"""Choices of places for some of the movers, and the choices that lie a step from each."""

import functools
import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from netrelay.phy.lanes import Doubles
from netrelay.placement.area import scattered_over
from netrelay.placement.site import Arrangement, Site
from netrelay.scenario.building import build_network

Place = str | tuple[float, float]  # a candidate's name, or a free spot
Choice = tuple[Place, ...]  # for the first movers, in order

STEPS = 1 / 8, 1 / 16, 1 / 32, 1 / 64  # of the region, by which a free relay moves
_DIRECTIONS = (1, 0), (-1, 0), (0, 1), (0, -1), (0.7, 0.7), (-0.7, -0.7), (0.7, -0.7), (-0.7, 0.7)
_FREE_SIDE = 8  # a new relay is tried on about this many spots, squared
_NEAREST_SITES = 16
_MOST_LISTED = 1000


class Choices:
    """Where any number of the movers may stand: on the candidates, or else all over the region."""

    def __init__(self, site: Site) -> None:
        self.site, self._sites = site, site.allowed_candidates()
        self.are_free = site.wishes.candidates is None
        self._places: list[Place] = list(self._sites)
        if self.are_free and site.size:
            rng = np.random.default_rng(site.settings.seed)
            self._places = self._allowed(scattered_over(site.region, _FREE_SIDE, rng))
        self._ends = site.network.ends()
        self.weakness = functools.cache(self._weakness)
        self._promising: list[Choice] = [()]

    def arrangement(self, choice: Choice) -> Arrangement:
        """The movers beyond the choice are left out."""
        places = dict(zip(self.site.movers, choice, strict=False))
        positions = {name: self.site.at(name, self.spot(own)) for name, own in places.items()}
        return Arrangement(positions, sites={n: s for n, s in places.items() if isinstance(s, str)})

    def spot(self, place: Place) -> Sequence[float]:
        """[x, y], or [x, y, z] for a candidate with a height."""
        return self._sites[place] if isinstance(place, str) else place

    def every(self, count: int) -> list[Choice] | None:
        """All choices for so many relays, or None if they are too many to list."""
        if self.are_free and count:
            return None
        pick = itertools.combinations if self.site.movers_are_alike else itertools.permutations
        listed = list(itertools.islice(pick(self._places, count), _MOST_LISTED + 1))
        return list(map(self._tidy, listed)) if len(listed) <= _MOST_LISTED else None

    def grown(self, choice: Choice) -> list[Choice]:
        """With one more relay, the most promising first."""
        more = (self._outwards((*choice, place)) for place in self._places if place not in choice)
        return self.ranked(more)

    def moved(self, choice: Choice, step: float) -> list[Choice]:
        """With one relay on a site nearby, or `step` away if free, or with two exchanged."""
        moves = [
            self._tidy((*choice[:index], other, *choice[index + 1 :]))
            for index, place in enumerate(choice)
            for other in self._near(place, choice, step)
        ]
        for index in () if self.site.movers_are_alike else range(len(choice) - 1):
            moves.append((*choice[:index], choice[index + 1], choice[index], *choice[index + 2 :]))
        return self.ranked(moves)

    def ranked(self, choices: Iterable[Choice]) -> list[Choice]:
        """The least `weakness` first."""
        return sorted(dict.fromkeys(choices), key=self.weakness)

    def promising(self, count: int) -> Choice:
        """A choice of little `weakness`, found without simulating; shorter if places run out."""
        while len(self._promising) <= count:
            choice = next(iter(self.grown(self._promising[-1])), self._promising[-1])
            for step in STEPS if self.are_free else STEPS[:1]:
                while (
                    best := min([choice, *self.moved(choice, step)], key=self.weakness)
                ) != choice:
                    choice = best
            self._promising.append(self._outwards(choice))
        return self._promising[count]

    def _weakness(self, choice: Choice) -> float:
        """The sum, over the ends' best paths to the last end, of each hop's 1 / gain squared.

        That is roughly how losses go in Rayleigh fading with a second attempt. It only says what
        to simulate first, and unlike a simulation it improves while there is still no route.
        """
        arrangement = self.arrangement(choice)
        if not self.site.has_room(arrangement.positions):
            return math.inf
        network = build_network(self.site.arranged(arrangement))
        gains_db = network.gains_db([*self._ends, *network.with_role("relay")])
        costs = np.where(np.isfinite(gains_db), 10 ** (-gains_db.clip(-1000, 1000) / 5), 0)
        sums = dijkstra(csr_matrix(costs), indices=[len(self._ends) - 1])
        return float(sums[0, : len(self._ends)].sum())

    def _near(self, place: Place, taken: Choice, step: float) -> Sequence[Place]:
        here = self.spot(place)[:2]
        if self.are_free:
            spots = here + step * self.site.size * np.array(_DIRECTIONS)
            near = self._allowed(spots.clip(*self.site.region.bounds()))
        else:
            near = sorted(self._places, key=lambda own: math.dist(self.spot(own)[:2], here))
        return [own for own in near if own not in taken][:_NEAREST_SITES]

    def _allowed(self, spots: Doubles) -> list[Place]:
        spots = self.site.rounded(spots)
        return [(x, y) for x, y in spots[self.site.allows(spots)].tolist()]

    def _outwards(self, choice: Choice) -> Choice:
        """In the order of a route that leaves the first end, and in any case the same order."""
        start = self.site.fixed[self._ends[0]][:2]
        return tuple(sorted(choice, key=lambda own: (math.dist(self.spot(own)[:2], start), own)))

    def _tidy(self, choice: Choice) -> Choice:
        return self._outwards(choice) if self.site.movers_are_alike else choice
