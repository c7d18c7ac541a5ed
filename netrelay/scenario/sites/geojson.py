"""GeoJSON, whose points are the nodes."""

import json
from pathlib import Path
from typing import Any

from netrelay.core.errors import Problem
from netrelay.scenario.sites.crs import apply_crs
from netrelay.scenario.sites.headings import meaning_of
from netrelay.scenario.sites.records import Hints, Records, fault, some_of, tabulated

_POSITION_KEYS = "x", "y", "longitude", "latitude", "position"


def read_geojson(text: str, path: Path, hints: Hints) -> Records:
    """A row for each point, with its feature's properties. A third coordinate is an altitude."""
    try:
        data = json.loads(text)
    except ValueError as error:
        message = f"this is not GeoJSON ({getattr(error, 'msg', error)}); export it again"
        raise fault(f"{path}:{getattr(error, 'lineno', 1)}", message) from None
    features = [data] if _part(data, "type") == "Feature" else _part(data, "features")
    if not isinstance(features, list):
        cure = "export the nodes as a GeoJSON FeatureCollection, or as CSV"
        raise fault(f"{path}:1", f"this JSON has no list of features; {cure}")
    crs = _part(_part(_part(data, "crs"), "properties"), "name")
    rows, others, overruled = [], [], {}
    for number, feature in enumerate(features, 1):
        if not (points := _points(_part(feature, "geometry"))):
            others.append(number)
        properties = _part(feature, "properties")
        own = {"id": _part(feature, "id")} | (properties if isinstance(properties, dict) else {})
        for name in [name for name in own if meaning_of(name).key in _POSITION_KEYS]:
            overruled[name] = own.pop(name)
        for point in points:
            if not (isinstance(point, list) and len(point) >= 2):
                message = "this point lacks its coordinates; give [longitude, latitude]"
                raise fault(f"{path}, feature {number}", message)
            position = dict(zip(("point x", "point y", "altitude"), point, strict=False))
            rows.append((f"{path}, feature {number}", (), own | position))
    if not rows:
        raise fault(str(path), "this has no points; export the layer that holds the nodes")
    records = Records(tabulated(str(path), rows))
    # The standard allows only degrees, but programs write a projection's metres without a word.
    is_beyond = any(
        isinstance(y := own["point y"], float | int) and abs(y) > 90 for *_, own in rows
    )
    if crs or not (is_beyond and hints.coordinates == "metres"):
        apply_crs(records, crs or "CRS84")
    if others:
        message = f"features that are not points are left out: {some_of(others)}"
        records.notes.append(Problem(message, place=str(path)))
    if overruled:
        message = f"each point's own coordinates are used, and not {some_of(list(overruled))}"
        records.notes.append(Problem(message, place=str(path)))
    return records


def _part(data: Any, name: str) -> Any:
    return data.get(name) if isinstance(data, dict) else None


def _points(geometry: Any) -> list[Any]:
    kind, coordinates = _part(geometry, "type"), _part(geometry, "coordinates")
    if kind == "MultiPoint" and isinstance(coordinates, list):
        return coordinates
    return [coordinates] if kind == "Point" else []
