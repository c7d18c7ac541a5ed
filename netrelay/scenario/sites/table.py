"""Finding the table among the rows of a text file or a sheet, with or without a header."""

import re
from collections.abc import Sequence

from netrelay.core.errors import Problem, shown
from netrelay.scenario.sites import cells
from netrelay.scenario.sites.headings import is_headed, is_unit, meaning_of
from netrelay.scenario.sites.records import (
    MAX_CELLS,
    Hints,
    Records,
    Row,
    Table,
    fault,
    some_of,
    too_many_cells,
)

MAX_TITLE_ROWS = 50
_SUMMARY = re.compile(r"(grand )?totals?:?|sum:?|average:?|mean:?", re.IGNORECASE)
_EXAMPLE = "network.columns, such as {name: 1, x: 2, y: 3}"


def header_among(rows: Sequence[Row], hints: Hints) -> int | None:
    """The index of the row that names a position's columns. A plain x and y come first."""
    found = []
    for index, row in enumerate(rows[:MAX_TITLE_ROWS]):
        texts = [cell for cell in row.cells if isinstance(cell, str)]
        headings = [meaning_of(text) for text in texts]
        if {"x", "y"} <= {heading.key for heading in headings if heading.is_plain}:
            return index
        keys = {heading.key for heading in headings}
        for key, wanted in hints.columns:
            if isinstance(wanted, str) and any(t == wanted or is_headed(t, wanted) for t in texts):
                keys.add(key)
        is_whole = "position" in keys and any(
            isinstance(cell, str) and re.search(r"\d[,; ]+-?\d", cell)
            for below in rows[index + 1 : index + 2]
            for cell in below.cells
        )
        if {"x", "y"} <= keys or {"longitude", "latitude"} <= keys or is_whole:
            found.append(index)
    return next(iter(found), None)


def first_of_numbers(rows: Sequence[Row]) -> int | None:
    """The index of the first row that has two numbers, where the last row has two as well."""
    has_two = [sum(map(cells.is_number, row.cells)) >= 2 for row in rows[:MAX_TITLE_ROWS]]
    if not any(has_two) or not any(sum(map(cells.is_number, r.cells)) >= 2 for r in rows[-2:]):
        return None
    return has_two.index(True)


def is_comment(row: Row) -> bool:
    """Whether a row starts with a hash and a space."""
    first = row.cells[0]
    return isinstance(first, str) and (first == "#" or first.startswith(("# ", "```")))


def table_of(rows: Sequence[Row], place: str, hints: Hints) -> Records:
    """The records in rows that are not empty. `place` is the file's or the sheet's."""
    start = header_among(rows, hints)
    if start is None:
        return _without_known_header([row for row in rows if not is_comment(row)], place, hints)
    return _under(rows[start], [row for row in rows[start + 1 :] if not is_comment(row)])


def _under(header: Row, rows: list[Row]) -> Records:
    headings = ["" if cell is None else str(cell) for cell in header.cells]
    width = len(headings)
    rows = [row for row in rows if row.cells[:width] != header.cells]
    if rows and _holds_units(rows[0]):
        units = [str(cell or "").strip("()[] ") for cell in rows.pop(0).cells] + [""] * width
        headings = [
            f"{h} ({u})" if is_unit(u) else h for h, u in zip(headings, units, strict=False)
        ]
    if not rows:
        raise fault(header.place, "there are no rows under the header; add some")
    if width * len(rows) > MAX_CELLS:
        raise too_many_cells(header.place)
    if longer := next((r for r in rows if any(c is not None for c in r.cells[width:])), None):
        cure = "quote any cell that holds a comma, or separate cells by semicolons"
        raise fault(longer.place, f"this row has more cells than the header; {cure}")
    notes = []
    if _is_summary(rows[-1]):
        notes.append(
            Problem("this row sums up the others, and is left out", place=rows.pop().place)
        )
    rows = [Row(row.place, (row.cells + [None] * width)[:width]) for row in rows]
    return Records(Table(header.place, headings, rows), notes=notes)


def _holds_units(row: Row) -> bool:
    has_units = any(isinstance(cell, str) and is_unit(cell) for cell in row.cells)
    has_units |= all(cell in (None, "-", "[-]") for cell in row.cells)
    return has_units and not any(re.search(r"\d", str(cell or "")) for cell in row.cells)


def _is_summary(row: Row) -> bool:
    texts = [cell for cell in row.cells if isinstance(cell, str) and not cells.is_number(cell)]
    return len(texts) == 1 and bool(_SUMMARY.fullmatch(texts[0]))


def _without_known_header(rows: list[Row], place: str, hints: Hints) -> Records:
    start = first_of_numbers(rows)
    if start is None:
        cause = "no row names the columns x and y, or latitude and longitude"
        if not rows:
            cause = "there is nothing in it"
        raise fault(place, f"{cause}; write a header, such as name,x,y, and a row for each node")
    body = rows[start:]
    width = max(i + 1 for row in body for i, cell in enumerate(row.cells) if cell is not None)
    is_asked = any(key in ("x", "longitude", "position") for key, _ in hints.columns)
    above = rows[start - 1] if start else None
    if above and len(above.cells) >= width and sum(c is not None for c in above.cells) >= 2:
        if is_asked:
            return _under(above, body)
        names = some_of([cell for cell in above.cells if cell is not None], 12)
        cause = f"of the headings {names}, no two are x and y, or latitude and longitude"
        raise fault(above.place, f"{cause}; say which are with {_EXAMPLE}")
    if width * len(body) > MAX_CELLS:
        raise too_many_cells(place)
    body = [Row(row.place, (row.cells + [None] * width)[:width]) for row in body]
    table, notes = Table(body[0].place, [""] * width, body), []
    if not is_asked:
        table.headings = _usual_headings(table)
        message = f"there is no header, so the columns are read as {', '.join(table.headings)}"
        notes.append(Problem(f"{message}; if wrongly, set network.columns", place=table.place))
    if above:
        skipped = shown(" ".join(str(cell) for cell in above.cells if cell is not None))
        notes.append(Problem(f"{skipped} is no node, and is left out", place=above.place))
    return Records(table, notes=notes)


def _usual_headings(table: Table) -> list[str]:
    """A name, x, y, z and role, in that order, of which only x and y must be there."""
    columns = [table.column(index) for index in range(len(table.headings))]
    roles = ["role"] * all(cell is None or bool(cells.role(cell)) for cell in columns[-1])
    columns = columns[: len(columns) - len(roles)]
    is_named = not all(map(cells.is_number, columns[0])) or _counts_the_rows(columns)
    axes = ["x", "y", "z"][: len(columns) - is_named]
    # Three numbers could be x, y and z, or a node's number, x and y.
    if len(columns) - is_named not in ((2, 3) if is_named else (2,)):
        cause = f"there is no header to say what the {len(table.headings)} columns hold"
        raise fault(table.place, f"{cause}; add one, or set {_EXAMPLE}")
    return ["name"] * is_named + axes + roles


def _counts_the_rows(columns: list[list[object]]) -> bool:
    """Whether the first column is 1, 2, 3..., and is not just the x of nodes along a line."""
    counted = [str(cell) for cell in columns[0]]
    if len(columns) < 3 or counted != [str(n + 1) for n in range(len(counted))]:
        return False
    return len(columns) > 3 or (len(counted) > 2 and len({*columns[2]}) > 1 < len({*columns[1]}))
