"""Figures read off the runs, each with its 95% interval."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from netrelay.campaign.statistics import Estimate
from netrelay.core.errors import InputError
from netrelay.papers.bench import Bench, Run, Unreadable
from netrelay.papers.catalogue import Measure
from netrelay.report.curves import Curve, Reading

_MAX_STEPS = 12  # of a walk along a curve
_LEAST_EVENTS = 10  # with fewer, an interval from the spread between frames means little


def exact(value: float) -> Reading:
    """A number with no uncertainty, such as a formula's."""
    return Reading(value, 0, value, value)


def known(reading: Reading) -> Measure:
    """A reading in hand, as a measure that others can combine."""
    return lambda bench: reading


def reading_of(rate: Estimate) -> Reading:
    """A simulated estimate with its 95% interval, as a reading."""
    return Reading(rate.value, rate.stderr, rate.low, rate.high)


@contextmanager
def _reading() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise Unreadable(str(error)) from None


def _sound(curve: Curve[Estimate]) -> Curve[Estimate]:
    if min(rate.events for rate in curve.y) < _LEAST_EVENTS:
        raise Unreadable(f"a point rests on fewer than {_LEAST_EVENTS} frames with errors")
    return curve


@dataclass(frozen=True)
class Line:
    """One simulated curve of a run. Only the points that a measure asks for need run."""

    run: Run
    label: str | None = None
    metric: str = "ber"
    node: str | None = None

    def curve(self, bench: Bench, xs: Sequence[Any]) -> Curve[Estimate]:
        """The line at these values of the first swept key."""
        (curve,) = bench.points(self.run, self.label, xs).curves(self.metric, self.node).values()
        return curve

    def at(self, x: Any) -> Measure:
        """The rate at one value of the first swept key."""

        def measure(bench: Bench) -> Reading:
            curve, (point,) = self.curve(bench, [x]), bench.points(self.run, self.label, [x]).points
            # Unweighted counts have a sound interval however few they are, and bring no warning.
            return reading_of((_sound(curve) if point.warnings else curve).y[0])

        return measure

    def slope(self, low_db: float, high_db: float) -> Measure:
        """The diversity slope between two SNRs: decades of the rate per 10 dB."""

        def measure(bench: Bench) -> Reading:
            curve = _sound(self.curve(bench, [low_db, high_db]))
            with _reading():
                return curve.slope((low_db, high_db))

        return measure

    def crossing(self, target: float, start: float, step: float) -> "Crossing":
        """The SNR in dB at which the rate falls to `target`; see `Crossing`."""
        return Crossing(self, target, start, step)


@dataclass(frozen=True)
class Crossing:
    """Where a line falls through a rate, between neighbours on a grid of multiples of `step`.

    The search walks from `start`, which therefore changes the cost and not the answer.
    """

    line: Line
    target: float
    start: float
    step: float

    def curve(self, bench: Bench) -> Curve[Estimate]:
        """The two neighbouring points on either side of the target."""
        index = math.floor(self.start / self.step)
        for _ in range(_MAX_STEPS):
            curve = self.line.curve(bench, [index * self.step, (index + 1) * self.step])
            if curve.y[0].value >= self.target >= curve.y[1].value:
                return _sound(curve)
            index += 1 if curve.y[0].value >= self.target else -1
        raise Unreadable(f"the rate does not fall through {self.target:g} near {self.start:g} dB")

    def __call__(self, bench: Bench) -> Reading:
        """The SNR in dB, interpolated log-linearly between those two points."""
        curve = self.curve(bench)
        with _reading():
            return curve.snr_at(self.target)

    def gain_over(self, other: "Crossing") -> Measure:
        """How many dB less this line needs than the other to reach the target."""

        def measure(bench: Bench) -> Reading:
            own, others = self.curve(bench), other.curve(bench)
            with _reading():
                return own.gain_over(others, self.target)

        return measure


def formula(run: Run, label: str, metric: str, x: Any) -> Measure:
    """The closed form `metric` of one curve, where the first swept key is `x`."""

    def measure(bench: Bench) -> Reading:
        curve = bench.analysis(run).curves(metric)[label]
        return exact(curve.y[curve.x.index(x)].value)

    return measure


