"""Arrangements as points of the unit cube, which is what optimisers search."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy.special import softmax

from netrelay.core.errors import refusal
from netrelay.engine.system import System
from netrelay.phy.lanes import Doubles
from netrelay.placement.site import Arrangement, Site

_LOGIT_RANGE = 6  # so that one share can be 400 times another
_SPOTS_TRIED = 20_000
_EXAMPLES_TRIED = 300


class Space:
    """The coordinates are the movers', less any that the region fixes, and then the shares'.

    `hint` has spots for the movers, to try in case no obvious ones give a route.
    """

    def __init__(self, site: Site, hint: Sequence[Sequence[float]] = ()) -> None:
        self._hint = hint
        self.site, self._rng = site, np.random.default_rng(site.settings.seed)
        self._low, high = site.region.bounds()
        self._extent = high - self._low
        self._free = self._extent > 0
        self.candidates = self._allowed_candidates()
        self._spots = self._allowed_spots()
        self._senders: Sequence[str] = ()
        self.first, self.example = self._first_that_runs()
        if site.wishes.power or self.example.needs_power_search:
            self._senders = list(dict.fromkeys([*self.example.shares, *site.movers]))
            self._total = sum(self.example.shares.values())
            self.first, self.example = self._first_that_runs()

    @property
    def placing(self) -> int:
        """The number of coordinates that are positions."""
        return len(self.site.movers) * int(self._free.sum())

    @property
    def sharing(self) -> int:
        """The number of coordinates that are power shares."""
        return max(len(self._senders) - 1, 0)

    def arrangement(self, unit: Doubles) -> Arrangement | None:
        """What a point of the cube stands for, or None if it puts a relay where none may be."""
        spots = np.tile(self._low, (len(self.site.movers), 1))
        spots[:, self._free] += self._extent[self._free] * unit[: self.placing].reshape(
            len(spots), int(self._free.sum())
        )
        if self.candidates:
            return self.on_sites(self._nearest_sites(spots), self.shares(unit[self.placing :]))
        spots = self.site.rounded(spots)
        if not self.site.allows(spots).all():
            return None
        positions = {n: self.site.at(n, s) for n, s in zip(self.site.movers, spots, strict=True)}
        return Arrangement(positions, self.shares(unit[self.placing :]))

    def shares(self, unit: Doubles) -> dict[str, float]:
        """Power shares by sender, from the coordinates that set them, with the total kept."""
        if not self._senders:
            return {}
        split = self._total * softmax([0, *(2 * _LOGIT_RANGE * (unit - 0.5))])
        return {name: float(f"{x:.4g}") for name, x in zip(self._senders, split, strict=True)}

    def on_sites(self, sites: Sequence[str], shares: Mapping[str, float]) -> Arrangement:
        """The arrangement with the movers, in order, on these candidate sites."""
        chosen = dict(zip(self.site.movers, sites, strict=True))
        positions = {name: self.site.at(name, self.candidates[s]) for name, s in chosen.items()}
        return Arrangement(positions, shares, chosen)

    def unit(self, spots: Sequence[Sequence[float]] | Doubles) -> Doubles:
        """The point with the movers at these spots and equal shares."""
        flat = np.array([spot[:2] for spot in spots], float).reshape(-1, 2) - self._low
        scaled = flat[:, self._free] / self._extent[self._free]
        return np.array([*scaled.ravel(), *[0.5] * self.sharing], float).clip(0, 1)

    def scattered(self) -> Iterator[Doubles]:
        """Random points whose every spot is allowed."""
        while True:
            unit = self.unit(self._rng.choice(self._spots, len(self.site.movers)))
            unit[self.placing :] += self._rng.uniform(-0.12, 0.12, self.sharing)
            yield unit

    def obvious(self) -> Iterator[Doubles]:
        """Where the scenario has the movers, and evenly spaced between the ends."""
        site, count = self.site, len(self.site.movers)
        given = [spot for name in site.movers if (spot := site.network.position(name))]
        if len(given) == count:
            yield self.unit(given)
        ends = [site.fixed[n][:2] for n in site.network.ends()]
        yield self.unit(np.linspace(ends[0], ends[-1], count + 2)[1:-1])
        if self._hint:
            yield self.unit(self._hint)

    def _nearest_sites(self, spots: Doubles) -> list[str]:
        left, chosen = dict(self.candidates), []
        for spot in spots:
            chosen.append(min(left, key=lambda name: math.dist(left[name][:2], spot)))
            del left[chosen[-1]]
        return chosen

    def _allowed_candidates(self) -> dict[str, list[float]]:
        site, count = self.site, len(self.site.movers)
        if site.wishes.candidates is None:
            return {}
        allowed = site.allowed_candidates()
        if len(allowed) < count:
            cause = (
                f"{len(allowed)} of these are in the region and not kept out, for {count} relays"
            )
            raise refusal("placement.candidates", f"{cause}; add sites, or move fewer relays")
        return allowed

    def _allowed_spots(self) -> Doubles:
        if self.candidates:
            return np.array([spot[:2] for spot in self.candidates.values()])
        spots = self._low + self._extent * self._rng.random((_SPOTS_TRIED, 2))
        if self.site.movers and not (self._free.any() and self.site.allows(spots).any()):
            key = (
                "keep_out" if self._free.any() and self.site.region.holds(spots).any() else "region"
            )
            message = "this leaves no room for a relay; enlarge the region, or keep out of less"
            raise refusal(("placement", key), message)
        return np.asarray(spots[self.site.allows(spots)] if self.site.movers else spots)

    def _first_that_runs(self) -> tuple[Doubles, System]:
        for unit in itertools.islice(
            itertools.chain(self.obvious(), self.scattered()), _EXAMPLES_TRIED
        ):
            arrangement = self.arrangement(unit)
            if arrangement and (system := self.site.system(arrangement)):
                return unit, system
        message = "no spot is this far from every node; lower it, or enlarge the region"
        raise self.site.last_refusal or refusal("placement.min_distance", message)
