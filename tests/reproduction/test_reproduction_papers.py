"""The list of figures and claims agrees with the bundled scenarios and with the manual."""

from pathlib import Path

import pytest

from netrelay.reproduction.papers import PAPERS
from netrelay.scenario.bundled import bundled, paper_of

FIGURES = [(paper, figure) for paper in PAPERS.values() for figure in paper.figures]


def test_every_figure_has_its_scenario_and_every_scenario_its_figure():
    scenarios = {name for name in bundled() if paper_of(name)}
    named = {f"{paper.name}-{figure.name}" for paper, figure in FIGURES}
    assert scenarios - named == {"li-wang-hanzo-2012-fig-8-cliff"}
    # Three pictures of the UWB model itself, and one that cannot be made.
    assert named - scenarios == {
        *(f"hamdi-2010-fig-{number}" for number in ("2-3", "2-4", "6-1")),
        "li-wang-hanzo-2012-fig-4b",
    }
    for paper, figure in FIGURES:
        if (name := f"{paper.name}-{figure.name}") in scenarios:
            assert figure.run.scenario == name
            assert figure.drawings


@pytest.mark.parametrize("paper", PAPERS.values(), ids=PAPERS)
def test_the_validation_page_has_every_claim(paper):
    page = (Path(__file__).parents[2] / "docs/validation.md").read_text("utf-8")
    for figure in paper.figures:
        for claim in figure.claims:
            row = f"| {figure.label} | {claim.quantity} | {claim.expected.printed} |"
            assert row in page, "run docs/make_validation.py"
