"""Verdicts, and the arithmetic on intervals that leads to them."""

import math

import numpy as np
import pytest

import netrelay
from netrelay.campaign.pool import ThisProcess
from netrelay.campaign.runner import Campaign
from netrelay.engine.metrics.totals import Totals
from netrelay.papers import measures, verdicts
from netrelay.papers.bench import Bench, Run, Studies
from netrelay.papers.catalogue import Claim
from netrelay.papers.measures import Line, exact
from netrelay.papers.running import judge
from netrelay.papers.uwb_snr import snr_about_nominal_gain
from netrelay.report.curves import Reading

STUDIES = Studies(netrelay.exit_chart, netrelay.capacity)


def between(low, high):
    return Reading((low + high) / 2, (high - low) / 4, low, high)


@pytest.mark.parametrize(
    ("expected", "measured", "verdict"),
    [
        (verdicts.about("2"), between(1.6, 2.4), "holds"),
        (verdicts.about("2"), between(1.3, 1.45), "does not hold"),
        (verdicts.about("2"), between(2.55, 2.6), "does not hold"),
        (verdicts.about("2"), between(1.4, 1.7), "undecided"),
        (verdicts.about("2"), between(0, 4), "undecided"),
        (verdicts.computed("0.830"), exact(0.829), "holds"),
        (verdicts.computed("0.830"), exact(0.8288), "does not hold"),
        (verdicts.above(1, "rises"), exact(1), "does not hold"),
        (verdicts.below(1, "falls"), between(0.5, 0.99), "holds"),
    ],
)
def test_only_a_whole_interval_decides(expected, measured, verdict):
    assert verdicts.verdict_on(measured, expected) == verdict


def test_margins_add_in_quadrature():
    gap = measures.difference(lambda _: between(7, 13), lambda _: between(-2, 6))(None)
    assert (gap.value, gap.low, gap.high) == pytest.approx((8, 3, 13))
    top, bottom = Reading(8, 1, 8 / 2**3, 8 * 2**3), Reading(2, 1, 2 / 2**4, 2 * 2**4)
    quotient = measures.quotient(top, bottom)
    assert (quotient.value, quotient.low, quotient.high) == pytest.approx((4, 4 / 32, 4 * 32))


def test_a_cliff_lies_between_the_crossings_of_its_limits():
    cliff = measures.linear_crossing([0, 1], [between(0.8, 1), between(0, 0.2)], 0.5)
    assert (cliff.value, cliff.low, cliff.high) == pytest.approx((0.5, 0.375, 0.625))


@pytest.fixture
def dbpsk(tmp_path):
    """In Rayleigh fading, where the BER is 1 / (2 (1 + SNR))."""
    file = tmp_path / "dbpsk.yaml"
    file.write_text(
        "{protocol: direct, channel: block, detector: mrc, modulation: {type: dpsk, order: 2}, "
        "frame: {symbols: 1}, sweep: {snr_db: [0]}, stop: {frames: 200000}}"
    )
    return Line(Run(str(file), close={"stop.frames": 100_000}))


@pytest.mark.parametrize(("depth", "frames"), [("quick", 100_000), ("full", 200_000)])
def test_a_crossing_is_found_from_either_side(dbpsk, depth, frames):
    bench = Bench(depth, Campaign(ThisProcess()), STUDIES)
    crossings = [dbpsk.crossing(1e-2, start, 2) for start in (10, 22)]
    bench.prepare(crossings)
    points = bench.points_so_far(dbpsk.run)
    assert [(p.params["snr_db"], p.frames) for p in points] == [
        (snr_db, frames) for snr_db in range(10, 26, 2)
    ]
    from_below, from_above = (crossing(bench) for crossing in crossings)
    assert from_below == from_above
    assert from_below.value == pytest.approx(10 * math.log10(49), abs=5 * from_below.stderr)


def test_too_few_errors_decide_nothing(dbpsk):
    claim = Claim("Slope", verdicts.rounded("7"), dbpsk.slope(10, 43), "unused")
    finding = judge(claim, Bench("quick", Campaign(ThisProcess()), STUDIES))
    assert (finding.verdict, finding.measured) == ("undecided", None)
    assert "fewer than 10" in finding.reason


def test_a_link_3_db_weaker_lies_3_db_from_the_formula_and_apart_from_its_original(dbpsk):
    """Five standard errors: a false alarm in about one seed in a million."""
    weak = dbpsk.run.variant("weak", {"network.links": [{"between": ["S", "D"], "gain_db": -3}]})
    fine = dbpsk.run.variant("fine", {"sweep.snr_db": {"from": 0, "to": 20, "step": 1}})
    bench = Bench("quick", Campaign(ThisProcess()), STUDIES)
    gap = measures.horizontal_gap(Line(weak), 10, fine, "ser_link")(bench)
    assert gap.value == pytest.approx(-3, abs=5 * gap.stderr)
    assert 0 < gap.stderr < 0.1
    assert (len(bench.points_so_far(weak)), bench.points_so_far(dbpsk.run)) == (1, [])


def test_the_snr_about_a_nominal_gain_is_its_definition():
    gain = math.sqrt(0.8)  # of a statistic of unit power at an SNR of 4
    statistics = np.random.default_rng(1).normal(1.2, 0.5, (400, 10))  # [frame, symbol]
    x, y = (statistics - 1).mean(axis=1), ((statistics - 1) ** 2).mean(axis=1)
    totals = Totals(400, deviations=np.array([x, x * x, y, y * y, x * y]).sum(axis=1))
    errors = ((statistics - gain) ** 2).mean(axis=1)
    found = snr_about_nominal_gain(totals, 10 * math.log10(4))
    assert found.value == pytest.approx(10 * math.log10(gain**2 / errors.mean()))
    assert found.stderr == pytest.approx(
        10 / math.log(10) * errors.std(ddof=1) / 20 / errors.mean()
    )


@pytest.mark.parametrize(("share", "gap_db"), [(0.02, -0.15), (0.5, -0.21)])
def test_the_thesiss_snr_agrees_with_an_independent_simulation(share, gap_db):
    """Simulation less formula in Hamdi's Fig. 6.3, each ± 0.01 dB. By mean² over variance they are
    8.1 and 0.35. Five standard errors: a false alarm in about one seed in a million."""
    power = {"type": "fixed", "shares": {"S": share, "R1": 1 - share}}
    changes = {"sweep.power": [power], "curves": {"ρ = 0.8": {"network.nodes.R1.x": 0.8}}}
    run, bench = (
        Run("hamdi-2010-fig-6-3", changes),
        Bench("quick", Campaign(ThisProcess()), STUDIES),
    )
    formula_db = bench.analysis(run).points[0].metrics["effective_snr_db"].value
    found = snr_about_nominal_gain(bench.totals(run)[0], formula_db)
    assert found.value - formula_db == pytest.approx(gap_db, abs=5 * math.hypot(found.stderr, 0.01))
