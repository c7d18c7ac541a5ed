"""Changing a scenario's keys from outside it, as `--set` does."""

from collections.abc import Iterator
from typing import Any

from netrelay.core.errors import Key, Problem
from netrelay.scenario.reading.aliases import implied_by
from netrelay.scenario.reading.document import Document
from netrelay.scenario.reading.overrides import Override
from netrelay.scenario.reading.shapes import ScenarioShape
from netrelay.scenario.reading.spelling import spelled_change, spelled_key
from netrelay.scenario.schema import list_keys
from netrelay.scenario.settings import LEVEL_KEYS
from netrelay.scenario.sweep import Range, Study


def overruled(changed: dict[str, str], curves: dict[str, dict[str, Any]]) -> Iterator[Problem]:
    """A note for each changed key that every curve sets again. `changed` maps keys to places."""
    for key, place in changed.items():
        path = tuple(spelled_key(key).split("."))
        own = [[Override.at(k, v) for k, v in curve.items()] for curve in curves.values()]
        if own and all(any(o.value_at(path) for o in overrides) for overrides in own):
            yield Problem("has no effect, as every curve sets it; set curves={} too", path, place)


def change(document: Document, key: str, value: Any, place: str) -> None:
    """Set a dotted key of the document. `place` is where the change was written, for messages."""
    key, value = spelled_change(key, value)
    section, _, rest = key.partition(".")
    if (level := key.removeprefix("sweep.")) in LEVEL_KEYS and value is not None:
        document.data = _with_level_as(level, document.data)
    if section == "sweep" and rest:
        sweep, (axis, _, part) = document.data.get("sweep"), rest.rpartition(".")
        in_range = isinstance(sweep, dict) and axis in sweep and part in Range.key_names()
        overrides = [Override((section, axis, part) if in_range else (section, rest), value)]
    elif section == "curves" and "." in rest:
        overrides = [Override((section, *rest.split(".", 1)), value)]
    elif section in Study.key_names():
        document.data = {k: v for k, v in document.data.items() if rest or k != section}
        overrides = [Override.at(key, value)]
    else:
        overrides = _with_sweep(document.data.get("sweep"), key, value)
    for override in overrides:
        document.data = override.apply(document.data)
        merged = isinstance(value, dict) and len(override.path) == 1 and "type" not in value
        for path in [(*override.path, k) for k in value] if merged else [override.path]:
            document.places = {k: v for k, v in document.places.items() if not is_under(k, path)}
            document.places[path] = place
        document.places.setdefault(override.path[:1], place)


def _with_level_as(key: str, data: dict[str, Any]) -> dict[str, Any]:
    """Setting one form of the power replaces the other, and takes its place in the sweep."""
    data = {name: own for name, own in data.items() if name == key or name not in LEVEL_KEYS}
    if isinstance(sweep := data.get("sweep"), dict):
        data["sweep"] = {key if axis in LEVEL_KEYS else axis: sweep[axis] for axis in sweep}
    return data


def _with_sweep(sweep: object, key: str, value: Any) -> list[Override]:
    """Setting a swept key replaces its sweep: by new values, or by this one alone."""
    swept = list(sweep) if isinstance(sweep, dict) else []
    is_range = isinstance(value, dict) and {"from", "to"} <= set(value) and "flows" not in key
    listed = isinstance(value, list)
    if listed and (key.rpartition(".")[2] in list_keys() or ".phases." in key):
        listed = key in swept and bool(value) and all(isinstance(item, list) for item in value)
    if is_range or listed:
        return [Override(("sweep", key), value)]
    own = [Override.at(key, value)]
    own += implied_by(own[0], ScenarioShape())
    pinned = [(axis, one.value_at(tuple(axis.split(".")))) for axis in swept for one in own]
    return [*own, *(Override(("sweep", axis), only) for axis, only in pinned if only)]


def is_under(key: Key, path: Key) -> bool:
    """Whether a key is `path` or lies inside it. A list's index matches its number as text."""
    return [str(part) for part in key[: len(path)]] == [str(part) for part in path]
