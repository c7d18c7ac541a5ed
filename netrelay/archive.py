"""What the commands do with stored results, for Python callers."""

import os
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, closing
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from netrelay.campaign.store.database import FILE_NAME
from netrelay.campaign.store.store import Store, store_at
from netrelay.core.errors import InputError, Problem
from netrelay.report.analysis import Analysis
from netrelay.report.files import check_writable
from netrelay.report.merging import results_of
from netrelay.report.placement import Placement
from netrelay.report.reading import read_curves, read_results
from netrelay.report.results import Results, plotted_metric

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Stored = str | Path | Results | Analysis


def merge(
    stores: str | Path | Sequence[str | Path], out: str | Path | None = None, *, plot: bool = True
) -> Results:
    """Combine the counts of several runs. Seeds add up, and no frame counts twice.

    - `stores`: the folders that `simulate` wrote to, or the stores in them.
    - `out`: a folder for the results, whose store takes in the others.
    - `plot`: whether `out` also gets plot.png and plot.pdf.

    Seeds share their random topologies, so of an average over those only the longest run counts.

        >>> import netrelay
        >>> for seed in 1, 2:
        ...     run = {"seed": seed, "stop": {"frames": 100}}
        ...     _ = netrelay.simulate(run, out=f"seed-{seed}", plot=False, workers=1)
        >>> merge(["seed-1", "seed-2"]).points[0].frames
        200
    """
    paths = [stores] if isinstance(stores, str | Path) else list(stores)
    if not paths:
        raise InputError("there is nothing to merge; name some stores")
    with ExitStack() as stack:

        def opened(path: Path, create: bool = False) -> Store:
            if not (create or os.path.exists(path)):
                message = "there is no store here; give a folder that simulate wrote to"
                raise InputError(Problem(message, place=str(path)))
            return stack.enter_context(closing(Store(path, create)))

        sources = [(opened(store_at(path)), str(path)) for path in paths]
        target = None if out is None else Path(out, FILE_NAME)
        if target and target.exists():
            sources.insert(0, (opened(target, create=True), str(out)))
        # A trial first, so that stores which do not combine leave the target as it was.
        scratch = stack.enter_context(tempfile.TemporaryDirectory())
        trial = opened(Path(scratch, FILE_NAME), create=True)
        trial.absorb(sources)
        try:
            results = results_of(trial)
        except InputError as error:
            raise InputError(*(problem.message for problem in error.problems)) from None
        if target:
            check_writable(target.parent)
            opened(target, create=True).absorb([(trial, "")])
            results.save(target.parent, plot)
    return results


def plot(
    results: Stored | Sequence[Stored],
    out: str | Path | None = None,
    *,
    metric: str | None = None,
    node: str | None = None,
    labels: Sequence[str] = (),
    title: str | None = None,
) -> "Figure":
    """Draw results or closed forms on one pair of axes, and give the Matplotlib figure.

    - `results`: what `simulate` or `analyze` gave, or the path where it is stored; or several.
    - `out`: a PNG, PDF or SVG file to write.
    - `metric`: what to draw. By default `report.plot`, or else each point's headline metric.
      `latency` draws the distribution of the packets' latency.
    - `node`: draw this node's rate, and not that of all flows.
    - `labels`: one for each of the results, to tell them apart in place of their paths.
    - `title`: the heading, by default the scenario's.

    The axis takes its label from the metric:

        >>> import netrelay
        >>> results = netrelay.simulate({"stop": {"frames": 100}}, workers=1)
        >>> plot(results, metric="fer").axes[0].get_ylabel()
        'Frame error rate'
    """
    from netrelay.report.latency_plot import latency_figure, means_distribution
    from netrelay.report.plots import overlay_figure, save_figure

    given = [results] if isinstance(results, str | Path | Results | Analysis) else list(results)
    if not given or len(set(labels)) not in (0, len(given)) or len(labels) > len(given):
        raise InputError(f"there are {len(given)} results; give each its own label, or give none")
    read = read_curves if len(given) > 1 else read_results
    found = [read(own) if isinstance(own, str | Path) else own for own in given]
    if isinstance(first := found[0], Placement):
        figure = first.plot()
    else:
        names = labels or [
            "" if len(given) == 1 else str(own) if isinstance(own, str | Path) else f"#{number}"
            for number, own in enumerate(given, start=1)
        ]
        pairs = zip(names, found, strict=True)
        sets = {name: own.points for name, own in pairs if not isinstance(own, Placement)}
        metric = metric or plotted_metric(first.scenario)
        if title is None:
            title = first.title if len({own.title for own in found}) == 1 else ""
        if means_distribution(metric, chain(*sets.values())) and node is None:
            figure = latency_figure(title, sets)
        else:
            figure = overlay_figure(title, sets, metric, node)
    if out is not None:
        save_figure(figure, out)
    return figure
