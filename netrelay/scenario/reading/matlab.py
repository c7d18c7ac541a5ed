"""A sweep's values as MATLAB writes them: 0:5:30, or [0:5:20, 30]."""

import re
from typing import Any

from netrelay.scenario.reading.numbers import plain
from netrelay.scenario.reading.quantities import misread, unit_in

_PART = r" *([-+]?\.?[0-9][^:]{0,60}?) *"
_RANGE = re.compile(rf"{_PART}(?::{_PART})?:{_PART}")
_SPACED_NUMBERS = re.compile(r"[-+.0-9eE:]+( +[-+.0-9eE:]+)+")
# For the schema, whose patterns must also be JavaScript's.
RANGE_PATTERN = r"^[-+]?\.?[0-9][^:]*(: *[-+]?\.?[0-9][^:]*){1,2}$"


def as_range(value: Any) -> Any:
    """`from:to` or `from:step:to` as a range's keys; anything else as it is.

    A unit at the end alone, as in 1:0.5:3 GHz, is that of all the parts.
    """
    if type(value) is not str or not (found := _RANGE.fullmatch(plain(value))):
        return value
    ends = {k: v for k, v in zip(("from", "step", "to"), found.groups(), strict=True) if v}
    unit = unit_in(ends["to"])
    if unit and not any(unit_in(ends.get(key)) for key in ("from", "step")):
        ends |= {key: f"{ends.get(key, 1)} {unit}" for key in ("from", "step")}
    return ends


def without_commas(values: list[Any]) -> list[Any]:
    """Mark [50 100] as unclear: it is two values to MATLAB, and one with its thousands grouped."""
    text = values[0] if len(values) == 1 and type(values[0]) is str else ""
    if _SPACED_NUMBERS.fullmatch(text) and not re.search(" 0[0-9]{2}", text):
        return [misread(text, "put commas between values, and no spaces within a number")]
    return values
