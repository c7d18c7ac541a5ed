"""Results as text: a table for people and CSV for programs."""

import csv
import io
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from rich.cells import cell_len

from netrelay.analysis.theory import TheoryPoint
from netrelay.campaign.statistics import FEW_EVENTS, Estimate
from netrelay.core.errors import printable
from netrelay.report.curves import AnyPoint
from netrelay.report.points import PointResult, column_name, spelled
from netrelay.scenario.settings import LEVEL_KEYS

METRICS = ("ber", "ser", "fer", "throughput")
_FIELDS = {"value": "", "stderr": "_stderr", "low": "_low", "high": "_high", "events": "_events"}
_SNR_MEANINGS = {
    False: "the power budget over N0, across a 0 dB link",
    True: "for UWB Eg/N0, the budget of energy for one pulse, across a 0 dB link",
}
_EBN0_MEANING = (
    "the energy sent in data symbols for one information bit, over N0, across a 0 dB link"
)


def aligned(rows: Iterable[Sequence[str]]) -> list[str]:
    """Columns under a heading that starts with '#', as does every line that is not data."""
    lines: list[str] = []  # one string for a row, as a long sweep's cells would fill memory
    widths: list[int] = []
    for row in rows:
        cells = list(map(printable, row))
        widths = [
            max(*pair)
            for pair in zip(map(cell_len, cells), widths or [0] * len(cells), strict=True)
        ]
        lines.append("\t".join(cells))
    for index, line in enumerate(lines):
        padded = "  ".join(map(_right_aligned, line.split("\t"), widths)).rstrip()
        lines[index] = ("  " if index else "# ") + padded
    return lines


def _right_aligned(cell: str, width: int) -> str:
    return " " * (width - cell_len(cell)) + cell


def identity(point: AnyPoint, named: bool) -> list[str]:
    return [point.curve or ""] * named + [spelled(value) for value in point.params.values()]


def rate_cell(rate: Estimate) -> str:
    return f"{rate.value:.3e}" if rate.events else f"<{rate.high:.2e}"


def table(title: str, points: Sequence[PointResult]) -> str:
    # Two passes, as a long sweep's points come from disk.
    named = several_ends = unseen = rough = per_bit = False
    keys, kinds = list(points[0].params) if points else [], set()
    ends, names, notes = (dict[str, None]() for _ in range(3))
    for point in points:
        named |= point.curve is not None
        several_ends |= len(point.destinations) > 1
        unseen |= not point.metrics["ber"].events
        rough |= 0 < point.metrics["ber"].events < FEW_EVENTS
        per_bit |= point.level_key == "ebn0_db"
        kinds.add(point.snr_per_pulse)
        ends |= dict.fromkeys(point.destinations)
        names |= dict.fromkeys(point.metrics)
        notes |= dict.fromkeys(point.notes)
    # With several destinations, each gets a column; relays' rates are in the files.
    shown_ends, extras = list(ends) * several_ends, [n for n in names if n not in METRICS]
    levels = [key for key in LEVEL_KEYS if per_bit and key not in keys]
    keys += levels
    heading = ["curve"] * named + keys + ["ber", "low_95%", "high_95%", "ser", "fer", "throughput"]
    heading += [*extras, *(column_name("ber", node) for node in shown_ends)]
    heading += ["frames", "bad_frames", "stopped"]
    rows = (
        [*identity(point, named), *_level_cells(point, levels), *_cells(point, extras, shown_ends)]
        for point in points
    )
    lines = [f"# {printable(title)}"] if title else []
    if "ebn0_db" in keys:
        lines.append(f"# ebn0_db is {_EBN0_MEANING}")
    if "snr_db" in keys:
        lines += (f"# snr_db is {_SNR_MEANINGS[kind]}" for kind in sorted(kinds))
    lines += (f"# {printable(note)}" for note in notes)
    lines += aligned(itertools.chain([heading], rows))
    if unseen:
        lines.append("# <: no errors were seen, and this is the upper end of the 95% interval")
    if rough:
        lines.append(f"# *: under {FEW_EVENTS} frames had errors, so the interval is rough")
    return "\n".join(lines) + "\n"


def _level_cells(point: PointResult, keys: Sequence[str]) -> list[str]:
    levels = (getattr(point, key) for key in keys)
    return ["-" if level is None else f"{level:.2f}" for level in levels]


