"""The work of each of the page's requests. Each runs in a job, and yields its messages."""

import pickle
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from netrelay import api
from netrelay.core.errors import InputError
from netrelay.explore import requests, views
from netrelay.explore.controls import controls_of
from netrelay.explore.editing import Editor
from netrelay.explore.jobs import Desk, Kept, Message, described
from netrelay.explore.rounds import in_rounds
from netrelay.explore.site_view import shown_point, site_of
from netrelay.report.curves import label_of, varying_keys
from netrelay.scenario.loading import Scenario, load_text

MAX_POINTS = 2000
_MAX_PANELS = 4
# A map of about five seconds. `place` makes a finer one.
_MAP = {"grid": 17, "max_symbols": 3e7}
_WINNER_SYMBOLS = 2e6


def scenario_of(text: str, desk: Desk) -> Scenario:
    """The page's text, loaded as if it were the scenario's file."""
    scenario = load_text(text, desk.file.name)
    if (count := len(scenario.points)) > MAX_POINTS:
        cause = f"this gives {count} points, and the page takes {MAX_POINTS}"
        raise InputError(f"{cause}; sweep fewer values, or use 'netrelay simulate'")
    return scenario


def change(asked: requests.Change, desk: Desk) -> Iterator[Message]:
    """The edited text, and then the map and controls that it gives."""
    text = asked.text
    if asked.edits:
        before = None
        with suppress(InputError):  # an edit may be what mends it
            before = scenario_of(text, desk)
        editor = Editor(text, desk.file.name, before, asked.point)
        for edit in asked.edits:
            editor.make(edit)
        text = editor.text()
        yield {"text": text, "notes": editor.notes}
    scenario = scenario_of(text, desk)
    index, keys = shown_point(scenario, asked.point), varying_keys(scenario.points)
    yield {
        "title": scenario.title or scenario.name,
        "description": scenario.description,
        "problems": described(scenario.notes, desk.file),
        "point": index,
        "points": [label_of(point, keys) for point in scenario.points],
        "site": site_of(scenario, index),
        "controls": controls_of(scenario, scenario.points[index]),
    }


def run(asked: requests.Run, desk: Desk) -> Iterator[Message]:
    """The curves so far, again and again, until they are those of `simulate`."""
    scenario = scenario_of(asked.text, desk)
    first = shown_point(scenario, asked.point)
    for found in in_rounds(scenario, desk.scratch, desk.workers, first):
        results = views.results_of(scenario, found)
        yield Kept(asked.run, "results", pickle.dumps(results))
        yield views.curves_of(scenario, found) | {"table": results.to_table()}


def theory(asked: requests.Run, desk: Desk) -> Iterator[Message]:
    """The closed forms that apply, if any do."""
    analysis = api.analyze(scenario_of(asked.text, desk))
    yield Kept(asked.run, "theory", pickle.dumps(analysis))
    yield {"theory": views.formulas_of(analysis), "why": analysis.notes}


def trace(asked: requests.AboutScenario, desk: Desk) -> Iterator[Message]:
    """The page of the shown point's trace, beside those of a few other curves at that point."""
    scenario = scenario_of(asked.text, desk)
    shown = scenario.points[shown_point(scenario, asked.point)]
    alike = [point for point in scenario.points if point.params == shown.params]
    chosen = replace(scenario, points=alike if len(alike) <= _MAX_PANELS else [shown])
    yield Kept("", "trace", api.trace(chosen).render("html"))


def heat(asked: requests.HeatMap, desk: Desk) -> Iterator[Message]:
    """The metric over a relay's position at the shown point, and the best spot found."""
    scenario = scenario_of(asked.text, desk)
    settings = scenario.points[shown_point(scenario, asked.point)].settings
    own = scenario.data.get("placement") or {}
    (left, bottom, *_), (right, top, *_) = asked.box
    wishes: dict[str, Any] = _MAP | {
        "metric": asked.metric,
        "region": own.get("region") or {"x": [left, right], "y": [bottom, top]},
        "keep_out": own.get("keep_out", []),
        "min_distance": own.get("min_distance"),
    }
    data = settings.as_data() | {"stop": {"max_symbols": _WINNER_SYMBOLS}, "placement": wishes}
    yield {"heat": views.heat_of(api.place(data, move=[asked.node], workers=desk.workers))}
