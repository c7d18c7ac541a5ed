"""From a whole region down to a few contenders.

Differential evolution finds the valley on few frames. There the differences drown in noise, so a
quadratic is fitted through many measurements, which averages it out. A race ends the search.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy.optimize import Bounds, differential_evolution

from netrelay.analysis.theory import analyze_point
from netrelay.core.errors import refusal
from netrelay.phy.lanes import Doubles
from netrelay.placement.judge import Judge, were_seen
from netrelay.placement.site import Arrangement
from netrelay.placement.space import Space
from netrelay.scenario.loading import Point

FINALISTS = 6
_ENTRANTS = 16
_BOXES = 0.12, 0.07, 0.04  # half-widths of the fits, in the unit cube
_PRECISE_RUNS_PER_AXIS = 400  # a search needs no more than this many runs at stop.precision
_MAX_ENUMERATED = 1000
_FORMULA_GUESSES = 24
_PROXIES = "ber_itlb", "ser_eq21_25"  # formulas that are least near where errors are fewest
_GLANCE = 1 / 32  # of a heat
_SHARES = {"evolve": 0.3, "fit": 0.35, "race": 0.2, "final": 0.15}  # of the budget


class Search:
    """One search of a `Space`, within the judge's budget. `guesses` are points to start from."""

    def __init__(self, space: Space, judge: Judge, guesses: Sequence[Doubles]) -> None:
        self._space, self._judge, self._site = space, judge, space.site
        self._axes = space.placing + space.sharing
        self._rng = np.random.default_rng(space.site.settings.seed)
        self._turns = itertools.count(2)  # the maps have 1
        self._guesses = [*guesses, space.first, *space.obvious(), *self._by_formula()]
        self._budget = self._sufficient_frames()
        self.final_frames = _SHARES["final"] * self._budget / FINALISTS

    def finalists(self) -> list[Arrangement]:
        """Search, and give up to six distinct arrangements, the best first."""
        space, count = self._space, len(self._site.movers)
        if space.candidates and not space.sharing:
            pick = itertools.combinations if self._site.movers_are_alike else itertools.permutations
            choices = list(itertools.islice(pick(space.candidates, count), _MAX_ENUMERATED + 1))
            if len(choices) <= _MAX_ENUMERATED:
                return self._race([space.on_sites(sites, {}) for sites in choices], 0.85)
        units = self._evolve()
        if space.candidates:
            ranked = self._distinct(units)
            return self._race([*ranked, *self._swaps(ranked[0])], _SHARES["race"] + _SHARES["fit"])
        fitted = self._fit(units[0])
        entrants = self._distinct([fitted[-1], *units])
        # The earlier fits and evolution's own best stay in, lest the last fit straddle a wall.
        close = [own for unit in (*fitted[:-1], units[0]) if (own := space.arrangement(unit))]
        return self._race([*entrants, *close], _SHARES["race"])

    def _by_formula(self) -> Iterator[Doubles]:
        """Formulas are bounds or proxies, so their best spot is no more than a start."""
        metric, scored = self._judge.metric, []
        formulas = *_PROXIES, f"{metric.name}_exact"
        for unit in itertools.islice(self._space.scattered(), _FORMULA_GUESSES):
            if (own := self._space.arrangement(unit)) and self._site.system(own):
                found = analyze_point(Point(None, {}, self._site.arranged(own))).metrics
                if name := next((n for n in formulas if n in found), None):
                    scored.append((found[name].value, unit))
                elif "effective_snr_db" in found:
                    scored.append((-found["effective_snr_db"].value, unit))
                else:
                    return
        if scored and not metric.higher_is_better:
            yield min(scored, key=lambda pair: pair[0])[1]

    def _sufficient_frames(self) -> float:
        judge = self._judge
        starts = map(self._space.arrangement, self._guesses[:1] + self._guesses[-3:])
        possible = [own for own in starts if own and self._site.system(own)]
        possible = possible or [own for own in [self._space.arrangement(self._space.first)] if own]
        runs = judge.runs(possible, judge.until_precise(judge.budget / 200), next(self._turns))
        needed = max(run.totals.frames for run in runs)
        return min(judge.budget, needed * _PRECISE_RUNS_PER_AXIS * max(self._axes, 2))

    def _costs(self, units: Sequence[Doubles] | Doubles, frames: float, turn: int) -> Doubles:
        return self._judge.costs([self._space.arrangement(unit) for unit in units], frames, turn)

    def _evolve(self) -> list[Doubles]:
        """Every point tried, the best first."""
        size, generations = max(5 * self._axes, 12), 8 + 3 * min(self._axes, 10)
        frames = _SHARES["evolve"] * self._budget / (size * (generations + 1))
        turn, tried = next(self._turns), list[tuple[float, Doubles]]()

        def costs(population: Doubles) -> Doubles:
            found = self._costs(population.T, frames, turn)
            tried.extend(zip(found, population.T.copy(), strict=True))
            return np.minimum(found, 1e3)

        start = itertools.chain(self._guesses, self._space.scattered())
        population = np.array(list(itertools.islice(start, size)))
        _evolved(
            costs, np.zeros(self._axes), np.ones(self._axes), population, generations, self._rng
        )
        return [unit for cost, unit in sorted(tried, key=lambda t: t[0]) if math.isfinite(cost)]

    def _fit(self, centre: Doubles) -> list[Doubles]:
        """The bottom of each of several quadratics, each fitted closer in than the last."""
        count, centres = 2 * len(_terms(centre[None])[0]) + 12, []
        frames = _SHARES["fit"] * self._budget / (len(_BOXES) * count)
        for half in _BOXES:
            low, high = np.maximum(centre - half, 0), np.minimum(centre + half, 1)
            # Mirrored pairs, so that what is lopsided in the sample does not tilt the fit.
            offsets = self._rng.random((count // 2, self._axes))
            units = low + (high - low) * np.vstack([offsets, 1 - offsets])
            costs = self._costs(units, frames, next(self._turns))
            if were_seen(costs).sum() > count / 2:
                centre = self._bottom(units[were_seen(costs)], costs[were_seen(costs)], low, high)
            centres.append(centre)
        return centres

    def _bottom(self, units: Doubles, costs: Doubles, low: Doubles, high: Doubles) -> Doubles:
        middle, width = (low + high) / 2, high - low
        weights = np.linalg.lstsq(_terms((units - middle) / width), costs)[0]

        def model(population: Doubles) -> Doubles:
            possible = [self._space.arrangement(unit) for unit in population.T]
            allowed = [bool(own and self._site.has_room(own.positions)) for own in possible]
            return np.where(allowed, _terms((population.T - middle) / width) @ weights, 1e3)

        return _evolved(model, low, high, units, 60, self._rng)

    def _distinct(self, units: Sequence[Doubles]) -> list[Arrangement]:
        chosen: list[Arrangement] = []
        for own in filter(None, map(self._space.arrangement, units)):
            if len(chosen) < _ENTRANTS and all(
                self._site.are_apart(own, other) for other in chosen
            ):
                chosen.append(own)
        return chosen

    def _swaps(self, best: Arrangement) -> Iterator[Arrangement]:
        """Each relay in turn, on each of the nearest free sites."""
        sites, spots = list(best.sites.values()), self._space.candidates
        for index, site in enumerate(sites):
            free = sorted(
                {*spots} - {*sites}, key=lambda s: (math.dist(spots[s][:2], spots[site][:2]), s)
            )
            for other in free[:_ENTRANTS]:
                yield self._space.on_sites(
                    [*sites[:index], other, *sites[index + 1 :]], best.shares
                )

    def _race(self, entrants: list[Arrangement], share: float) -> list[Arrangement]:
        """Successive halving: each heat spends as much as the last, on half as many."""
        entrants = [own for own in entrants if self._site.system(own)]
        if not entrants:
            message = "no choice of sites is this far from every node; lower it"
            raise self._site.last_refusal or refusal("placement.min_distance", message)
        heats = max(math.ceil(math.log2(len(entrants) / FINALISTS)), 0) + 1
        total = np.zeros(len(entrants))
        alive = np.arange(len(entrants))
        for _ in range(heats):
            frames = share * self._budget / (heats * len(alive))
            running = [entrants[i] for i in alive]
            if self._space.candidates and (order := self._walkover(running, frames * _GLANCE)):
                ranked = alive[order]
                break
            costs = self._judge.costs(running, frames, next(self._turns))
            total[alive] += frames * np.exp(costs)
            alive = alive[np.argsort(total[alive], kind="stable")]
            ranked, alive = alive, alive[: max(math.ceil(len(alive) / 2), FINALISTS)]
        finalists: list[Arrangement] = []
        for index in ranked[:FINALISTS]:
            if all(self._site.are_apart(entrants[index], other) for other in finalists):
                finalists.append(entrants[index])
        return finalists

    def _walkover(self, entrants: list[Arrangement], frames: float) -> list[int] | None:
        """Their order, if a short run leaves no doubt about the first, as among sites it may."""
        judge = self._judge
        if len(entrants) > _ENTRANTS:
            return None
        measured = judge.measure(entrants, judge.frames(frames), next(self._turns))
        rates = [own.metrics[judge.metric.name] for own in measured if judge.counts(own.metrics)]
        if len(rates) < len(entrants):
            return None
        first, *rest = order = sorted(range(len(rates)), key=lambda i: judge.cost_of(rates[i]))
        best = rates[first]
        clear = all(rates[i].low > best.high or rates[i].high < best.low for i in rest)
        return order if clear else None


def _evolved(
    costs: Callable[[Doubles], Any],
    low: Doubles,
    high: Doubles,
    population: Doubles,
    generations: int,
    rng: np.random.Generator,
) -> Doubles:
    """`costs` takes a whole generation, [axis, member], so that its runs share the workers."""
    options: dict[str, Any] = {"vectorized": True, "updating": "deferred", "polish": False}
    options |= {"init": population, "maxiter": generations, "mutation": (0.4, 0.9), "seed": rng}
    return np.asarray(differential_evolution(costs, Bounds(low, high), tol=0, **options).x)


def _terms(points: Doubles) -> Doubles:
    """[point, term] of a full quadratic."""
    padded = np.c_[np.ones(len(points)), points]
    first, second = np.triu_indices(padded.shape[1])
    return np.asarray(padded[:, first] * padded[:, second])
