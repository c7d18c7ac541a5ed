"""The results that a store holds, with the counts of all its seeds added up."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from netrelay.campaign.outcome import About, Outcome
from netrelay.report.points import PointResult
from netrelay.report.results import Results
from netrelay.spool import Spool
from netrelay.store.records import Listing, Series
from netrelay.store.store import Store

# Scenarios that differ only in these draw parts of the same curves.
_INCIDENTAL = ("title", "sweep", "curves", "stop", "seed", "report", "placement")


class _Count(NamedTuple):
    frames: int
    series: Series
    stopped: str


_Counts = dict[tuple[str, str | None, str], dict[str, _Count]]  # by physics, curve, params; seed


@dataclass
class _Curve:
    label: str | None
    origin: str
    system: dict[str, Any]
    points: dict[str, tuple[str, str]] = field(default_factory=dict)  # by params: physics, about

    def takes(self, other: "_Curve") -> bool:
        shared = self.points.keys() & other.points.keys()
        agree = all(self.points[params][0] == other.points[params][0] for params in shared)
        return agree and (self.label, self.system) == (other.label, other.system)


def results_of(store: Store) -> Results:
    series = {name: Series(*rest) for name, *rest in store.database.rows("series")}
    listings = sorted(Listing(*row) for row in store.database.rows("points"))
    listings = [listing for listing in listings if listing.frames]
    scenarios = {own: store.scenario(own.scenario) for own in store.shown()}
    curves: list[_Curve] = []
    for (name, origin), scenario in scenarios.items():
        own = [listing for listing in listings if listing.scenario == name]
        for curve in _curves(scenario, origin, own, series):
            if home := next((known for known in curves if known.takes(curve)), None):
                home.points = home.points | curve.points
            else:
                curves.append(curve)
    if not curves:
        raise store.database.refusal("this store holds no curves; run simulate first")
    if len({tuple(json.loads(next(iter(curve.points)))) for curve in curves}) > 1:
        cure = "merge only runs of one sweep, and overlay others with 'netrelay plot'"
        raise store.database.refusal(f"these runs sweep different keys; {cure}")
    counts, points = _longest_counts(listings, series), Spool[PointResult]()
    for curve, label in zip(curves, _labels(curves), strict=True):
        for params, (physics, about) in curve.points.items():
            own_about = About.from_json(about)._replace(curve=label)
            points.append(
                _pooled(store, own_about, list(counts[physics, curve.label, params].values()))
            )
    first, *others = scenarios.values()
    return Results(first, points.as_list(), merged_with=others)


def _place(listing: Listing) -> tuple[str | None, str]:
    about = About.from_json(listing.about)
    return about.curve, json.dumps(about.params)


def _curves(
    scenario: dict[str, Any], origin: str, listings: list[Listing], series: dict[str, Series]
) -> list[_Curve]:
    base = {key: value for key, value in scenario.items() if key not in _INCIDENTAL}
    curves: dict[str | None, _Curve] = {}
    for listing in listings:
        label, params = _place(listing)
        changes = scenario["curves"].get(label, {})
        system = base | {k: v for k, v in changes.items() if k.split(".")[0] not in _INCIDENTAL}
        curve = curves.setdefault(label, _Curve(label, origin, system))
        curve.points[params] = series[listing.series].physics, listing.about
    return list(curves.values())


def _labels(curves: list[_Curve]) -> Iterator[str | None]:
    """Curves of one label that measure different things are told apart by their stores."""
    labels, seen = Counter(curve.label for curve in curves), Counter[str]()
    for curve in curves:
        if labels[curve.label] == 1:
            yield curve.label
            continue
        label = ": ".join(filter(None, [curve.origin or "this store", curve.label]))
        seen[label] += 1
        yield label if seen[label] == 1 else f"{label} ({seen[label]})"


def _longest_counts(listings: list[Listing], series: dict[str, Series]) -> _Counts:
    """Runs of one seed meet the same frames, so only the longest counts."""
    counts: _Counts = defaultdict(dict)
    for listing in listings:
        count = _Count(listing.frames, own := series[listing.series], listing.stopped)
        seeds = counts[own.physics, *_place(listing)]
        seeds[own.seed] = max(count, seeds.get(own.seed, count))
    return counts


def _pooled(store: Store, about: About, counts: list[_Count]) -> PointResult:
    outcome = Outcome(about, stopped=counts[0].stopped if len(counts) == 1 else "merged")
    for frames, series, _ in sorted(counts, key=lambda count: int(count.series.seed)):
        outcome.begin(series)
        for piece in store.pieces(series.name, 0, frames):
            outcome.add(piece)
    if not outcome.totals.frames:
        raise store.database.refusal("this store lacks counts that it lists; restore a copy")
    return PointResult.of(outcome)
