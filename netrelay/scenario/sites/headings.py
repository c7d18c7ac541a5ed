"""What a column's heading means: the key that it gives, and its unit."""

import re
from functools import lru_cache
from typing import NamedTuple

from netrelay.scenario.reading.numbers import plain

# In order of preference, where a file has several.
NAME_HEADINGS = (
    *("name", "node_name", "site_name", "label", "node", "site", "station_name", "station"),
    *("device_name", "hostname", "title", "shared_name", "id", "node_id", "site_id", "mote_id"),
    *("station_id", "sensor_id", "device_id", "mote", "sensor", "device", "mac", "mac_address"),
)
_KEYS = {
    "name": "name node site id label",
    "x": "x x_m",
    "y": "y y_m",
    "z": "z z_m height",
    "role": "role",
    "antennas": "antennas",
    "power_dbm": "power_dbm power",
    "noise_figure_db": "noise_figure_db noise_figure",
    "antenna_gain_db": "antenna_gain_db antenna_gain",
    "speed_mps": "speed_mps speed",
}
_AXIS = "{0} {0}_coord {0}_coordinate {0}_pos {0}_position {0}_loc {0}_location pos_{0} coord_{0}"
_AXIS += " position_{0} loc_{0} location_{0} point_{0} utm_{0} {0}_utm"
_SYNONYMS = {
    "name": " ".join(NAME_HEADINGS),
    "x": _AXIS.format("x") + " easting eastings east utm_e utm_easting rechtswert",
    "y": _AXIS.format("y") + " northing northings north utm_n utm_northing hochwert",
    "z": _AXIS.format("z") + " height antenna_height mast_height",
    "altitude": "altitude alt elevation elev ele",
    "longitude": "longitude lon long lng gps_lon gps_longitude longitud längengrad 经度 経度",
    "latitude": "latitude lat gps_lat gps_latitude latitud breitengrad 纬度 緯度",
    "position": "position pos wkt geometry",
    "role": "role type kind node_type node_role",
    "antennas": "antennas n_antennas num_antennas",
    "power_dbm": "power tx_power transmit_power",
    "noise_figure_db": "noise_figure nf",
    "antenna_gain_db": "antenna_gain ant_gain",
    "speed_mps": "speed velocity",
    "path_loss_db": "path_loss loss attenuation",
}
_PLAIN = {word: key for key, words in _KEYS.items() for word in words.split()}
_LOOSE = {word.replace("_", ""): key for key, words in _SYNONYMS.items() for word in words.split()}
_BRACKETED = re.compile(r"(.*?)(?:[(\[]([^()\[\]]*)[)\]])?:?")
_UNIT = r"[kcm]?m|(kilo)?met(re|er)s?|ft|feet|db[miw]?|m?w|mps|m/s|km/?h|mph|deg(rees?)?|dd|wgs84|°"
_SUFFIXED = re.compile(rf"(.+?)(?: in |[ _/,]+)({_UNIT})", re.IGNORECASE)


class Heading(NamedTuple):
    """A heading taken apart. It `is_plain` if it has a key's own name, and not a synonym."""

    key: str | None
    word: str
    unit: str
    is_plain: bool


@lru_cache(4096)
def meaning_of(text: str) -> Heading:
    """`X (km)`, `x_km` and `Easting in km` all give x, in km."""
    match = _BRACKETED.fullmatch(" ".join(plain(text[:100]).split()).lstrip("# "))
    assert match
    words, unit = match[1].strip(), (match[2] or "").strip()
    word = re.sub(r"[ -]", "_", words.lower())
    is_plain = word in _PLAIN
    if not unit and (suffixed := _SUFFIXED.fullmatch(words)):
        words, unit = suffixed[1], suffixed[2]
    bare = re.sub(r"[\W_]", "", words.lower())
    return Heading(_PLAIN.get(word) or _LOOSE.get(bare), bare, unit, is_plain)


def is_unit(text: str) -> bool:
    """Whether a cell holds only a unit, as in a row of them under the header."""
    return bool(re.fullmatch(_UNIT, text.strip("()[] "), re.IGNORECASE))


def is_headed(heading: str, wanted: str) -> bool:
    """Whether `network.columns` means this heading, which it may give without its unit."""
    ours, theirs = meaning_of(heading), meaning_of(wanted)
    return bool(ours.word) and ours.word == theirs.word and theirs.unit in ("", ours.unit)
