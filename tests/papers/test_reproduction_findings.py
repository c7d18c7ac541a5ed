"""How measured rows become the findings that the report counts."""

import json
from dataclasses import replace

import pytest

from netrelay.papers import verdicts
from netrelay.papers.catalogue import Claim, Figure, Paper, stating
from netrelay.papers.measures import exact
from netrelay.papers.outcome import Exhibit
from netrelay.papers.reproduction import Reproduction
from netrelay.papers.running import judge

RIGHT = Claim("Gain", verdicts.about("2"), lambda _: exact(2))
WRONG = Claim("Gain", verdicts.about("2"), lambda _: exact(3), "A slip.")
OPEN = replace(WRONG, our_choice="The relay is ours.")
VAGUE = Claim("Gap", verdicts.unquantified("accurate"), lambda _: exact(3))


def reproduction(*papers):
    """Each paper is a list of figures, and each figure a list of claims."""
    exhibits = []
    for name, own in enumerate(papers):
        figures = [Figure(f"fig-{n}", None, claims=claims) for n, claims in enumerate(own, 1)]
        paper = Paper(str(name), str(name), "", figures)
        for figure in figures:
            exhibits.append(Exhibit(paper, figure, "", [judge(c, None) for c in figure.claims], []))
    return Reproduction("quick", exhibits)


def test_a_table_counts_once_and_keeps_its_rows():
    found = reproduction([[*stating("<Table>", *[WRONG] * 15), RIGHT, RIGHT]])
    assert found.summary.endswith("2 hold, 1 do not, 0 undecided")
    data = json.loads(found.to_json())
    assert (len(found.findings), len(data["claims"]), len(data["conclusions"])) == (17, 17, 3)
    assert found.conclusions[0].reasons == ["A slip."]
    assert "<td>2</td><td>1</td><td>0</td>" in found.to_html()
    assert "<Table>" not in found.to_html()


def test_a_statement_spans_figures_but_not_papers():
    claims = stating("The same", RIGHT)
    found = reproduction([claims, claims], [claims])
    assert [own.where for own in found.conclusions] == ["Fig. 1, Fig. 2", "Fig. 1"]


@pytest.mark.parametrize(
    ("claims", "verdict"),
    [
        ([RIGHT, RIGHT], "holds"),
        ([RIGHT, WRONG], "does not hold"),
        ([RIGHT, OPEN], "undecided"),
        ([OPEN, WRONG], "does not hold"),
        ([replace(RIGHT, our_choice="Ours.")], "holds"),
        ([RIGHT, VAGUE], "holds"),
        ([VAGUE, VAGUE], "no verdict"),
    ],
)
def test_the_verdict_on_a_statement(claims, verdict):
    (conclusion,) = reproduction([stating("It is so", *claims)]).conclusions
    assert conclusion.verdict == verdict


def test_a_miss_that_rests_on_our_choice_names_it_and_vague_words_are_not_counted():
    found = reproduction([[OPEN, VAGUE]])
    assert [own.reason for own in found.findings] == ["The relay is ours.", ""]
    assert found.summary.endswith("0 hold, 0 do not, 1 undecided")
