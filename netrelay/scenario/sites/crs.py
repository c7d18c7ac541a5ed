"""The coordinate reference system that a file names."""

import re

from netrelay.core.errors import Problem, shown
from netrelay.scenario.sites.records import Records, fault

# WGS 84, and the European and North American datums that lie within a few metres of it.
_GEOGRAPHIC = re.compile(r"\b(4326|4258|4269|4979|crs84)\b|proj=(longlat|latlong)|^wgs ?84$", re.I)
_WEB_MERCATOR = re.compile(r"\b(3857|900913|3395)\b|proj=(web)?merc\b", re.IGNORECASE)
_UTM = re.compile(r"\b(32[67]\d\d|258[23]\d)\b|proj=utm", re.IGNORECASE)


def apply_crs(records: Records, crs: object) -> None:
    """Mark the records as degrees if the system is geographic. Any other is taken as metres."""
    place = records.nodes.place
    records.in_degrees = bool(_GEOGRAPHIC.search(str(crs)))
    if _WEB_MERCATOR.search(str(crs)):
        cause = f"{shown(crs)} is a Mercator projection, whose metres are not those on the ground"
        raise fault(place, f"{cause}; export the file in WGS 84 (EPSG:4326)")
    if not records.in_degrees and not _UTM.search(str(crs)):
        cure = "if they are not, export the file in WGS 84 (EPSG:4326)"
        message = f"coordinates in {shown(crs)} are taken as metres; {cure}"
        records.notes.append(Problem(message, place=place))
