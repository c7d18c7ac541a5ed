"""A reproduction as one HTML file that needs no other."""

import base64
import itertools
from collections.abc import Iterable
from html import escape

from netrelay import __version__
from netrelay.papers.bench import Depth, Overrides
from netrelay.papers.catalogue import Paper
from netrelay.papers.outcome import Conclusion, Exhibit, Finding, tally
from netrelay.papers.verdicts import VERDICTS, Verdict
from netrelay.report.points import spelled

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: white;
       max-width: 72rem; margin: 2rem auto; padding: 0 1rem }
h2 { margin-top: 3rem; border-bottom: 2px solid #1c1c1c }
h3 { margin: 2.2rem 0 0.3rem }
p { max-width: 50rem }
img { width: 34rem; max-width: 100%; vertical-align: top }
.scrolls { overflow-x: auto }
table { border-collapse: collapse; margin: 0.6rem 0 }
section table { width: 100% }
th, td { text-align: left; vertical-align: top; padding: 0.25rem 0.6rem;
         border-bottom: 1px solid #ddd }
section td + td { white-space: nowrap; width: 11% }
small { display: block; color: #555; overflow-wrap: anywhere }
.holds { background: #dff2e6 }
.does-not-hold { background: #fbe0d3; font-weight: 600 }
.holds, .does-not-hold, .undecided, .no-verdict { white-space: nowrap }
.undecided { background: #eee }
"""
_METHOD = (
    "Each claim is compared with the paper's printed numbers and words, never with its figures. "
    "The way it is printed sets a range of values that agree with it. It holds if the measured 95% "
    "interval lies inside that range, does not hold if it lies outside, and is otherwise undecided "
    "at this depth. A miss is also undecided if it rests on a choice that the paper leaves open. "
    "The rows that test one statement count as one finding, which holds only if all of them do. "
    "Curves of error rates end where too few frames had errors."
)


def webpage(depth: Depth, summary: str, shown: list[Exhibit], conclusions: list[Conclusion]) -> str:
    """The counts, then for each paper its findings, and its figures with their plots and rows."""
    by_paper = itertools.groupby(shown, lambda exhibit: exhibit.paper.name)
    papers = [list(exhibits) for _, exhibits in by_paper]
    tallies = (_tally(exhibits[0].paper, conclusions) for exhibits in papers)
    parts = [
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>The papers, reproduced</title><style>{_STYLE}</style></head><body>",
        "<h1>The papers, reproduced</h1>",
        f"<p><b>{escape(summary)}.</b> {escape(_METHOD)}</p>",
        _table(["Paper", *map(str.capitalize, VERDICTS)], tallies),
        f"<small>netrelay {__version__}</small>",
    ]
    for exhibits in papers:
        paper = exhibits[0].paper
        parts.append(f'<h2 id="{escape(paper.name)}">{escape(paper.short)}</h2>')
        parts += (f"<p>{escape(text)}</p>" for text in (paper.citation, paper.note) if text)
        if rows := [_conclusion_row(own) for own in conclusions if own.paper is paper]:
            parts.append(_table(["Finding", "Where", "Measured", "Verdict"], rows))
        parts += (_section(exhibit, depth) for exhibit in exhibits)
    return "\n".join([*parts, "</body></html>\n"])


def _table(headings: list[str], rows: Iterable[str]) -> str:
    head = "".join(f"<th>{escape(heading)}</th>" for heading in headings)
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    return f'<div class="scrolls"><table><tr>{head}</tr>\n{body}</table></div>'


def _tally(paper: Paper, conclusions: list[Conclusion]) -> str:
    counts = tally(own for own in conclusions if own.paper is paper)
    link = f'<td><a href="#{escape(paper.name)}">{escape(paper.short)}</a></td>'
    return link + "".join(f"<td>{count}</td>" for count in counts)


def _conclusion_row(conclusion: Conclusion) -> str:
    notes = "".join(f"<small>{escape(reason)}</small>" for reason in conclusion.reasons)
    links = ", ".join(
        f'<a href="#{escape(f"{conclusion.paper.name}-{figure.name}")}">{escape(figure.label)}</a>'
        for figure in conclusion.figures
    )
    texts = escape(conclusion.statement) + notes, links, escape(conclusion.evidence)
    return "".join(f"<td>{text}</td>" for text in texts) + _verdict_cell(conclusion.verdict)


def _verdict_cell(verdict: Verdict) -> str:
    return f'<td class="{verdict.replace(" ", "-")}">{verdict}</td>'


def _section(exhibit: Exhibit, depth: Depth) -> str:
    figure, run = exhibit.figure, exhibit.figure.run
    heading = escape(f"{figure.label}: {exhibit.title}")
    parts = [f'<section id="{escape(f"{exhibit.paper.name}-{figure.name}")}"><h3>{heading}</h3>']
    if run:
        text = f"Scenario {run.scenario}"
        if depth == "quick":
            text += _changes("", run.quick) + _changes(" for the claims", run.close or {})
        parts.append(f"<small>{escape(text)}</small>")
    if figure.note:
        parts.append(f"<p>{escape(figure.note)}</p>")
    for plot in exhibit.plots:
        source = f"data:image/svg+xml;base64,{base64.b64encode(plot).decode()}"
        parts.append(f'<img alt="{heading}" src="{source}">')
    if exhibit.findings:
        headings = ["Quantity", "The paper", "Agrees if", "Measured (95%)", "Verdict"]
        parts.append(_table(headings, itertools.starmap(_row, exhibit.explained())))
    return "\n".join([*parts, "</section>"])


def _changes(purpose: str, overrides: Overrides) -> str:
    listed = ", ".join(f"{key} = {spelled(value)}" for key, value in overrides.items())
    return f"; changed{purpose}: {listed}" if listed else ""


def _row(finding: Finding, reason: str) -> str:
    note = f"<small>{escape(reason)}</small>" if reason else ""
    texts = finding.expected.printed, finding.accepted, finding.reading
    cells = "".join(f"<td>{escape(text)}</td>" for text in texts)
    return f"<td>{escape(finding.quantity)}{note}</td>{cells}{_verdict_cell(finding.verdict)}"
