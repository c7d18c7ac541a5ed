"""The other points of a sweep, which a page offers as selectors."""

import itertools
import math
from collections.abc import Callable, Sequence

from netrelay.core.errors import InputError
from netrelay.scenario.building import build_system
from netrelay.scenario.loading import Scenario
from netrelay.tracing.panel import Panel, View
from netrelay.tracing.selection import Choice, choose, middle_of, swept_values
from netrelay.tracing.webpage import MAX_BYTES, encoded

_MOST_VIEWS = 25
_MOST_SEARCHED_VIEWS = 3  # where each needs simulations of its own, to tune or to share the power
_MOST_PACKET_SLOTS = 25_000  # in all views, since every trial runs to its end
_ROOM = MAX_BYTES - 200_000  # for the views, beside the scripts and any lesson


def sweep_views(
    scenarios: Sequence[Scenario],
    curves: Sequence[str],
    middle: list[Panel],
    record: Callable[[list[Choice]], list[Panel]],
) -> tuple[list[View], dict[str, list[str]]]:
    """The views, of which the `middle` is the first, and the values of each key among them.

    A sweep that is too large for one page is thinned evenly.
    """
    keys = swept_values(scenarios, curves)
    views = [View({key: middle_of(values) for key, values in keys.items()}, middle)]
    if not keys:
        return views, {}
    size = len(encoded(views[0]))
    keys = _thinned(keys, min(_affordable(choose(scenarios, curves)), int(_ROOM / (1.1 * size))))
    for values in itertools.product(*keys.values()):
        if (at := dict(zip(keys, values, strict=True))) == views[0].at:
            continue
        try:
            view = View(at, record(choose(scenarios, curves, at)))
        except InputError:  # as where a shorter frame lacks the slots asked for
            continue
        if size + (more := len(encoded(view))) <= _ROOM:
            views.append(view)
            size += more
    return views, keys


def _affordable(chosen: Sequence[Choice]) -> int:
    settings = [choice.point.settings for choice in chosen]
    systems = list(map(build_system, settings))
    if any(own.needs_tuning_run for own in settings) or any(s.needs_power_search for s in systems):
        return _MOST_SEARCHED_VIEWS
    slots = sum(system.queueing.counted.stop for system in systems if system.carries_packets)
    return min(_MOST_VIEWS, _MOST_PACKET_SLOTS // max(slots, 1))


def _thinned(keys: dict[str, list[str]], most: int) -> dict[str, list[str]]:
    """At most so many combinations, which keep each key's middle, and if they can its ends."""
    counts = {key: len(values) for key, values in keys.items()}
    while math.prod(counts.values()) > max(most, 1):
        counts[max(counts, key=counts.__getitem__)] -= 1
    thinned = {}
    for key, values in keys.items():
        middle, last, count = len(values) // 2, len(values) - 1, counts[key]
        places = [round(step * last / max(count - 1, 1)) for step in range(count)]
        places.remove(min(places, key=lambda place: abs(place - middle)))
        thinned[key] = [values[place] for place in sorted([*places, middle])]
    return thinned
