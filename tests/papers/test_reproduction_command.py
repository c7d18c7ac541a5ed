"""netrelay reproduce, on cheap figures."""

import contextlib
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

import netrelay
from netrelay.campaign import pool
from netrelay.cli import commands, progress
from netrelay.papers import verdicts
from netrelay.papers.bench import Run
from netrelay.papers.catalogue import Claim, Figure, Paper
from netrelay.papers.claims import PAPERS
from netrelay.papers.drawings import rates
from netrelay.papers.measures import Line

MARKUP = "<script>&"


def reproduce(*arguments):
    return CliRunner().invoke(commands, ["reproduce", *arguments], catch_exceptions=False)


@pytest.fixture(autouse=True)
def _small_paper(monkeypatch, tmp_path):
    """One link of DBPSK in AWGN, whose BER at 0 dB is exp(-1) / 2, or 0.18."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "link.yaml").write_text(
        f"{{title: '{MARKUP}', protocol: direct, channel: awgn, detector: mrc, "
        "modulation: {order: 2}, sweep: {snr_db: [0, 2, 4]}, stop: {frames: 1000}}"
    )
    run = Run("link.yaml", close={})
    claims = [
        Claim(f"BER {MARKUP}", verdicts.computed(printed), Line(run).at(0), f"Not {printed}")
        for printed in ("0.18", "0.30")
    ]
    figure = Figure("fig-1", run, [rates()], claims)
    monkeypatch.setitem(PAPERS, "small", Paper("small", "Small", MARKUP, [figure]))


def test_the_report_has_plots_verdicts_and_the_reasons_of_failures(tmp_path):
    result = reproduce("small", "--workers", "1", "--format", "json")
    assert result.exit_code == 0
    assert result.stdout == (tmp_path / "results/papers/claims.json").read_text("utf-8")
    claims = json.loads(result.stdout)["claims"]
    assert [(c["verdict"], c["reason"]) for c in claims] == [
        ("holds", ""),
        ("does not hold", "Not 0.30"),
    ]
    page = (tmp_path / "results/papers/report.html").read_text("utf-8")
    assert page.count("data:image/svg+xml") == 1
    assert "Not 0.30" in page
    assert "Not 0.18" not in page
    assert "<script>" not in page
    assert "&lt;script&gt;&amp;" in page


def test_after_ctrl_c_the_same_command_carries_on(monkeypatch, tmp_path):
    tasks, run_task = [], pool.run_task

    def counted(task):
        tasks.append(task.physics)
        if len(set(tasks)) == 3 and tasks.count(task.physics) == 1:
            raise KeyboardInterrupt
        return run_task(task)

    monkeypatch.setattr(pool, "run_task", counted)
    monkeypatch.setattr(progress, "progress_display", lambda **_: contextlib.nullcontext())
    broken = reproduce("small", "--workers", "1")
    assert (broken.exit_code, broken.stdout) == (130, "")
    assert "carries on" in broken.stderr
    assert not (tmp_path / "results/papers/report.html").exists()
    before = len(tasks)
    resumed = reproduce("small", "--workers", "1")
    assert tasks[before:] == [tasks[before - 1]]
    assert resumed.stdout == netrelay.reproduce("small", workers=1).to_table()


def test_a_cluster_does_the_work_and_changes_nothing(monkeypatch):
    alone = netrelay.reproduce("small", workers=1)
    monkeypatch.delattr(pool, "run_task")
    with ThreadPoolExecutor(2) as cluster:
        assert netrelay.reproduce("small", workers=1, cluster=cluster).findings == alone.findings


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        (["lu"], "lu-mow"),
        (["lu-mow", "--figure", "3"], "fig-3"),
        (["--figure", "fig-3"], "name one of"),
        (["small", "--cluster", " "], "scheduler"),
    ],
)
def test_mistakes_are_refused(arguments, cure):
    result = reproduce(*arguments)
    assert result.exit_code == 2
    assert cure in result.stderr


@pytest.mark.parametrize(
    ("paper", "figures", "verdict"),
    [
        ("zhang-leib-2020", ["fig-15"], "holds"),
        ("zhang-leib-2023", ["fig-17"], "holds"),
        ("lu-mow", ["fig-6b", "table-2"], "holds"),
        ("hamdi-2010", ["table-6-2"], "holds"),
        ("hamdi-2010", ["table-6-1"], "does not hold"),
    ],
)
def test_the_papers_closed_forms(paper, figures, verdict):
    found = netrelay.reproduce(paper, figures=figures, workers=1)
    printed = [finding for finding in found.findings if finding.expected.value != 0]
    assert {f.verdict for f in printed if f.expected.printed != "near the best"} == {verdict}
    assert sum(own.verdict == "does not hold" for own in found.conclusions) == (verdict != "holds")
    assert all(plot.startswith(b"<?xml") for own in found.exhibits for plot in own.plots)
