"""Estimates and their intervals. Errors come in bursts, so the trials are frames, never bits."""

import math
from dataclasses import dataclass

from scipy.special import betaincinv, gammaincinv, ndtri, stdtrit

from netrelay.engine.metrics.totals import Quantity, Totals
from netrelay.phy.lanes import Doubles

_TAIL = 0.025
FEW_EVENTS = 30  # frames with errors, below which an interval is only a rough guide


@dataclass(frozen=True)
class Estimate:
    """A rate with its standard error and 95% interval.

    `events` is the number of frames in which the thing counted happened. Where it is 0, so is
    `value`, and `high` is the upper bound. Under importance sampling it is the number of equal
    frames that would carry the estimate as these do.
    """

    value: float
    stderr: float
    low: float
    high: float
    events: int

    @property
    def precision(self) -> float:
        """Half the interval's width, over the value."""
        return (self.high - self.low) / 2 / abs(self.value) if self.value else math.inf


def estimate(sums: Doubles, frames: int, scale: float = 1, max_weight: float = 1) -> Estimate:
    """The ratio of hits to chances, from the six sums of `Totals`.

    The interval is Clopper and Pearson's for the number of independent trials that would give the
    variance seen between frames (Korn and Graubard, "Confidence intervals for proportions with
    small expected number of positive counts estimated from survey data", 1998).
    """
    x, xx, events, y, yy, xy = sums.tolist()
    if y < 1e-150:  # no chances, or only in frames of so little weight that squares underflow
        return Estimate(0.0, 0.0, 0.0, scale, 0)
    rate, variance = min(max(x / y, 0), 1), 0.0
    if max_weight > 1 and xx > 0:
        events = min(events, max(x * x / xx, 1))
    trials = y * y / yy / max_weight
    if x > 0 and x != y and frames > 1:
        variance = max(xx - 2 * x / y * xy + (x / y) ** 2 * yy, 0) / y**2 * frames / (frames - 1)
    if variance > 1e-12 * xx / y**2:
        student = float(ndtri(_TAIL) / stdtrit(frames - 1, _TAIL))
        trials = max(rate * (1 - rate) / variance, trials) * student**2
        hits = rate * trials
        low = _beta_quantile(hits, trials - hits + 1, _TAIL) if rate > 0 else 0
        high = _beta_quantile(hits + 1, trials - hits, 1 - _TAIL) if rate < 1 else 1
    else:
        # Every frame gave the same rate. Allow for the share of unlike frames that could have
        # gone unseen, each with its chances all going one way.
        unseen = -math.expm1(math.log(_TAIL) / trials)
        low, high = rate * (1 - unseen), rate + unseen * (1 - rate)
    value, stderr, low, high = (scale * float(v) for v in (rate, math.sqrt(variance), low, high))
    return Estimate(value, stderr, low, high, int(events))


def mean_estimate(sums: Doubles, frames: int, scale: float = 1) -> Estimate:
    """The ratio of hits to chances where hits have no bounds, with Student's interval."""
    x, xx, _, y, yy, xy = sums.tolist()
    mean = x / y if y > 1e-150 else 0.0
    spread = max(xx - 2 * mean * xy + mean**2 * yy, 0) * frames / max(frames - 1, 1)
    stderr = scale * math.sqrt(spread) / y if y > 1e-150 else 0.0
    margin = -float(stdtrit(max(frames - 1, 1), _TAIL)) * stderr
    value = scale * mean
    return Estimate(value, stderr, value - margin, value + margin, frames if y > 1e-150 else 0)


def rate_of(totals: Totals, quantity: Quantity) -> Estimate:
    """The estimate of one of the totals' quantities."""
    sums = totals.sums[quantity].sum(axis=1)
    if quantity.name in totals.means:
        return mean_estimate(sums, totals.trials, quantity.scale)
    return estimate(sums, totals.trials, quantity.scale, totals.max_weight)


def effective_snr_db(deviations: Doubles, frames: int) -> Estimate:
    """A statistic's squared mean over its variance, with an interval by the delta method."""
    x, xx, y, yy, xy = (deviations / frames).tolist()
    mean, variance = max(abs(1 + x), 1e-15), max(y - x * x, 1e-30)
    by_x, by_y = 2 / mean + 2 * x / variance, -1 / variance
    spread = by_x**2 * (xx - x * x) + 2 * by_x * by_y * (xy - x * y) + by_y**2 * (yy - y * y)
    stderr = 10 / math.log(10) * math.sqrt(max(spread, 0) / max(frames - 1, 1))
    value = 10 * math.log10(mean * mean / variance)
    margin = -float(stdtrit(max(frames - 1, 1), _TAIL)) * stderr
    return Estimate(value, stderr, value - margin, value + margin, frames)


def _beta_quantile(a: float, b: float, probability: float) -> float:
    # betaincinv can be far out when one parameter dwarfs the other, and this limit is then close.
    if b > 1e3 * max(a, 1):
        return -math.expm1(-float(gammaincinv(a, probability)) / (b + (a - 1) / 2))
    if a > 1e3 * max(b, 1):
        return 1 - _beta_quantile(b, a, 1 - probability)
    return float(betaincinv(a, b, probability))
