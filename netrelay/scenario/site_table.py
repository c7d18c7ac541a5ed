"""A table of nodes, as a spreadsheet saves it."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from netrelay.errors import InputError, Problem, refuse, shown
from netrelay.scenario.document import Document
from netrelay.scenario.numbers import decimal_marks, plain, read_number
from netrelay.scenario.text import decode

_UNITS = {
    **dict.fromkeys("xyz", "m"),
    "antennas": "",
    "power_dbm": "dbm",
    "noise_figure_db": "db",
    "antenna_gain_db": "db",
    "speed_mps": "m/s",
}
_COLUMNS = {
    **{key: key for key in (*_UNITS, "role")},
    **{key.rpartition("_")[0]: key for key in _UNITS if "_" in key},
    **dict.fromkeys(("name", "node", "site", "id", "label"), "name"),
    **{f"{axis}_m": axis for axis in "xyz"},
    "height": "z",
}
_SPELLINGS = {"m": "m|metres?|meters?", "m/s": "m/s|mps", "db": "dbi?", "dbm": "dbm", "": ""}
_HEADING = re.compile(r"(.*?)(?:[(\[]([^()\[\]]*)[)\]])?:?")
_MAX_TITLE_LINES = 50

Row = tuple[int, list[str]]  # with its line number


def standard_name(name: str) -> str:
    return name.upper() if re.fullmatch(r"[sdab]|r[1-9][0-9]*", name) else name


def read_sites(path: Path) -> Document:
    """Nodes by name. A column that is not a node's key is left out, with a note."""
    text, notes = decode(path)
    separator, (line, headings), rows = _table(text, path)
    sites = Document({}, notes=notes)
    columns = _columns(headings, f"{path}:{line}", sites)
    records = []
    for line, cells in rows:
        if any(cells[len(headings) :]):
            cure = "quote any cell that holds a comma, or separate cells by semicolons"
            message = f"this row has more cells than the header; {cure}"
            sites.problems.append(Problem(message, place=f"{path}:{line}"))
        elif cells[: len(headings)] != headings:
            own = {key: cells[i] for key, i in columns.items() if i < len(cells) and cells[i]}
            records.append((f"{path}:{line}", own))
    marks = decimal_marks(_bare(k, v) for _, own in records for k, v in own.items() if k in _UNITS)
    for place, own in records:
        try:
            _add(sites, own, place, marks, None if separator == ";" else ".")
        except ValueError as error:
            sites.problems.append(Problem(str(error), place=place))
    refuse(sites.problems)
    if not sites.data:
        raise InputError(Problem("there are no rows under the header; add some", place=str(path)))
    return sites


def _heading(cell: str) -> tuple[str | None, str]:
    match = _HEADING.fullmatch(" ".join(plain(cell).lower().split()).lstrip("# "))
    assert match
    return _COLUMNS.get(re.sub(r"[ -]", "_", match[1].strip())), (match[2] or "").strip()


def _rows(text: str, separator: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            cells = [cell.replace("\u200b", "").strip() for cell in cells]
            if any(cells):
                yield reader.line_num, cells
    except csv.Error as error:
        message = f"this is not a table ({error}); check the quotes, or save it as CSV"
        raise InputError(Problem(message, place=f"{path}:{reader.line_num}")) from None


def _table(text: str, path: Path) -> tuple[str, Row, list[Row]]:
    """The separator is the one under which some row names x and y."""
    for separator in ",;\t| ":
        rows = _rows(text, separator, path)
        for _, row in zip(range(_MAX_TITLE_LINES), rows, strict=False):
            if {"x", "y"} <= {_heading(cell[:100])[0] for cell in row[1]}:
                return separator, row, [r for r in rows if not r[1][0].startswith("# ")]
    message = "no row names the columns x and y; add a header, such as name,x,y"
    raise InputError(Problem(message, place=f"{path}:1"))


def _columns(headings: list[str], place: str, sites: Document) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, cell in enumerate(headings):
        key, unit = _heading(cell[:100])
        if key is None:
            if cell:
                message = f"the column {shown(cell)} is not a key of a node, and is left out"
                sites.notes.append(Problem(message, place=place))
        elif key in columns:
            message = f"{shown(headings[columns[key]])} and {shown(cell)} both give {key}; keep one"
            raise InputError(Problem(message, place=place))
        elif unit and key in _UNITS and not re.fullmatch(_SPELLINGS[_UNITS[key]], unit):
            message = f"the column {shown(cell)} must be in {_UNITS[key] or 'no unit'}; convert it"
            raise InputError(Problem(message, place=place))
        else:
            columns[key] = index
    if "name" not in columns:
        raise InputError(Problem("no column names the nodes; head one 'name'", place=place))
    return columns


def _bare(key: str, cell: str) -> str:
    return re.sub(rf" ?({_SPELLINGS[_UNITS[key]]})$", "", plain(cell), flags=re.IGNORECASE)


def _add(
    sites: Document, cells: dict[str, str], place: str, marks: set[str], usual_mark: str | None
) -> None:
    if "name" not in cells:
        raise ValueError("this row has no name; add one, or remove the row")
    name = standard_name(cells["name"])
    if name in sites.data:
        raise ValueError(f"{shown(name)} is already at {sites.places[name,]}; keep one")
    node: dict[str, Any] = {"role": cells["role"].lower()} if "role" in cells else {}
    for key in (key for key in _UNITS if key in cells):
        try:
            node[key] = read_number(_bare(key, cells[key]), marks, usual_mark)
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None
    if missing := [axis for axis in "xy" if axis not in node]:
        raise ValueError(f"{shown(name)} has no {missing[0]}; add it, or remove the row")
    position = [node.pop(axis) for axis in "xyz" if axis in node]
    sites.data[name], sites.places[name,] = {"position": position, **node}, place
