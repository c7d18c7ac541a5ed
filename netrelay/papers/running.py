"""Reproducing the papers' figures and judging their claims."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, get_args

from netrelay import api
from netrelay.campaign.progress import Reporter
from netrelay.core.errors import InputError, shown, suggest
from netrelay.papers.bench import Bench, Depth, Unreadable
from netrelay.papers.catalogue import Claim, Figure, Paper
from netrelay.papers.claims import PAPERS
from netrelay.papers.outcome import Exhibit, Finding, Reproduction
from netrelay.papers.verdicts import verdict_on
from netrelay.report.files import write_files
from netrelay.report.plots import rendered
from netrelay.scenario.loading import load


def reproduce(
    paper: str | None = None,
    *,
    figures: str | Sequence[str] = (),
    depth: Depth = "quick",
    out: str | Path | None = None,
    workers: int | None = None,
    progress: Reporter | None = None,
    cluster: Any = None,
    announce: Callable[[str], None] | None = None,
) -> Reproduction:
    """Run the figures and tables of one paper, or of all five, and judge their claims.

    `figures` picks some of a paper's, as in "fig-3" or "table-5". `out` gets report.html,
    claims.json, each scenario's numbers, and the store from which the same call carries on.
    `announce` is told as each figure starts. The rest is as for `simulate`.
    """
    if depth not in get_args(Depth):
        raise InputError(f"depth: there is no {shown(depth)}; {suggest(depth, get_args(Depth))}")
    chosen = _choose(paper, [figures] if isinstance(figures, str) else figures)
    folder, exhibits = None if out is None else Path(out), list[Exhibit]()
    say = announce or (lambda text: None)
    with api._campaign(load({}), workers, progress, cluster, folder) as campaign:
        bench = Bench(depth, campaign, folder)
        for own, own_figures in chosen:
            say(f"{own.short}: the points that its claims rest on")
            bench.prepare(claim.measure for figure in own_figures for claim in figure.claims)
            for figure in own_figures:
                say(f"{own.short}: {figure.label}")
                exhibits.append(_exhibit(bench, own, figure))
    found = Reproduction(depth, exhibits)
    if folder:
        write_files(folder, {"report.html": found.to_html(), "claims.json": found.to_json()})
    return found


def _choose(name: str | None, wanted: Sequence[str]) -> list[tuple[Paper, Sequence[Figure]]]:
    if name is None:
        if wanted:
            raise InputError(f"a figure belongs to a paper; name one of {', '.join(PAPERS)}")
        return [(paper, paper.figures) for paper in PAPERS.values()]
    if name not in PAPERS:
        raise InputError(f"there is no paper {shown(name)}; use one of {', '.join(PAPERS)}")
    figures = {figure.name: figure for figure in PAPERS[name].figures}
    for figure in wanted:
        if figure not in figures:
            raise InputError(f"{name} has no {shown(figure)}; use one of {', '.join(figures)}")
    return [(PAPERS[name], [figures[key] for key in figures if key in wanted or not wanted])]


def _exhibit(bench: Bench, paper: Paper, figure: Figure) -> Exhibit:
    if figure.run is None:
        return Exhibit(paper, figure, "Not reproduced", [], [])
    findings = [judge(claim, bench) for claim in figure.claims]
    plots = [rendered(draw(bench, figure.run), "svg") for draw in figure.drawings]
    title = figure.title or bench.scenario(figure.run).title
    return Exhibit(paper, figure, title, findings, plots)


def judge(claim: Claim, bench: Bench) -> Finding:
    """Measure a claim, simulating what it needs, and give the verdict with its reason."""
    try:
        measured, reason = claim.measure(bench), ""
    except Unreadable as cause:
        measured, reason = None, f"Not measured: {cause}."
    verdict = verdict_on(measured, claim.expected)
    if verdict == "does not hold" and claim.our_choice:
        verdict, reason = "undecided", claim.our_choice
    elif verdict == "does not hold":
        reason = claim.reason or "The cause is not known."
    return Finding(claim.quantity, claim.expected, measured, verdict, reason, claim.statement)
