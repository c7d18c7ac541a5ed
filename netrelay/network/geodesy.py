"""Longitude and latitude (WGS 84) as metres east and north of a site."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

_EARTH_RADIUS_M = 6_371_000


def _ellipsoid() -> Any:
    from geographiclib.geodesic import Geodesic  # type: ignore[import-untyped]

    return Geodesic.WGS84


@dataclass(frozen=True)
class LocalPlane:
    """The azimuthal equidistant projection about a point, whose coordinates are in degrees.

    Distances and bearings from that origin are those of the geodesics on the WGS 84 ellipsoid.
    Other distances come out too long, by at most `stretch`. Poles and the date line are nothing
    special.
    """

    longitude: float
    latitude: float

    @classmethod
    def amid(cls, points: Iterable[Sequence[float]]) -> "LocalPlane":
        """The plane about the mean direction of [longitude, latitude] points, in any order."""
        angles = [(math.radians(point[0]), math.radians(point[1])) for point in points]
        x = math.fsum(math.cos(lat) * math.cos(lon) for lon, lat in angles)
        y = math.fsum(math.cos(lat) * math.sin(lon) for lon, lat in angles)
        z = math.fsum(math.sin(lat) for _, lat in angles)
        longitude, latitude = math.atan2(y, x), math.atan2(z, math.hypot(x, y))
        return cls(round(math.degrees(longitude), 6), round(math.degrees(latitude), 6))

    def to_metres(self, longitude: float, latitude: float) -> tuple[float, float]:
        """(east, north) of the origin, to a micrometre."""
        line = _ellipsoid().Inverse(self.latitude, self.longitude, latitude, longitude)
        distance, bearing = line["s12"], math.radians(line["azi1"])
        # Rounded, so that a maths library's last bit does not name the stored counts.
        east, north = distance * math.sin(bearing), distance * math.cos(bearing)
        return round(east, 6) + 0.0, round(north, 6) + 0.0

    def to_degrees(self, east: float, north: float) -> tuple[float, float]:
        """(longitude, latitude) of a point in metres, with the longitude from -180 to 180."""
        bearing, distance = math.degrees(math.atan2(east, north)), math.hypot(east, north)
        line = _ellipsoid().Direct(self.latitude, self.longitude, bearing, distance)
        return float(line["lon2"]), float(line["lat2"])


def stretch(radius_m: float) -> float:
    """The most by which a `LocalPlane` lengthens a short link this far from its origin.

    It is c / sin(c) - 1, where c is the angle at the Earth's centre: 0.001 at 490 km.
    """
    angle = min(radius_m / _EARTH_RADIUS_M, 3.14)
    return angle / math.sin(angle) - 1 if angle else 0.0
