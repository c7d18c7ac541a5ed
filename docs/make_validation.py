"""Rewrites the claims in validation.md: python docs/make_validation.py [DIR]

DIR is the folder of an earlier 'netrelay reproduce', whose finished work is used.
"""

import itertools
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import netrelay
from netrelay.reproduction.outcome import Exhibit, Finding

_BEGIN, _END = "<!-- make_validation.py writes from here -->", "<!-- to here -->"


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"


def _difference(finding: Finding) -> str:
    assert finding.measured and finding.expected.value
    return f"{finding.measured.value - finding.expected.value:+z.2f}"


def _table(exhibits: Sequence[Exhibit], differences: bool = False) -> Iterator[str]:
    headings = ["Where", "Quantity", "The paper", "Agrees if", "Measured (95%)"]
    headings += [*["Difference"] * differences, "Verdict"]
    yield from (_row(*headings), _row(*["---"] * len(headings)))
    reasons: dict[str, int] = {}
    for exhibit in exhibits:
        for found in exhibit.findings:
            verdict: str = found.verdict
            if verdict == "does not hold":
                verdict = f"**{verdict}** ({reasons.setdefault(found.reason, len(reasons) + 1)})"
            numbers = [found.expected.printed, found.accepted, found.reading]
            numbers += [_difference(found)] if differences else []
            yield _row(exhibit.figure.label, found.quantity, *numbers, verdict)
    if reasons:
        yield from ("", *(f"{number}. {reason}" for reason, number in reasons.items()))
    if noted := [own.figure for own in exhibits if own.findings and own.figure.note]:
        yield from ("", *(f"- {figure.label}: {figure.note}" for figure in noted))


def claims(out: str) -> Iterator[str]:
    deep = netrelay.reproduce("zhang-leib-2023", figures="table-5", depth="full", out=out)
    quick = netrelay.reproduce(out=out)
    yield f"{quick.summary}. Table 5 of Zhang & Leib 2023 is shown at full depth instead."
    for paper, own in itertools.groupby(quick.exhibits, lambda exhibit: exhibit.paper):
        shown = [exhibit for exhibit in own if exhibit.figure is not deep.exhibits[0].figure]
        yield from ("", f"### {paper.short}", "", f"{paper.citation} {paper.note}".strip(), "")
        yield from _table(shown)
        if paper is deep.exhibits[0].paper:
            yield from ("", "Its Table 5 gives the SNR at which the BER is 5e-7:", "")
            yield from _table(deep.exhibits, differences=True)


if __name__ == "__main__":
    page = Path(__file__).with_name("validation.md")
    before, rest = page.read_text("utf-8").split(_BEGIN)
    lines = claims(sys.argv[1] if sys.argv[1:] else "results/papers")
    page.write_text("\n".join([before + _BEGIN, "", *lines, "", rest[rest.index(_END) :]]), "utf-8")
