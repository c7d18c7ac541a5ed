"""A trace as one HTML file that needs no network."""

import base64
import hashlib
import html
import json
from collections.abc import Sequence
from dataclasses import asdict
from importlib.resources import files
from string import Template
from typing import Any

from netrelay.core.errors import InputError
from netrelay.tracing.replay import Panel
from netrelay.tracing.symbols import LOOKS, heading, look_of, looks_in, summary

MAX_BYTES = 2_000_000
_SCRIPTS = "drawing.js", "views.js", "player.js"


def _asset(name: str) -> str:
    return (files("netrelay.tracing") / "page" / name).read_text("utf-8")


def as_html(title: str, panels: Sequence[Panel]) -> str:
    """The page that plays the panels event by event, with its scripts and data inside."""
    shown: list[dict[str, Any]] = [
        asdict(panel) | {"heading": heading(panel), "summary": summary(panel)} for panel in panels
    ]
    for panel in shown:
        for event in panel["events"]:
            event["look"] = look_of(event)
    data = {"panels": shown, "looks": {kind: LOOKS[kind]._asdict() for kind in looks_in(panels)}}
    script = "\n".join(map(_asset, _SCRIPTS))
    page = Template(_asset("page.html")).substitute(
        title=html.escape(title or "netrelay trace"),
        style=_asset("page.css"),
        # With "<" escaped, no name can close the element that holds it.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    if (size := len(page.encode())) > MAX_BYTES:
        cause = f"this page would be {size / 1e6:.1f} MB, and the limit is 2"
        raise InputError(f"{cause}; use fewer --slots or curves, or --format json")
    return page
