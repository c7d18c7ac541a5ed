"""Excel workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from netrelay.core.errors import InputError, Problem
from netrelay.scenario.reading.text import MAX_BYTES
from netrelay.scenario.sites.records import (
    MAX_CELLS,
    Hints,
    Records,
    Row,
    cell_of,
    fault,
    some_of,
    too_many_cells,
)
from netrelay.scenario.sites.table import first_of_numbers, header_among, table_of

MAX_UNPACKED_BYTES = 4 * MAX_BYTES  # a sheet's XML is several times as long as its CSV


def read_workbook(raw: bytes, path: Path, hints: Hints) -> Records:
    """The table on the first sheet that has one. Sheets that are not hidden come first."""
    try:
        _check_size(raw, path)
        with warnings.catch_warnings(action="ignore"):
            sheets = dict(_sheets(raw, path))
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever a damaged part raises
        cure = "save it as .xlsx or as CSV"
        raise fault(str(path), f"this is not an Excel workbook ({error}); {cure}") from None
    headed = [name for name, rows in sheets.items() if header_among(rows, hints) is not None]
    numeric = [name for name, rows in sheets.items() if first_of_numbers(rows) is not None]
    chosen = next(iter([*headed, *numeric, *sheets]), None)
    if chosen is None:
        raise fault(str(path), "the workbook is empty; add a table, headed name, x and y")
    records = table_of(sheets[chosen], f"{path}[{chosen}]", hints)
    records.decimal_mark = None  # of numbers stored as text, which may be in any country's form
    if others := [name for name in sheets if name != chosen]:
        message = f"this sheet is read, and not {some_of(others)}; to read another, move it first"
        severity: Any = "warning" if headed[1:] else "note"
        records.notes.append(Problem(message, place=f"{path}[{chosen}]", severity=severity))
    return records


def _check_size(raw: bytes, path: Path) -> None:
    """Unpacking stops at the size that each part declares, so the sum is a true bound."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            cause = f"is over {MAX_UNPACKED_BYTES >> 20} MB once unpacked"
            raise fault(str(path), f"{cause}; save the sheet of nodes alone, or as CSV")


def _sheets(raw: bytes, path: Path) -> Iterator[tuple[str, list[Row]]]:
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(raw), read_only=True, data_only=only, keep_links=False)
        for only in (True, False)
    )
    count = 0
    for sheet in sorted(values.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
        written = formulas[sheet.title]
        for own in sheet, written:
            own.reset_dimensions()  # which some programs state wrongly
        rows = []
        for number, pair in enumerate(zip(sheet.rows, written.values, strict=True), 1):
            if (count := count + 1 + len(pair[0])) > MAX_CELLS:
                raise too_many_cells(f"{path}[{sheet.title}]")
            row = [_value(cell, formula) for cell, formula in zip(*pair, strict=True)]
            if any(cell is not None for cell in row):
                rows.append(Row(f"{path}[{sheet.title}]:{number}", row))
        if rows:
            yield sheet.title, _aligned(rows, f"{path}[{sheet.title}]")


def _value(cell: Any, formula: Any) -> Any:
    """A formula that was never worked out stays as its text, so as not to pass for a blank."""
    value = formula if cell.value is None and cell.data_type == "n" else cell.value
    return cell_of(value if value is None or type(value) in (int, float) else str(value))


def _aligned(rows: list[Row], place: str) -> list[Row]:
    """Rows of one length, without the empty columns to their left."""
    filled = {i for row in rows for i, cell in enumerate(row.cells) if cell is not None}
    first, end = min(filled), max(filled) + 1
    if end * len(rows) > MAX_CELLS:
        raise too_many_cells(place)
    return [Row(row.place, (row.cells + [None] * end)[first:end]) for row in rows]
