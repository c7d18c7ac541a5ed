"""Text in columns: CSV with any usual separator, or columns set apart by spaces."""

import csv
import io
from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import Path

from netrelay.core.errors import InputError
from netrelay.scenario.sites import cells
from netrelay.scenario.sites.headings import meaning_of
from netrelay.scenario.sites.records import Hints, Records, Row, cell_of, fault
from netrelay.scenario.sites.table import (
    MAX_TITLE_ROWS,
    first_of_numbers,
    header_among,
    is_comment,
    table_of,
)

_SEPARATORS = ",;\t| "
_END = "\ue000"  # a last line of our own, which a quote left open would swallow


def read_delimited(text: str, path: Path, hints: Hints) -> Records:
    """The table in a file's text."""
    separator = _separator(text, path, hints)
    rows = list(_rows(text, separator, path))
    if separator == " " and (start := header_among(rows, hints)) is not None:
        widths = [len(row.cells) for row in rows[start + 1 :] if not is_comment(row)]
        rows[start] = _spaced_header(rows[start], max(widths, default=0))
    records = table_of(rows, f"{path}:1", hints)
    records.decimal_mark = None if separator == ";" else "."
    return records


def _spaced_header(header: Row, width: int) -> Row:
    """Between spaces, "# x y", "x (m)" and "Node name" have more words than columns."""
    words = [cell for cell in header.cells if cell is not None]
    surplus, headings = len(words) - width, list[str]()
    for word in words:
        joined = f"{headings[-1]} {word}" if headings else ""
        is_part = word[0] in "([" or joined[:2] in ("# ", "% ") or meaning_of(joined).key
        if surplus > 0 and joined and is_part:
            headings[-1], surplus = joined.removeprefix("% "), surplus - 1
        else:
            headings.append(word)
    keys = [meaning_of(heading).key for heading in headings]
    if width and surplus > 0 and any(a is None and b for a, b in pairwise(keys)):
        cause = "the header has more words than the rows have cells"
        raise fault(header.place, f"{cause}; write each heading without spaces")
    return Row(header.place, headings)


def _separator(text: str, path: Path, hints: Hints) -> str:
    """The one under which a row names a position's columns, or else rows have two numbers."""
    tops: dict[str, list[Row]] = {}
    refusals = []
    for separator in _SEPARATORS:
        top = tops[separator] = []
        try:
            top.extend(islice(_rows(text, separator, path), MAX_TITLE_ROWS))
        except InputError as error:
            refusals.append(error)
    headers = {s: top[i] for s, top in tops.items() if (i := header_among(top, hints)) is not None}
    for separator, header in headers.items():
        headings = (meaning_of(cell) for cell in header.cells if cell)
        if any(heading.key == "x" and heading.is_plain for heading in headings):
            return separator
    # Decimal commas split a row as well, so without a header the comma comes after the others.
    numeric = (s for s in ";\t|" if first_of_numbers(tops[s]) is not None)
    last = (s for s in sorted(", ", key=lambda s: -_evenness(tops[s])) if _evenness(tops[s]))
    chosen = next(iter(headers), None) or next(numeric, None) or next(last, None)
    if chosen is None and refusals:
        raise refusals[0]
    return chosen or ","


def _evenness(rows: list[Row]) -> float:
    """The share of cells that are numbers, in the rows of a table that has no header."""
    if (start := first_of_numbers(rows)) is None:
        return 0
    written = [cell for row in rows[start:] for cell in row.cells if cell is not None]
    return sum(map(cells.is_number, written)) / len(written)


def _rows(text: str, separator: str, path: Path) -> Iterator[Row]:
    if separator == " ":
        text = "\n".join(line.rstrip() for line in text.replace("\t", " ").split("\n"))
    reader = csv.reader(io.StringIO(f"{text}\n{_END}"), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row == [_END]:
                return
            if reader.line_num > line:
                _check_quotes(row, separator, path, line)
            own = [cell_of(cell) for cell in row]
            if any(own):
                yield Row(f"{path}:{line}", own)
            line = reader.line_num + 1
    except csv.Error as error:
        message = f"this is not a table ({error}); check the quotes, or save it as CSV"
        raise fault(f"{path}:{line}", message) from None


def _check_quotes(row: list[str], separator: str, path: Path, line: int) -> None:
    """A cell may have several lines, but not ones that are rows in their own right."""
    for cell in row:
        later = [inner.split(separator) for inner in cell.split("\n")[1:]]
        has_rows = any(
            len(parts) >= len(row) - 1 and sum(map(cells.is_number, parts)) >= 2 for parts in later
        )
        if has_rows or cell.endswith(_END):
            cause = "a quote opens here and is not closed, so it swallows the rows below"
            raise fault(f"{path}:{line}", f"{cause}; close it, or remove it")
        line += len(later)
