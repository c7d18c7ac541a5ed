"""Results as text: a table for people and CSV for programs."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

from rich.cells import cell_len

from netrelay.analysis.theory import TheoryPoint
from netrelay.campaign.statistics import FEW_EVENTS, Estimate
from netrelay.errors import printable
from netrelay.report.curves import AnyPoint
from netrelay.report.points import PointResult, column_name, spelled

METRICS = ("ber", "ser", "fer", "throughput")
_FIELDS = {"value": "", "stderr": "_stderr", "low": "_low", "high": "_high", "events": "_events"}
_SNR_MEANINGS = {
    False: "the power budget over N0, across a 0 dB link",
    True: "for UWB Eg/N0, the budget of energy for one pulse, across a 0 dB link",
}


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Columns under a heading that starts with '#', as does every line that is not data."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(_right_aligned, row, widths)).rstrip() for row in rows]
    return [("  " if index else "# ") + line for index, line in enumerate(lines)]


def _right_aligned(cell: str, width: int) -> str:
    return " " * (width - cell_len(cell)) + cell


def identity(point: AnyPoint, named: bool) -> list[str]:
    return [point.curve or ""] * named + [spelled(value) for value in point.params.values()]


def rate_cell(rate: Estimate) -> str:
    return f"{rate.value:.3e}" if rate.events else f"<{rate.high:.2e}"


def table(title: str, points: Sequence[PointResult]) -> str:
    named = any(point.curve is not None for point in points)
    keys = list(points[0].params) if points else []
    columns = "ber low_95% high_95% ser fer throughput frames bad_frames stopped"
    rows = [["curve"] * named + keys + columns.split()]
    # With several destinations, each gets a column; relays' rates are in the files.
    ends = list(dict.fromkeys(node for point in points for node in point.destinations))
    ends = ends if any(len(point.destinations) > 1 for point in points) else []
    extras = list(dict.fromkeys(n for point in points for n in point.metrics if n not in METRICS))
    rows[0][-3:-3] = [*extras, *(column_name("ber", node) for node in ends)]
    rough = False
    for point in points:
        ber, ser, fer, throughput = (point.metrics[n] for n in METRICS)
        few = 0 < ber.events < FEW_EVENTS
        rough |= few
        rates = [
            rate_cell(ber),
            f"{ber.low:.2e}",
            f"{ber.high:.2e}",
            rate_cell(ser),
            rate_cell(fer),
        ]
        counts = [f"{throughput.value:.4f}", str(point.frames), f"{ber.events}{'*' * few}"]
        at_ends = {node: rate_cell(point.nodes[node]["ber"]) for node in point.destinations}
        own = [f"{point.metrics[n].value:.4g}" if n in point.metrics else "-" for n in extras]
        counts[1:1] = [*own, *(at_ends.get(node, "-") for node in ends)]
        rows.append([*identity(point, named), *rates, *counts, point.stopped])
    lines = [f"# {printable(title)}"] if title else []
    if "snr_db" in keys:
        kinds = sorted({point.snr_per_pulse for point in points})
        lines += (f"# snr_db is {_SNR_MEANINGS[kind]}" for kind in kinds)
    lines += (
        f"# {printable(n)}" for n in dict.fromkeys(n for point in points for n in point.notes)
    )
    lines += aligned(rows)
    if any(not point.metrics["ber"].events for point in points):
        lines.append("# <: no errors were seen, and this is the upper end of the 95% interval")
    if rough:
        lines.append(f"# *: under {FEW_EVENTS} frames had errors, so the interval is rough")
    return "\n".join(lines) + "\n"


def _inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def as_csv(rows: Iterable[Mapping[str, object]]) -> str:
    rows = list(rows)
    columns = list(dict.fromkeys(column for row in rows for column in row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    lines: list[Sequence[object]] = [columns, *([row.get(c) for c in columns] for row in rows)]
    for cells in lines:
        writer.writerow(_inert(printable(c)) if isinstance(c, str) else c for c in cells)
    return text.getvalue()


def _identity_cells(point: AnyPoint) -> dict[str, object]:
    params = {k: v if type(v) in (int, float) else spelled(v) for k, v in point.params.items()}
    return {"curve": point.curve, **params}


def rate_cells(name: str, rate: Estimate) -> dict[str, object]:
    return {name + suffix: getattr(rate, field) for field, suffix in _FIELDS.items()}


def points_csv(points: Sequence[PointResult]) -> str:
    rows = []
    for point in points:
        row = _identity_cells(point)
        row |= {key: getattr(point, key) for key in ("frames", "symbols", "cpu_seconds", "stopped")}
        for node in (None, *point.nodes):
            for name, rate in point.rates(node).items():
                row |= rate_cells(column_name(name, node), rate)
        rows.append(row)
    return as_csv(rows)


def positions_csv(points: Sequence[PointResult]) -> str:
    return as_csv(
        _identity_cells(point) | {"position": position} | rate_cells("ber", rate)
        for point in points
        for position, rate in enumerate(point.ber_by_position or (), start=1)
    )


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
