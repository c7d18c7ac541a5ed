"""The list of figures and claims agrees with the bundled scenarios and with the manual."""

from pathlib import Path

import pytest

from netrelay.papers.claims import PAPERS
from netrelay.scenario.bundled import bundled, paper_of

FIGURES = [(paper, figure) for paper in PAPERS.values() for figure in paper.figures]


def test_every_figure_has_its_scenario_and_every_scenario_its_figure():
    scenarios = {name for name in bundled() if paper_of(name)}
    named = {f"{paper.name}-{figure.name}" for paper, figure in FIGURES}
    # A figure's further scenarios add a word to its name.
    assert {name.rpartition("-")[0] for name in scenarios - named} <= named
    # Three pictures of the UWB model itself borrow another's scenario.
    made = {f"{paper.name}-{figure.name}" for paper, figure in FIGURES if figure.run}
    assert made - scenarios == {f"hamdi-2010-fig-{number}" for number in ("2-3", "2-4", "6-1")}
    for paper, figure in FIGURES:
        if (name := f"{paper.name}-{figure.name}") in scenarios:
            assert figure.run.scenario == name
            assert figure.drawings


@pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)
def test_the_validation_page_has_every_finding(paper):
    page = (Path(__file__).parents[2] / "docs/validation.md").read_text("utf-8")
    for figure in paper.figures:
        for claim in figure.claims:
            row = f"| {claim.statement or claim.quantity} | "
            assert row in page, "run docs/make_validation.py"
