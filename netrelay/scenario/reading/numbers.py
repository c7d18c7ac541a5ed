"""Numbers as spreadsheets write them, with either decimal mark and with grouped thousands."""

import re
import unicodedata
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from netrelay.core.errors import shown

_MINUS = str.maketrans(dict.fromkeys("\u2212\u2010\u2011\u2012\u2013", "-"))
_SPACED = re.compile(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))")
_FRACTION = re.compile(r"([-+]?[0-9]{1,20}(?:\.[0-9]{1,20})?) ?[/\u2044] ?([0-9]{1,20})")
_FORMS = {
    mark: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}(\{other}\d{{3}})+)(\{mark}\d*)?|\{mark}\d+)([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def plain(text: str) -> str:
    """The text with typographic minus signs, spaces and digits as ASCII ones."""
    text = unicodedata.normalize("NFC", text)
    kept = (  # or a raised 6 after 10 would make 106
        c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
    )
    return (text if text.isascii() else "".join(kept).translate(_MINUS)).strip()


def readings_of(text: str) -> dict[str, float]:
    """The value under each decimal mark that gives one."""
    text = _SPACED.sub("", plain(text))
    return {
        mark: float(text.replace(",."[mark == ","], "").replace(mark, "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def as_fraction(value: object) -> Any:
    """The number that text such as 1/2 or ½ stands for; anything else as it is."""
    if type(value) is str:
        if len(value) == 1 and "FRACTION" in unicodedata.name(value, ""):
            return unicodedata.numeric(value, value)
        if (found := _FRACTION.fullmatch(plain(value))) and float(found[2]):
            return float(Fraction(found[1]) / Fraction(found[2]))
    return value


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The marks that some cell can be read with alone."""
    return {mark for own in map(readings_of, cells) if len(own) == 1 for mark in own}


def read_number(text: str, marks: set[str], usual_mark: str | None) -> float:
    """The number in a cell, whose comma or point may be a decimal mark or group thousands.

    `marks` are those seen in the file, and `usual_mark` is what its separator implies.
    """
    readings = readings_of(text)
    if not readings:
        raise ValueError(f"found {shown(text)}; use a number")
    if len(set(readings.values())) == 1:
        return next(iter(readings.values()))
    if len(marks) == 1:
        return readings[next(iter(marks))]
    if not marks and usual_mark and usual_mark in text:
        return readings[usual_mark]
    low, high = sorted(readings.values(), key=abs)
    cure = "write it without a thousands separator, or with more or fewer than three decimals"
    raise ValueError(f"{shown(text)} could be {low:g} or {high:g}; {cure}")
