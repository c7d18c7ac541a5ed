"""`placement.require`: whether a run's figures meet it, and by how much they miss."""

import math
from collections.abc import Mapping, Sequence

from netrelay.core.errors import InputError, Problem, refuse
from netrelay.engine.metrics.base import Metric
from netrelay.placement.judge import DELIVERY, Metrics
from netrelay.report.definitions import MetricDefinition
from netrelay.report.placement_findings import Requirement, Verdict
from netrelay.scenario.metric_names import chosen_metric

_UNMEASURED = 100.0  # the miss of a figure that there is none of, as with no packet's latency
_MARGIN = 2  # a confirmation aims at an interval this many times narrower than the gap to a limit


class Requirements:
    """Limits, by metric, on those that a scenario has `measured`."""

    def __init__(self, limits: Mapping[str, float], measured: Sequence[Metric]) -> None:
        self.each: list[Requirement] = []
        self.metrics: list[Metric] = []
        problems: list[Problem] = []
        for name, limit in limits.items():
            key = "placement", "require", name
            try:
                metric = chosen_metric(name, measured, key)
            except InputError as error:
                problems += error.problems
                continue
            if _is_share(name, metric.is_probability) and not 0 < limit < 1:
                cause = "no run can show that a share is exactly 0 or 1" if limit in (0, 1) else ""
                cure = f"use a share between 0 and 1, as in {'99%' if name == DELIVERY else '1e-3'}"
                problems.append(Problem(f"{cause or f'found {limit:g}'}; {cure}", key))
            elif limit <= 0 and metric.unit and not metric.sees_frames:
                problems.append(Problem(f"found {limit:g}; use a limit above 0", key))
            self.metrics.append(metric)
            self.each.append(Requirement(name, limit, MetricDefinition.of(metric)))
        refuse(problems)

    def verdict(self, metrics: Metrics) -> Verdict:
        """The worst of the requirements' verdicts."""
        verdicts = {own.verdict(metrics) for own in self.each}
        return "fails" if "fails" in verdicts else "meets" if verdicts == {"meets"} else "undecided"

    def shortfall(self, metrics: Metrics) -> float:
        """The sum of the misses; or if all values are within their limits, minus the least margin.

        A miss is the inverse hyperbolic sine of the excess over what is allowed, so that rates
        which are decades out do not drown the others.
        """
        misses = [_miss(own, metrics) for own in self.each]
        return sum(miss for miss in misses if miss > 0) or max(misses)

    def growth(self, metrics: Metrics) -> float:
        """How many times its frames a run is likely to need for a clear verdict."""
        needs = [1.0]
        for own in () if self.verdict(metrics) == "fails" else self.each:
            rate = metrics[own.metric]
            spread = (
                rate.value - rate.low if own.definition.higher_is_better else rate.high - rate.value
            )
            ratio = _MARGIN * spread / max(abs(own.limit - rate.value), 1e-6 * spread, 1e-300)
            needs.append(ratio**2 if rate.stderr else ratio)  # a bound on the unseen falls as 1 / n
        return max(needs)


def _is_share(name: str, is_probability: bool) -> bool:
    return is_probability or name == DELIVERY


def _miss(own: Requirement, metrics: Metrics) -> float:
    if own.metric not in metrics:
        return _UNMEASURED
    excess, allowed = metrics[own.metric].value - own.limit, abs(own.limit) or 1
    if own.definition.higher_is_better:
        excess = -excess
        allowed = 1 - own.limit if _is_share(own.metric, own.definition.is_probability) else allowed
    return math.asinh(excess / allowed)
