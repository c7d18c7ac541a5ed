"""The value in one cell: a number in some unit, an angle, a position, a role or a flag."""

import numbers
import re
from collections.abc import Iterable
from typing import Any

from netrelay.core.errors import shown
from netrelay.scenario.reading.numbers import decimal_marks, plain, read_number, readings_of
from netrelay.scenario.reading.quantities import measure_of

_WITH_UNIT = re.compile(r"(.*[\d.,]) ?([A-Za-zμ]+(?:/[A-Za-z]+)?)")
_UNIT_WORDS = {"feet": "ft", "foot": "ft", "kmh": "km/h", "dbi": "dB"}
_UNIT_WORDS |= dict.fromkeys(("kilometre", "kilometres", "kilometer", "kilometers"), "km")
_NO_UNIT = re.compile(r"\b(utm( zone)?( ?\d+[a-z]?)?|agl|a?m?sl|east|north|in)\b|[,;]|^-$", re.I)
_DEGREES = re.compile(r"°|\b(deg|degrees?|dd|wgs ?84)\b", re.IGNORECASE)
_PART = r"(\d+(?:[.,]\d*)?)"
_ANGLE = re.compile(
    rf"([-+NSEW]?) ?{_PART} ?(?:[°ºod:]|deg)? ?(?:(?<!\d){_PART} ?['\u2019\u2032:]? ?"
    rf"(?:(?<!\d){_PART} ?[\"\u201d'\u2019\u2032]{{0,2}})?)? ?([NSEW]?)"
)
_BLANKS = {"na", "n/a", "nan", "null", "none", "-"}
_ROLES = {
    "source": "source src tx transmitter sender sensor",
    "relay": "relay repeater router",
    "destination": "destination dest dst sink rx receiver gateway",
    "terminal": "terminal",
}
ROLE_WORDS = {word: role for role, words in _ROLES.items() for word in words.split()}
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def is_blank(cell: Any) -> bool:
    """Whether a cell is empty, or holds a word for that, such as R's NA."""
    return cell is None or (isinstance(cell, str) and plain(cell).lower() in _BLANKS)


def is_number(cell: Any) -> bool:
    """Whether a cell reads as a number or an angle, with or without a unit."""
    if not isinstance(cell, str):
        return isinstance(cell, numbers.Real) and not isinstance(cell, bool)
    if len(cell) > 100:
        return False
    return bool(readings_of(_split(cell)[0]) or ("°" in cell and _ANGLE.fullmatch(plain(cell))))


def says_degrees(text: Any) -> bool:
    """Whether a unit, or a cell, is marked as degrees."""
    return isinstance(text, str) and bool(_DEGREES.search(text))


def unit_of(cell: Any) -> str:
    """The unit written after a cell's number, if any."""
    return _split(cell)[1] if isinstance(cell, str) else ""


def _split(cell: str) -> tuple[str, str]:
    text = plain(cell)
    match = _WITH_UNIT.fullmatch(text) if len(text) <= 100 else None
    return (match[1], match[2]) if match else (text, "")


def in_own_unit(key: str, number: float, unit: str) -> float:
    """A number in `unit` as one in the key's unit. Raises ValueError for a unit of another kind."""
    unit = _NO_UNIT.sub("", unit).strip()
    unit = _UNIT_WORDS.get(unit.lower(), unit)
    measure = measure_of("network", key)
    if not unit or unit.lower() == measure.unit.lower():
        return number
    value = measure.read(f"{number!r} {unit}")
    if isinstance(value, str):
        usual = f"use {', '.join(measure.scales) or 'a plain number'}"
        raise ValueError(getattr(value, "message", "").partition(": ")[2] or usual)
    return float(value)


class Numbers:
    """Reads the numbers of one file, whose cells between them show its decimal mark."""

    def __init__(self, cells: Iterable[Any], usual_mark: str | None) -> None:
        self._marks = decimal_marks(_split(cell)[0] for cell in cells if isinstance(cell, str))
        self._usual_mark = usual_mark

    def read(self, key: str, cell: Any, unit: str) -> Any:
        """The value in the key's unit. `unit` is the column's, and a cell's own comes first."""
        if isinstance(cell, str):
            if not is_number(cell):
                raise ValueError(f"found {shown(cell)}; use a number")
            text, own_unit = _split(cell)
            cell, unit = read_number(text, self._marks, self._usual_mark), own_unit or unit
        return in_own_unit(key, float(cell), unit) if unit and is_number(cell) else cell


def angle(cell: Any, axis: str) -> float:
    """A longitude or latitude in degrees, from forms such as -3.75, 3,75 W and 3°45'00"W."""
    sides, limit = ("EW", 360) if axis == "longitude" else ("NS", 90)
    value: Any = _written_angle(plain(cell), sides) if isinstance(cell, str) else cell
    if not is_number(value):
        example = f"12.5 or 12°30'{sides[0]}"
        raise ValueError(f"found {shown(cell)}; use a {axis} in degrees, such as {example}")
    if not -min(limit, 180) <= value <= limit:
        cure = "check that these are degrees, and which is the longitude"
        raise ValueError(f"{shown(cell)} is no {axis}; {cure}")
    return float(value)


def _written_angle(text: str, sides: str) -> float | None:
    if re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?", text[:101]):
        return float(text.replace(",", "."))  # no angle has thousands to group
    if not (match := _ANGLE.fullmatch(text[:101])):
        return None
    marks = [mark for mark in (match[1], match[5]) if mark]
    parts = [float(part.replace(",", ".")) for part in match.groups()[1:4] if part]
    is_sound = all(part < 60 for part in parts[1:]) and all(p.is_integer() for p in parts[:-1])
    if len(marks) > 1 or not is_sound or not {*marks} <= {*sides, "+", "-"}:
        return None
    size = sum(part / 60**place for place, part in enumerate(parts))
    return -size if marks and marks[0] in "-SW" else size


def point(cell: Any) -> Any:
    """A position from text such as "(3, 4)" or "POINT (3 4)". Other values stay as they are."""
    if not isinstance(cell, str):
        return cell
    text = re.sub(r"^point ?z?", "", plain(cell), flags=re.IGNORECASE).strip("()[]! ")
    try:
        values = [float(part) for part in re.split(r"[,;\s]+", text)]
    except ValueError:
        values = []
    if len(values) not in (2, 3):
        raise ValueError(f"found {shown(cell)}; use two or three numbers, such as (3, 4)")
    return values


def role(cell: Any) -> str | None:
    """The role that a word stands for, such as destination for "Sink"."""
    return ROLE_WORDS.get(plain(str(cell)).lower().rstrip("."))


def flag(cell: Any) -> Any:
    """True or False from the words and digits for them. Other values stay as they are."""
    return _FLAGS.get(str(cell).lower(), cell)
