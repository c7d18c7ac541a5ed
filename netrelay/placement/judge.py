"""Measuring arrangements against each other, on common random numbers."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from netrelay.campaign.point_run import PointRun
from netrelay.campaign.runner import Campaign
from netrelay.campaign.statistics import Estimate, rate_of
from netrelay.engine.batching import MIN_BATCH_FRAMES
from netrelay.engine.metrics.totals import Quantity
from netrelay.engine.system import System
from netrelay.phy.lanes import Doubles
from netrelay.placement.site import Arrangement, Site
from netrelay.scenario.loading import Point
from netrelay.scenario.metric_names import chosen_metric
from netrelay.scenario.settings import StopSettings

_DEFAULT_SAMPLES = 15 * 10**9
_NO_ERRORS = -100.0  # the cost of an arrangement in which none was seen


class Judge:
    """Simulates arrangements, and ranks them by the placement's `metric`.

    `budget` is in frames. Each `turn` has its own seed, and turn 0 has the scenario's.
    """

    def __init__(self, site: Site, campaign: Campaign, example: System) -> None:
        self.site, self._campaign, self.example = site, campaign, example
        self.metric = chosen_metric(site.wishes.metric, example.metrics, ("placement", "metric"))
        self.maximises = self.metric.higher_is_better
        self._sign = -1 if self.maximises else 1
        limit = site.wishes.max_symbols
        self.budget = (
            limit / example.symbols_per_frame
            if limit
            else _DEFAULT_SAMPLES / (example.batching.samples_per_frame + 64)
        )
        self.arrangements = self.symbols = 0

    def frames(self, each: float) -> StopSettings:
        """A rule to stop after about `each` frames, in whole batches."""
        return StopSettings(frames=max(round(each / MIN_BATCH_FRAMES), 2) * MIN_BATCH_FRAMES)

    def until_precise(self, most_frames: float) -> StopSettings:
        """The scenario's own rule, unless it would take more."""
        stop = self.site.settings.stop
        most = math.ceil(most_frames) * self.example.symbols_per_frame
        return stop.model_copy(update={"max_symbols": min(stop.max_symbols, most)})

    def points(
        self, arrangements: Sequence[Arrangement], stop: StopSettings, turn: int, **changes: object
    ) -> list[Point]:
        """The arrangements as points to run, all on the seed of `turn`."""
        # Far from the seeds that a user would try next.
        changes |= {"stop": stop, "seed": (self.site.settings.seed + (turn << 48)) % 2**64}
        if self.site.settings.needs_tuning_run:  # one for each spot would cost more than it saved
            changes["sampling"] = "plain"
        return [Point(None, {}, self.site.arranged(each, **changes)) for each in arrangements]

    def run(self, points: Sequence[Point]) -> Iterator[tuple[int, PointRun]]:
        """Simulate points, and give each with its index as it finishes."""
        for index, run in self._campaign.finishing(points):
            self.arrangements += 1
            self.symbols += run.totals.frames * run.metadata.symbols_per_frame
            yield index, run

    def runs(
        self, arrangements: Sequence[Arrangement], stop: StopSettings, turn: int
    ) -> list[PointRun]:
        """Simulate arrangements, and give their runs in the same order."""
        done = dict(self.run(self.points(arrangements, stop, turn)))
        return [done[index] for index in range(len(done))]

    def costs(self, arrangements: Sequence[Arrangement | None], each: float, turn: int) -> Doubles:
        """Each arrangement's cost over `each` frames; infinite for those that cannot be."""
        possible = [(i, own) for i, own in enumerate(arrangements) if own and self.site.system(own)]
        points = self.points([own for _, own in possible], self.frames(each), turn)
        costs = np.full(len(arrangements), np.inf)
        for index, run in self.run(points):
            costs[possible[index][0]] = self.cost(run)
        return costs

    def rate(self, run: PointRun) -> Estimate:
        """The estimate of `metric` over all flows."""
        return rate_of(run.totals, self._quantity(run))

    def cost(self, run: PointRun) -> float:
        """The `cost_of` a run's rate."""
        return self.cost_of(self.rate(run))

    def cost_of(self, rate: Estimate) -> float:
        """A logarithm, which is lower for better."""
        if not self.metric.is_bounded:  # so it may be zero or negative
            return self._sign * math.asinh(rate.value)
        return self._sign * (math.log(rate.value) if rate.value else _NO_ERRORS)

    def is_worse(self, run: PointRun, best: PointRun) -> bool:
        """By a paired t test at 95%, over the groups of frames that both have met."""
        groups = []
        for own in run, best:
            quantity = self._quantity(own)
            hits, chances = own.totals.sums[quantity][[0, 3]]
            groups.append(quantity.scale * hits / chances)
        excess = self._sign * (groups[0] - groups[1])
        stderr = excess.std(ddof=1) / math.sqrt(len(excess))
        return bool(excess.mean() > stdtrit(len(excess) - 1, 0.975) * stderr)

    def _quantity(self, run: PointRun) -> Quantity:
        return next(q for q in run.totals.sums if q[:2] == (None, self.metric.name))


def were_seen(costs: Doubles) -> NDArray[np.bool_]:
    """Where a cost is a measurement, and not a stand-in."""
    return np.asarray(np.abs(costs) < -_NO_ERRORS)
