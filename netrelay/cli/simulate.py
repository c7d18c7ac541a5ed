"""netrelay simulate"""

import time

import click

from netrelay.cli.options import (
    format_option,
    load_scenario,
    no_plot_option,
    out_option,
    output_folder,
    print_results,
    takes_scenario,
    workers_option,
)
from netrelay.errors import printable


@click.command()
@takes_scenario
@out_option
@format_option
@workers_option
@click.option("--stride", type=click.IntRange(1), help="Slots in one event; changes speed only.")
@click.option("--theory", is_flag=True, help="Draw the closed forms of analyze under the curves.")
@no_plot_option
def simulate(
    scenario: str,
    assignments: tuple[str, ...],
    out: str | None,
    output_format: str,
    workers: int | None,
    stride: int | None,
    theory: bool,
    no_plot: bool,
) -> None:
    """Measure error rates, with 95% intervals, and plot them."""
    from netrelay import api
    from netrelay.cli.progress import progress_display
    from netrelay.report.curves import label_of

    loaded = load_scenario(scenario, [*assignments, *["report.theory=true"] * theory])
    folder = output_folder(loaded, out)
    began = time.monotonic()
    try:
        with progress_display() as show:
            results = api.simulate(
                loaded, out=folder, plot=not no_plot, workers=workers, stride=stride, progress=show
            )
    except api.Interrupted as interruption:
        if interruption.results.points:
            print_results(interruption.results, output_format)
            click.echo(printable(f"Saved so far: {folder / 'interrupted.json'}"), err=True)
        raise
    print_results(results, output_format)
    for point in results.points:
        for warning in point.warnings:
            label = label_of(point, list(point.params))
            click.echo(printable(": ".join(filter(None, ["warning", label, warning]))), err=True)
    if not no_plot and any(point.settings.report.theory for point in loaded.points):
        for note in api.analyze(loaded).notes:
            click.echo(printable(f"no formula: {note}"), err=True)
    symbols = sum(point.symbols for point in results.points)
    saved = "results.csv, results.json" + ", plot.png, plot.pdf" * (not no_plot)
    summary = f"{symbols:.2e} symbols in {time.monotonic() - began:.1f} s. In {folder}: {saved}"
    click.echo(printable(summary), err=True)