def _cells(point: PointResult, extras: Sequence[str], ends: Sequence[str]) -> list[str]:
    ber, ser, fer, throughput = (point.metrics[name] for name in METRICS)
    at_ends = {node: rate_cell(point.nodes[node]["ber"]) for node in point.destinations}
    return [
        *(rate_cell(ber), f"{ber.low:.2e}", f"{ber.high:.2e}", rate_cell(ser), rate_cell(fer)),
        f"{throughput.value:.4f}",
        *(f"{point.metrics[n].value:.4g}" if n in point.metrics else "-" for n in extras),
        *(at_ends.get(node, "-") for node in ends),
        str(point.frames),
        f"{ber.events}{'*' * (0 < ber.events < FEW_EVENTS)}",
        point.stopped,
    ]


def _inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def as_csv(rows: Iterable[Mapping[str, object]]) -> str:
    return "".join(csv_lines(list(rows).copy))


def csv_lines(rows: Callable[[], Iterable[Mapping[str, object]]]) -> Iterator[str]:
    """`rows` is called twice, first for the columns, so that they need not all be in memory."""
    columns = list(dict.fromkeys(column for row in rows() for column in row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in itertools.chain([{column: column for column in columns}], rows()):
        cells = map(row.get, columns)
        writer.writerow(_inert(printable(c)) if isinstance(c, str) else c for c in cells)
        yield text.getvalue()
        text.seek(0)
        text.truncate()


def _identity_cells(point: AnyPoint) -> dict[str, object]:
    params = {k: v if type(v) in (int, float) else spelled(v) for k, v in point.params.items()}
    return {"curve": point.curve, **params}


def rate_cells(name: str, rate: Estimate) -> dict[str, object]:
    return {name + suffix: getattr(rate, field) for field, suffix in _FIELDS.items()}


def point_rows(points: Sequence[PointResult]) -> Iterator[dict[str, object]]:
    """The rows of results.csv, each by column name."""
    for point in points:
        row = _identity_cells(point)
        row |= {key: getattr(point, key) for key in ("frames", "symbols", "cpu_seconds", "stopped")}
        for node in (None, *point.nodes):
            for name, rate in point.rates(node).items():
                row |= rate_cells(column_name(name, node), rate)
        for key in "seeds", "versions", "instruction_sets":
            row[key] = " ".join(map(str, getattr(point, key)))
        for key in LEVEL_KEYS:  # last, so that every other column has one place in all files
            if (level := getattr(point, key)) is not None:
                row.setdefault(key, level)
        yield row


def position_rows(points: Sequence[PointResult]) -> Iterator[dict[str, object]]:
    for point in points:
        for position, rate in enumerate(point.ber_by_position or (), start=1):
            yield _identity_cells(point) | {"position": position} | rate_cells("ber", rate)


def _exact_cells(point: TheoryPoint) -> dict[str, float]:
    return {
        column_name(name, node): exact.value
        for node in (None, *point.nodes)
        for name, exact in point.rates(node).items()
    }


def theory_csv(points: Sequence[TheoryPoint]) -> str:
    return as_csv(
        _identity_cells(point)
        | _exact_cells(point)
        | {f"ber_at_{k}": rate.value for k, rate in enumerate(point.ber_by_position or (), start=1)}
        | {"notes": "; ".join(point.notes)}
        for point in points
    )


def theory_table(title: str, points: Sequence[TheoryPoint]) -> str:
    """One column for each distinct series: symmetric nodes would only repeat each other."""
    named = any(point.curve is not None for point in points)
    cells = [_exact_cells(point) for point in points]
    for own, point in zip(cells, points, strict=True):
        if point.ber_by_position:
            own |= {"ber_first": point.ber_by_position[0].value}
            own |= {"ber_last": point.ber_by_position[-1].value}
    series: dict[str, list[str]] = {}
    names = list(dict.fromkeys(name for own in cells for name in own))
    for name in names:
        texts = [f"{own[name]:.4e}" if name in own else "-" for own in cells]
        is_repeat = any(
            all(text in ("-", other) for text, other in zip(texts, kept, strict=True))
            for kept in series.values()
        )
        if not ("." in name and is_repeat):
            series[name] = texts
    rows = [["curve"] * named + list(points[0].params) + list(series)]
    rows += ([*identity(p, named), *(s[i] for s in series.values())] for i, p in enumerate(points))
    lines = [f"# {printable(title)}"] * bool(title) + (aligned(rows) if series else [])
    if len(series) < len(names):
        lines.append("# Nodes' columns that repeat another are left out; CSV and JSON have all")
    return "".join(f"{line}\n" for line in lines)
