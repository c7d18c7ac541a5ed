"""netrelay compare"""

import json
import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from netrelay.cli.options import format_option
from netrelay.core.errors import InputError, printable, suggest

if TYPE_CHECKING:
    from netrelay.report.curves import Curve, Reading


@click.command()
@click.argument("results", nargs=-1, required=True)
@click.option(
    "--target",
    type=click.FloatRange(0, min_open=True),
    default=1e-3,
    metavar="RATE",
    show_default=True,
    help="The metric's value at which to read the SNR and the gain.",
)
@click.option(
    "--baseline", metavar="LABEL", help="Gains are over this curve.  [default: the first]"
)
@click.option(
    "--between", type=float, nargs=2, metavar="DB DB", help="The swept values that bound the slope."
)
@click.option("--metric", metavar="NAME", help="The rate to read.  [default: ber, or outage]")
@click.option("--node", metavar="NAME", help="Read this node's rate, not that of all flows.")
@format_option
def compare(
    results: tuple[str, ...],
    target: float,
    baseline: str | None,
    between: tuple[float, float] | None,
    metric: str | None,
    node: str | None,
    output_format: str,
) -> None:
    """Read the SNR, Eb/N0 or power at a target rate, gains and diversity slopes off results."""
    from netrelay.report.reading import read_curves

    curves: dict[str, Curve[Any]] = {}
    for path in results:
        stored = read_curves(path)
        found = stored.curves(metric, node) if metric else stored.curves(node=node)
        for label, curve in found.items():
            curves[": ".join(filter(None, [path * (len(results) > 1), label])) or path] = curve
    baseline = next(iter(curves)) if baseline is None else baseline
    if baseline not in curves:
        raise InputError(f"--baseline: no curve is '{baseline}'; {suggest(baseline, curves)}")
    probabilities = all(curve.definition.is_probability for curve in curves.values())
    if not target < math.inf or (probabilities and target > 1):
        raise InputError(f"--target: the metric cannot be {target:g}; use a value that it reaches")
    faults: list[str] = []

    def attempt(read: "Callable[[], Reading]") -> "Reading | None":
        try:
            return read()
        except InputError as error:
            faults.append(str(error))
            return None

    # Each swept key has a column of its own, since its name carries its unit.
    swept = dict.fromkeys(curve.x_key for curve in curves.values() if curve.x_key)
    readings = {
        label: {
            **{
                key: attempt(partial(curve.snr_at, target)) if curve.x_key == key else None
                for key in swept
            },
            "gain_db": attempt(partial(curve.gain_over, curves[baseline], target)),
            # Only a probability has a diversity order.
            **({"slope": attempt(partial(curve.slope, between))} if probabilities else {}),
        }
        for label, curve in curves.items()
    }
    if not any(any(row.values()) for row in readings.values()):
        raise InputError(*dict.fromkeys(faults))
    _print(readings, target, baseline, output_format)
    for fault in dict.fromkeys(faults):
        click.echo(f"note: {fault}", err=True)


def _print(
    readings: "dict[str, dict[str, Reading | None]]", target: float, baseline: str, style: str
) -> None:
    from netrelay.report import tables

    if style == "table":
        rows = [["curve", *(cell for name in readings[baseline] for cell in (name, "+-"))]]
        for label, row in readings.items():
            pairs = [
                (f"{r.value:.2f}", f"{r.high - r.value:.2f}") if r else "--" for r in row.values()
            ]
            rows.append([label, *(cell for pair in pairs for cell in pair)])
        click.echo(printable(f"# At a rate of {target:g}; gains over {baseline}; 95% intervals"))
        click.echo("\n".join(tables.aligned(rows)))
        return
    records = {
        label: {name: reading._asdict() for name, reading in row.items() if reading}
        for label, row in readings.items()
    }
    if style == "json":
        click.echo(json.dumps({"target": target, "baseline": baseline, "curves": records}))
        return
    flat = [
        {"curve": label}
        | {f"{name}_{k}".removesuffix("_value"): v for name, r in row.items() for k, v in r.items()}
        for label, row in records.items()
    ]
    click.echo(tables.as_csv(flat), nl=False)
