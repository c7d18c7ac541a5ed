"""A trace as one HTML file that needs no network."""

import base64
import hashlib
import html
import json
from collections.abc import Sequence
from importlib.resources import files
from string import Template
from typing import Any

from netrelay.core.errors import InputError
from netrelay.report.points import spelled
from netrelay.report.yaml_text import as_yaml, on_one_line
from netrelay.tracing.chart import arrows_of, axis_of, divisions, rows_of
from netrelay.tracing.glossary import glossary
from netrelay.tracing.panel import Event, Panel, View
from netrelay.tracing.symbols import (
    BADGES,
    LOOKS,
    ON_AIR,
    heading,
    legend_of,
    look_of,
    silences,
    summary,
    text_of,
)

MAX_BYTES = 2_000_000
_SCRIPTS = "drawing", "timelines", "map", "reception", "power", "queues", "notes", "selectors"
_MAX_SETTING = 1500  # characters of one top-level key, such as a network of many nodes


def _asset(name: str) -> str:
    return (files("netrelay.tracing") / "page" / name).read_text("utf-8")


def _event(event: Event) -> Event:
    drawn: Event = {"look": look_of(event), "text": text_of(event)}
    if event["action"] in BADGES:
        drawn["badge"] = True
    if event["action"] in ON_AIR:
        drawn["on_air"] = True
    return {key: own for key, own in event.items() if not key.endswith("_seconds")} | drawn


def _setting(value: Any) -> str:
    text = as_yaml({"key": on_one_line(value)}).removeprefix("key:").strip()
    return text if len(text) <= _MAX_SETTING else f"{text[:_MAX_SETTING]}…"


def _panel(panel: Panel, at: dict[str, str]) -> dict[str, Any]:
    selected = [key for key, own in panel.params.items() if at.get(key) == spelled(own)]
    return vars(panel) | {
        "heading": heading(panel, selected),
        "summary": ". ".join(filter(None, [summary(panel), silences(panel)])),
        "events": list(map(_event, panel.events)),
        "rows": rows_of(panel),
        "arrows": [arrow._asdict() for arrow in arrows_of(panel)],
        "divisions": divisions(panel),
        "unit": "slot" if panel.has_slots else "phase",
        "packets": [{key: own[key] for key in ("number", "made")} for own in panel.packets],
        "settings": {k: _setting(own) for k, own in panel.settings.items()},
    }


def encoded(view: View) -> str:
    """One view as the page's scripts read it. With "<" escaped, no name can close its element."""
    looks = legend_of(view.panels).items()
    data = {
        "at": view.at,
        "panels": [_panel(panel, view.at) for panel in view.panels],
        "axis": axis_of(view.panels)._asdict(),
        "looks": {kind: look._asdict() | {"sign": LOOKS[kind].glyph} for kind, look in looks},
        "words": glossary(view.panels),
    }
    return _as_json(data)


def _as_json(data: Any) -> str:
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def as_html(title: str, lesson: str, views: Sequence[View], keys: dict[str, list[str]]) -> str:
    """The page that plays the first view event by event, with its scripts and data inside.

    `keys` has the values of each swept key, by which a reader chooses among the views.
    """
    fields = {
        "lesson": _as_json(lesson),
        "keys": _as_json(keys),
        "views": f"[{','.join(map(encoded, views))}]",
    }
    script = "\n".join(_asset(f"{name}.js") for name in (*_SCRIPTS, "player"))
    page = Template(_asset("page.html")).substitute(
        title=html.escape(title or "netrelay trace"),
        style=_asset("page.css"),
        data="{" + ",".join(f'"{name}":{text}' for name, text in fields.items()) + "}",
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    if (size := len(page.encode())) > MAX_BYTES:
        cause = f"this page would be {size / 1e6:.1f} MB, and the limit is 2"
        raise InputError(f"{cause}; use fewer --slots or curves, or --format json")
    return page
