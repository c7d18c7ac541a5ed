"""Points gathered into curves, and the figures that papers read off them."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from scipy.special import stdtrit

from netrelay.analysis.findings import Exact
from netrelay.analysis.theory import TheoryPoint
from netrelay.campaign.statistics import FEW_EVENTS, Estimate
from netrelay.core.errors import InputError, suggest
from netrelay.kernels import simd
from netrelay.phy.lanes import Doubles
from netrelay.report.points import PointResult, column_name, spelled
from netrelay.scenario.settings import LEVEL_KEYS

AnyPoint = PointResult | TheoryPoint
Y = TypeVar("Y", Estimate, Exact)


class Reading(NamedTuple):
    """A figure read off curves, with its standard error and 95% interval."""

    value: float
    stderr: float
    low: float
    high: float


def _jackknife(values: Doubles) -> Reading:
    """From the value on all frames, followed by those that each leave one group of frames out."""
    value, groups = float(values[0]), len(values) - 1
    if not np.isfinite(values).all():
        raise InputError("too few frames had errors to give an interval; simulate for longer")
    stderr = math.sqrt((groups - 1) * np.var(values[1:] - values[0]))
    margin = float(stdtrit(groups - 1, 0.975)) * stderr
    return Reading(value, stderr, value - margin, value + margin)


@dataclass(frozen=True)
class Curve(Generic[Y]):
    """A metric against the swept key `x_key`.

    Intervals come from leaving the same frames out of every point, so they allow for the random
    numbers that points and curves share. They do not cover the error of interpolating.
    """

    label: str
    x_key: str | None
    x: list[Any]
    y: list[Y]
    _groups: list[list[list[float]] | None] = field(repr=False, default_factory=list)

    def snr_at(self, target: float) -> Reading:
        """The value of `x_key` at which the rate first falls to `target`.

        That is an SNR or Eb/N0 in dB, or a power in dBm, and is interpolated log-linearly.
        """
        return _jackknife(self._crossings(target))

    def gain_over(self, other: "Curve[Any]", target: float) -> Reading:
        """How many dB less this curve needs than the other to reach `target`."""
        needed, own = other._crossings(target), self._crossings(target)
        if self.x_key != other.x_key:
            cause = f"is against {self.x_key} and the other against {other.x_key}"
            raise self._fault(f"{cause}, so there is no gain to read; sweep one key in both")
        return _jackknife(needed - own)

    def slope(self, between: tuple[float, float] | None = None) -> Reading:
        """The diversity slope: decades of the rate per 10 dB, fitted over a range of SNR.

        The default range is the last two points with enough errors for a sound interval.
        """
        least = 1 if between else FEW_EVENTS
        usable = [i for i in self._by_snr() if self._events(i) >= least]
        chosen = [i for i in usable if min(between) <= self.x[i] <= max(between)] if between else []
        chosen = chosen if between else usable[-2:]
        if len(chosen) < 2:
            raise self._fault("needs two points with errors for a slope; sweep more, or for longer")
        centred = np.array([self.x[i] for i in chosen], float)
        centred -= centred.mean()
        with np.errstate(invalid="ignore"):
            logs = np.array([self._log_rates(i) for i in chosen])
            return _jackknife(-10 * centred @ logs / (centred @ centred))

    def _fault(self, text: str) -> InputError:
        return InputError(f"the curve '{self.label}' {text}" if self.label else f"the curve {text}")

    def _events(self, index: int) -> float:
        rate = self.y[index]
        return rate.events if isinstance(rate, Estimate) else math.inf if rate.value else 0

    def _by_snr(self) -> list[int]:
        if self.x_key not in LEVEL_KEYS and not str(self.x_key).endswith(".power_dbm"):
            cause = f"is not drawn against SNR, but against {self.x_key or 'nothing'}"
            cure = "make snr_db, ebn0_db or a power_dbm the first key of the sweep"
            raise self._fault(f"{cause}; {cure}")
        return sorted(range(len(self.x)), key=self.x.__getitem__)

    def _log_rates(self, index: int) -> Doubles:
        rates, groups = np.full(1 + simd.N_GROUPS, self.y[index].value), self._groups[index]
        with np.errstate(divide="ignore", invalid="ignore"):
            if groups is not None:
                hits, chances = np.array(groups)
                rates[1:] = (hits.sum() - hits) / (chances.sum() - chances)
            return np.asarray(np.log10(rates))

    def _crossings(self, target: float) -> Doubles:
        order = self._by_snr()
        for a, b in itertools.pairwise(order):
            if self.y[a].value >= target >= self.y[b].value > 0 and self.y[a] != self.y[b]:
                upper, lower = self._log_rates(a), self._log_rates(b)
                with np.errstate(divide="ignore", invalid="ignore"):
                    share = (upper - math.log10(target)) / (upper - lower)
                share[~np.isfinite(lower)] = np.nan
                return np.asarray(self.x[a] + share * (self.x[b] - self.x[a]))
        seen = [rate.value for rate in self.y if rate.value] or [0]
        span = f"its rates run from {max(seen):.2e} to {min(seen):.2e}"
        raise self._fault(f"does not fall through {target:g}: {span}; sweep further")


class Labelled(Protocol):
    @property
    def curve(self) -> str | None: ...
    @property
    def params(self) -> dict[str, Any]: ...


def varying_keys(points: Sequence[Labelled]) -> list[str]:
    first = {key: spelled(value) for key, value in points[0].params.items()} if points else {}
    differing = set()
    for point in points:
        differing |= {key for key in first if spelled(point.params[key]) != first[key]}
        if len(differing) == len(first):
            break
    return [key for key in first if key in differing]


def x_key(points: Sequence[Labelled]) -> str | None:
    """The first swept key that takes several values, or else the first."""
    return next(iter(varying_keys(points) or (points[0].params if points else ())), None)


def label_of(point: Labelled, keys: Sequence[str]) -> str:
    parts = [f"{key} = {spelled(point.params[key])}" for key in keys]
    return ", ".join([point.curve, *parts] if point.curve else parts)


def curves_of(
    points: Sequence[AnyPoint], metric: str, node: str | None, with_groups: bool = True
) -> dict[str, Curve[Any]]:
    """A curve for each label and each combination of the other swept keys; perhaps none."""
    axis = x_key(points)
    others = [key for key in varying_keys(points) if key != axis]
    curves: dict[str, Curve[Any]] = {}
    for point in points:
        if metric in point.rates(node):
            label = label_of(point, others)
            curve = curves.setdefault(label, Curve[Any](label, axis, [], []))
            curve.x.append(point.params[axis] if axis else "")
            curve.y.append(point.rates(node)[metric])
            groups = point.groups if with_groups and isinstance(point, PointResult) else {}
            curve._groups.append(groups.get(column_name(metric, node)))
    return curves


def gather(
    points: Sequence[AnyPoint], metric: str, node: str | None, with_groups: bool = True
) -> dict[str, Curve[Any]]:
    if curves := curves_of(points, metric, node, with_groups):
        return curves
    nodes = dict.fromkeys(name for point in points for name in point.nodes)
    if node is not None and node not in nodes:
        raise InputError(f"the results have no node '{node}'; {suggest(node, nodes)}")
    metrics = dict.fromkeys(name for point in points for name in point.rates(node))
    raise InputError(f"the results have no metric '{metric}'; {suggest(metric, metrics)}")
