"""Rewrites the findings in validation.md, from a run of all five papers at the quick depth.

Finished work in DIR is used. Parts of the page that are not run stay as they are.
"""

import argparse
from collections.abc import Iterable, Iterator
from pathlib import Path

import netrelay
from netrelay.papers.catalogue import Paper
from netrelay.papers.claims import PAPERS
from netrelay.papers.outcome import tally
from netrelay.papers.reproduction import Reproduction

_END = "<!-- to here -->"


def _table(headings: list[str], rows: Iterable[list[str]]) -> Iterator[str]:
    for cells in (headings, ["---"] * len(headings), *rows):
        yield f"| {' | '.join(cells)} |"


def findings(paper: Paper, found: Reproduction) -> Iterator[str]:
    """One paper's part: a row for each finding, and below them the reasons."""
    conclusions = [own for own in found.conclusions if own.paper is paper]
    yield from (f"{paper.citation} {paper.note}".strip(), "")
    yield from ("**{} hold, {} do not, {} undecided.**".format(*tally(conclusions)), "")
    reasons: dict[str, int] = {}
    rows = []
    for own in conclusions:
        verdict = f"**{own.verdict}**" if own.verdict == "does not hold" else own.verdict
        notes = "".join(f" ({reasons.setdefault(text, len(reasons) + 1)})" for text in own.reasons)
        rows.append([own.statement, own.where, own.evidence, verdict + notes])
    yield from _table(["Finding", "Where", "Measured (95%)", "Verdict"], rows)
    if reasons:
        yield from ("", *(f"{number}. {reason}" for reason, number in reasons.items()))


def table_5(found: Reproduction) -> Iterator[str]:
    """Every entry of the table, with its distance from the printed one."""
    rows = []
    for own in found.findings:
        assert own.measured and own.expected.value
        difference = f"{own.measured.value - own.expected.value:+z.2f}"
        rows.append([own.quantity, own.expected.printed, own.reading, difference, own.verdict])
    return _table(["Entry", "The paper", "Measured (95%)", "Difference", "Verdict"], rows)


def rewrite(page: Path, part: str, lines: Iterable[str]) -> None:
    """Replace what stands between this part's markers."""
    begin = f"<!-- make_validation.py writes {part} from here -->"
    before, rest = page.read_text("utf-8").split(begin)
    page.write_text("\n".join([before + begin, "", *lines, "", rest[rest.index(_END) :]]), "utf-8")


def main() -> None:
    """Run what the command line asks for, and rewrite those parts."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", metavar="DIR", nargs="?", default="results/papers")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--paper", choices=PAPERS, help="only this paper")
    only.add_argument("--table-5", action="store_true", help="only Table 5, at full depth")
    parser.add_argument("--workers", type=int)
    asked = parser.parse_args()
    page = Path(__file__).with_name("validation.md")
    common = {"out": asked.out, "workers": asked.workers, "announce": print}
    if asked.table_5:
        found = netrelay.reproduce("zhang-leib-2023", figures="table-5", depth="full", **common)
        rewrite(page, "table-5", table_5(found))
    else:
        found = netrelay.reproduce(asked.paper, **common)
        for name in [asked.paper] if asked.paper else PAPERS:
            rewrite(page, name, findings(PAPERS[name], found))
    print(found.summary)


if __name__ == "__main__":
    main()
