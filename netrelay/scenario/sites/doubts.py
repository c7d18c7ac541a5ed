"""Warnings about positions that can be read, but were probably meant otherwise."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from netrelay.core.errors import Key, Problem
from netrelay.network.geodesy import stretch
from netrelay.scenario.sites.cells import is_number
from netrelay.scenario.sites.records import some_of

_HIGHEST_MAST_M = 100  # a site whose every node stands higher is on a hill
_MAX_STRETCH = 0.001
_NODES: Key = "network", "nodes"

Positions = Mapping[str, list[float]]


def positions_of(nodes: Any) -> Positions:
    """The positions that are well formed, by name, each with its node's own z in place."""
    found = {}
    for name, node in nodes.items() if isinstance(nodes, dict) else ():
        own = node if isinstance(node, dict) else {}
        position = own.get("position") or [own.get("x"), own.get("y")]
        if isinstance(position, list):
            position = position if own.get("z") is None else [*position[:2], own["z"]]
            is_sound = all(
                is_number(v) and not isinstance(v, str) and abs(v) < 1e13 for v in position
            )
            if len(position) in (2, 3) and is_sound:
                found[name] = position
    return found


def like_degrees(positions: Positions, in_real_units: bool) -> Iterator[Problem]:
    """Positions that fit on the globe, and make a site far smaller than its distance from 0."""
    if len(positions) < 2:
        return
    x, y = zip(*(position[:2] for position in positions.values()), strict=True)
    reach = sorted(max(map(abs, axis)) for axis in (x, y))
    span = math.hypot(max(x) - min(x), max(y) - min(y))
    gap = min(map(math.hypot, x, y))
    is_precise = all(round(value, 3) != value for value in (*x, *y))
    is_small = (span < 2 and gap > 4 * span) or (span < 0.5 and in_real_units)
    is_apart = is_precise and in_real_units and gap > 25 and min(map(abs, y)) > 20
    if span and reach[0] <= 90 and reach[1] <= 180 and (is_small or is_apart):
        cause = f"x and y look like degrees, but are read as metres, {span:.3g} m from end to end"
        order = "" if max(map(abs, y)) > 90 else " if x is the longitude,"
        cure = f"{order} set network.coordinates: degrees"
        if not order:
            cure = " head the columns latitude and longitude, as coordinates: degrees takes x for"
            cure += " the longitude"
        message = f"{cause};{cure}; coordinates: metres ends this warning"
        yield Problem(message, _NODES, severity="warning")


def about_heights(positions: Positions, model: object) -> Iterator[Problem]:
    """A height that is missing among large ones, and altitudes where masts' heights belong."""
    heights = {name: position[2] for name, position in positions.items() if position[2:]}
    flat = [name for name in positions if name not in heights]
    if not heights:
        return
    lowest = min(map(abs, heights.values()))
    if flat and lowest > _nearest_m(positions, flat[0], list(heights)) / 5:
        verb = "have no height, and stand" if flat[1:] else "has no height, and stands"
        cause = f"{some_of(flat)} {verb} at 0, {lowest:g} m or more from the others' level"
        yield Problem(f"{cause}; give a z", (*_NODES, flat[0]), severity="warning")
    if model == "two-ray" and lowest > _HIGHEST_MAST_M:
        cause = f"heights of {lowest:g} m and more look like altitudes"
        cure = "two-ray needs each antenna's height above the ground"
        yield Problem(f"{cause}; {cure}", (*_NODES, next(iter(heights))), severity="warning")


def _nearest_m(positions: Positions, name: str, others: list[str]) -> float:
    return min(math.dist(positions[name][:2], positions[other][:2]) for other in others)


def too_wide(radius_m: float) -> Iterator[Problem]:
    """A site on which the plane lengthens some links by more than 0.1%."""
    if (error := stretch(radius_m)) > _MAX_STRETCH:
        cause = f"the site reaches {radius_m / 1000:,.0f} km from its middle, too wide for a plane"
        effect = f"a distance may be up to {error:.1%} too long"
        message = f"{cause}: {effect}; check the positions, or give such links a gain_db"
        yield Problem(message, _NODES, severity="warning")
