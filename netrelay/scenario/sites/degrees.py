"""A scenario's nodes, walls and areas, from longitude and latitude to metres.

Whatever has the wrong form is left as it is, for the settings to refuse in their own words.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from netrelay.core.errors import Key, refusal
from netrelay.network.geodesy import LocalPlane
from netrelay.network.settings import with_named_coordinates
from netrelay.scenario.sites import cells

Section = dict[str, Any]
_AXES = "longitude", "latitude"
_STRAY_M = 200_000  # this far beyond a site, a point was surely written in another form


def spots_of(nodes: Any) -> Iterator[list[float]]:
    """The [longitude, latitude] of each node that has both."""
    for node in nodes.values() if isinstance(nodes, dict) else ():
        if position := _position(node):
            with suppress(ValueError):
                yield list(map(cells.angle, position, _AXES))


def _position(node: Any) -> list[Any] | None:
    """A node's position, with its own x and y in their places."""
    if not isinstance(node := with_named_coordinates(node), dict):
        return None
    base = node.get("position") or [None, None]
    if not (isinstance(base, list) and len(base) in (2, 3)):
        return None
    own = [base[i] if node.get(axis) is None else node[axis] for i, axis in enumerate("xy")]
    return None if own == [None, None] else [*own, *base[2:]]


class Projection:
    """Puts sections on a plane, and refuses points that lie far beyond the site's `spots`."""

    def __init__(self, plane: LocalPlane, spots: list[list[float]]) -> None:
        self.plane = plane
        self._known: dict[tuple[float, ...], tuple[float, float]] = {}
        self.radius_m = max((math.hypot(*self._metres(spot)) for spot in spots), default=0.0)

    @property
    def origin(self) -> list[float]:
        """The value of `network.origin`."""
        return [self.plane.longitude, self.plane.latitude]

    def network(self, network: Section) -> Section:
        """A copy of the `network` section with its nodes and walls in metres."""
        network = dict(network)
        if isinstance(network.get("nodes"), dict):
            network["nodes"] = self.nodes(network["nodes"], ("network", "nodes"))
        if isinstance(network.get("walls"), list):
            walls = enumerate(network["walls"])
            network["walls"] = [self._shape(wall, ("network", "walls", i)) for i, wall in walls]
        return network

    def areas(self, placement: Section) -> Section:
        """A copy of `placement` with its region and keep-outs in metres, as a radius is already."""
        placement = dict(placement)
        if region := placement.get("region"):
            placement["region"] = self._shape(region, ("placement", "region"), inside=True)
        if isinstance(placement.get("keep_out"), list):
            areas = enumerate(placement["keep_out"])
            placement["keep_out"] = [self._shape(a, ("placement", "keep_out", i)) for i, a in areas]
        return placement

    def nodes(self, nodes: Section, key: Key) -> Section:
        """The nodes, by name, in metres. Each is a position or a node's settings."""
        return {name: self._node(node, (*key, name)) for name, node in nodes.items()}

    def _node(self, node: Any, key: Key) -> Any:
        if isinstance(node, list):
            return self._point(node, key)
        if (position := _position(node)) is None:
            return node
        if None in position[:2]:
            raise refusal(key, "in degrees, a node needs a longitude and a latitude; give both")
        rest = {k: v for k, v in with_named_coordinates(node).items() if k not in ("x", "y")}
        return rest | {"position": self._point(position, (*key, "position"))}

    def _shape(self, shape: Any, key: Key, inside: bool = False) -> Any:
        if not isinstance(shape, dict):
            return shape
        shape = dict(shape)
        if isinstance(shape.get("corners"), list):
            shape["corners"] = [self._point(p, (*key, "corners")) for p in shape["corners"]]
        if "centre" in shape:
            shape["centre"] = self._point(shape["centre"], (*key, "centre"))
        if all(isinstance(shape.get(axis), list) and len(shape[axis]) == 2 for axis in "xy"):
            box = self._box(shape.pop("x"), shape.pop("y"), key, inside)
            shape = box | {name: value for name, value in shape.items() if value is not None}
        return shape

    def _box(self, x: list[Any], y: list[Any], key: Key, inside: bool) -> Section:
        """Meridians converge, so a box becomes a polygon, or else the largest box `inside` that."""
        corners = [self._point([x[i], y[j]], key) for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))]
        (sw, se, ne, nw), spans = corners, {}
        for axis, (ends, low, high) in enumerate(
            [(x, (sw, nw), (se, ne)), (y, (sw, se), (nw, ne))]
        ):
            least, most = max(p[axis] for p in low), min(p[axis] for p in high)
            is_backwards = high[0][axis] < low[0][axis] and ends[0] != ends[1]
            if least > most and not is_backwards:  # a line, or too thin to hold a box
                least = most = sum(p[axis] for p in corners) / 4
            spans["xy"[axis]] = [least, most]
        is_proper = all(least < most for least, most in spans.values())
        return {"corners": corners} if is_proper and not inside else spans

    def _point(self, point: Any, key: Key) -> Any:
        if not (isinstance(point, list) and len(point) in (2, 3)):
            return point
        cure = "the site is in degrees, so write [longitude, latitude]"
        try:
            metres = self._metres(list(map(cells.angle, point, _AXES)))
        except ValueError as error:
            raise refusal(key, f"{str(error).partition(';')[0]}; {cure}") from None
        if (distance := math.hypot(*metres)) > 2 * self.radius_m + _STRAY_M:
            cause = f"{point[:2]} is {distance / 1000:,.0f} km from the middle of the site"
            raise refusal(key, f"{cause}, {self.origin}; {cure}")
        return [*metres, *point[2:]]

    def _metres(self, spot: list[float]) -> tuple[float, float]:
        """Remembered, since each point of a sweep asks again."""
        if (key := tuple(spot)) not in self._known:
            self._known[key] = self.plane.to_metres(*spot)
        return self._known[key]