def formula_crossing(run: Run, label: str, metric: str, target: float) -> Measure:
    """The SNR in dB at which a closed form falls to `target`, interpolated on the run's grid."""
    return lambda bench: bench.analysis(run).curves(metric)[label].snr_at(target)


def horizontal_gap(line: Line, snr_db: float, fine: Run, metric: str) -> Measure:
    """How many dB more than `snr_db` the formula `metric` needs to give the rate simulated there.

    `fine` is the line's run on a grid of SNRs that is close enough to interpolate the formula on.
    """

    def measure(bench: Bench) -> Reading:
        rate = line.at(snr_db)(bench)
        curve = bench.analysis(fine).curves(metric)[line.label or ""]
        with _reading():
            value, low, high = (
                curve.snr_at(own).value - snr_db for own in (rate.value, rate.high, rate.low)
            )
        return Reading(value, (high - low) / 3.92, low, high)

    return measure


def quotient(top: Reading, bottom: Reading) -> Reading:
    """The margins of the logarithms add in quadrature.

    That takes the two to be independent. Where they share random numbers it errs on the wide side.
    """
    if not (bottom.value and bottom.low):
        raise Unreadable("too few errors were seen to divide by")
    if not (top.value and top.low):
        return Reading(top.value / bottom.value, 0, 0, top.high / bottom.low)
    value = top.value / bottom.value
    down = math.hypot(math.log(top.value / top.low), math.log(bottom.high / bottom.value))
    up = math.hypot(math.log(top.high / top.value), math.log(bottom.value / bottom.low))
    stderr = value * math.hypot(top.stderr / top.value, bottom.stderr / bottom.value)
    return Reading(value, stderr, value * math.exp(-down), value * math.exp(up))


def ratio(top: Measure, bottom: Measure) -> Measure:
    """One measure over another; see `quotient` for the interval."""
    return lambda bench: quotient(top(bench), bottom(bench))


def difference(first: Measure, second: Measure) -> Measure:
    """As `quotient`, without the logarithms."""

    def measure(bench: Bench) -> Reading:
        a, b = first(bench), second(bench)
        value = a.value - b.value
        down = math.hypot(a.value - a.low, b.high - b.value)
        up = math.hypot(a.high - a.value, b.value - b.low)
        return Reading(value, math.hypot(a.stderr, b.stderr), value - down, value + up)

    return measure


def _extreme(pick: Callable[..., Any], readings: list[Reading]) -> Reading:
    value, stderr, _, _ = pick(readings)
    lows, highs = (r.low for r in readings), (r.high for r in readings)
    return Reading(value, stderr, pick(lows), pick(highs))


def least(measures: Sequence[Measure]) -> Measure:
    """The smallest of several measures. Each limit is the smallest of theirs."""
    return lambda bench: _extreme(min, [measure(bench) for measure in measures])


def greatest(measures: Sequence[Measure]) -> Measure:
    """The largest of several measures. Each limit is the largest of theirs."""
    return lambda bench: _extreme(max, [measure(bench) for measure in measures])


def size(signed: Measure) -> Measure:
    """The absolute value. An interval that holds 0 then starts at 0."""

    def measure(bench: Bench) -> Reading:
        value, stderr, low, high = signed(bench)
        return Reading(abs(value), stderr, max(low, -high, 0), max(high, -low))

    return measure


def linear_crossing(xs: Sequence[float], ys: Sequence[Reading], level: float) -> Reading:
    """Where a curve first passes a level. The interval is where the curves of its limits do."""

    def passes(values: list[float]) -> float:
        for (x0, y0), (x1, y1) in itertools.pairwise(zip(xs, values, strict=True)):
            if y0 != y1 and min(y0, y1) <= level <= max(y0, y1):
                return x0 + (x1 - x0) * (level - y0) / (y1 - y0)
        raise Unreadable(f"the curve's interval does not pass {level:g} within the sweep")

    value = passes([y.value for y in ys])
    ends = passes([y.low for y in ys]), passes([y.high for y in ys])
    return Reading(value, abs(ends[1] - ends[0]) / 3.92, min(value, *ends), max(value, *ends))
