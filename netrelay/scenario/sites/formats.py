"""Telling a site file's format, from its contents and then its name."""

import re
from contextlib import suppress
from pathlib import Path

from netrelay.scenario.reading.text import Text, read_bytes
from netrelay.scenario.sites.code_pages import decode_site
from netrelay.scenario.sites.delimited import read_delimited
from netrelay.scenario.sites.geojson import read_geojson
from netrelay.scenario.sites.gml import read_gml
from netrelay.scenario.sites.graphml import read_graphml
from netrelay.scenario.sites.records import Hints, Records, fault
from netrelay.scenario.sites.workbook import read_workbook

_ZIP, _OLD_OFFICE = b"PK\3\4", b"\xd0\xcf\x11\xe0"
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_UNREAD = {".ods": "an OpenDocument sheet", ".numbers": "a Numbers sheet", ".kmz": "KMZ"}
_UNREAD |= {".shp": "a shapefile", ".gpkg": "a GeoPackage", ".zip": "an archive"}
_UNREAD |= {".gz": "an archive", ".graphmlz": "compressed GraphML"}


def read_records(path: Path, hints: Hints) -> Records:
    """The records of a file in any of the formats."""
    raw, suffix = read_bytes(path), path.suffix.lower()
    is_old = raw.startswith(_OLD_OFFICE)
    if is_old or (suffix in _UNREAD and b"\0" in raw):
        kind = "an .xls workbook, or one with a password" if is_old else _UNREAD[suffix]
        cure = "save it as .xlsx, CSV, GeoJSON or GraphML"
        raise fault(str(path), f"this is {kind}, which cannot be read; {cure}")
    if raw.startswith(_ZIP):
        return read_workbook(raw, path, hints)
    text, notes = _as_declared(raw) or decode_site(path, raw, hints.mentioned)
    try:
        records = _from_text(text, path, hints)
    except RecursionError:
        raise fault(str(path), "this nests too deeply; check that it is the right file") from None
    if not records.nodes.rows:
        raise fault(str(path), "this has no nodes; check that it is the right file")
    records.notes[:0] = notes
    return records


def _as_declared(raw: bytes) -> Text | None:
    """XML names its own encoding, though an editor may have saved it in another."""
    if declared := _DECLARED.match(raw):
        with suppress(ValueError, LookupError):
            if (text := raw.decode(declared[1].decode())).lstrip().startswith("<"):
                return Text(text, [])
    return None


def _from_text(text: str, path: Path, hints: Hints) -> Records:
    suffix, start = path.suffix.lower(), text.lstrip()[:20]
    if suffix in (".graphml", ".xml") or start.startswith(("<?xml", "<graphml", "<kml", "<gpx")):
        return read_graphml(text, path)
    if suffix in (".geojson", ".json") or re.match(r'\{\s*"', start):
        return read_geojson(text, path, hints)
    return read_gml(text, path) if suffix == ".gml" else read_delimited(text, path, hints)
