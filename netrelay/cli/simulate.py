"""netrelay simulate"""

import time
from collections import deque
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from netrelay.cli.options import (
    cluster_option,
    counted_in,
    format_option,
    load_scenario,
    no_plot_option,
    out_option,
    output_folder,
    print_results,
    takes_scenario,
    workers_option,
)
from netrelay.core.errors import printable

if TYPE_CHECKING:
    from netrelay.scenario.loading import Scenario


@click.command()
@takes_scenario
@out_option
@format_option
@workers_option
@cluster_option
@click.option("--stride", type=click.IntRange(1), help="Slots in one event; changes speed only.")
@click.option("--theory", is_flag=True, help="Draw the closed forms of analyze under the curves.")
@no_plot_option
def simulate(
    scenario: str,
    assignments: tuple[str, ...],
    out: str | None,
    output_format: str,
    workers: int | None,
    cluster: str | None,
    stride: int | None,
    theory: bool,
    no_plot: bool,
) -> None:
    """Measure error rates, outage or delivery, with 95% intervals, and plot them."""
    from netrelay import api
    from netrelay.campaign.progress import Progress
    from netrelay.cli.progress import progress_display
    from netrelay.report.curves import label_of
    from netrelay.report.results import plotted_metric

    loaded = load_scenario(scenario, [*assignments, *["report.theory=true"] * theory])
    folder = output_folder(loaded, out)
    click.echo(printable(f"# {loaded.description}"), err=output_format != "table")
    began, latest = time.monotonic(), deque[Progress](maxlen=1)
    try:
        with progress_display(unit=counted_in(loaded)) as show:

            def report(progress: Progress) -> None:
                latest.append(progress)
                show(progress)

            results = api.simulate(
                loaded,
                out=folder,
                plot=not no_plot,
                workers=workers,
                stride=stride,
                progress=report,
                cluster=cluster,
            )
    except api.Interrupted as interruption:
        if interruption.results.points:
            print_results(interruption.results, output_format)
            saved = f"Saved so far: {folder / 'interrupted.json'}. The same command carries on."
            click.echo(printable(saved), err=True)
        raise
    print_results(results, output_format)
    symbols = 0
    for point in results.points:
        symbols += point.symbols
        for warning in point.warnings:
            label = label_of(point, list(point.params))
            click.echo(printable(": ".join(filter(None, ["warning", label, warning]))), err=True)
    for note in _notes_on_options(loaded, stride, no_plot):
        click.echo(printable(note), err=True)
    plotted = None if no_plot else plotted_metric(loaded.data)
    if plotted and (lacking := sum(plotted not in point.metrics for point in results.points)):
        cause = f"{lacking} of the points do not measure {plotted}, and are not in the plot"
        click.echo(printable(f"note: {cause}; remove report.plot to draw them all"), err=True)
    saved = "results.csv, results.json" + ", plot.png, plot.pdf" * (not no_plot)
    saved += ", latency.png" * (not no_plot and any(point.late for point in results.points))
    share = latest[0].stored_symbols / symbols
    stored = f", {share:.0%} of them from the store," * bool(share)
    spent = f"{symbols:.2e} {counted_in(loaded)}{stored} in {time.monotonic() - began:.1f} s"
    click.echo(printable(f"{spent}. In {folder}: {saved}"), err=True)


def _notes_on_options(scenario: "Scenario", stride: int | None, no_plot: bool) -> Iterator[str]:
    """On what was asked for and did nothing."""
    from netrelay.analysis.theory import analyze_point
    from netrelay.report.results import plotted_metric
    from netrelay.scenario.building import build_system

    systems = (build_system(point.settings) for point in scenario.points)
    if stride and all(system.batching.stride(1) == system.batching.stride(2) for system in systems):
        yield "note: --stride has no effect where frames go whole or symbols are acknowledged"
    asking = [point for point in scenario.points if point.settings.report.theory]
    if asking and no_plot:
        yield "note: theory is only drawn, and --no-plot draws nothing; use netrelay analyze"
    elif asking:
        reasons: list[str] = []
        for point in asking:
            metric = plotted_metric(scenario.data) or build_system(point.settings).metrics[0].name
            reasons += analyze_point(point).gaps(metric)
        yield from (f"no formula: {reason}" for reason in dict.fromkeys(reasons))
