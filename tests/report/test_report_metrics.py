"""Reports, comparisons and placement ask the metric, and stored results carry its answers."""

import json

import jsonschema
import numpy as np
import pytest
from click.testing import CliRunner

import netrelay
from netrelay.cli import commands
from netrelay.engine.metrics.base import Metric
from netrelay.engine.metrics.family import METRICS
from netrelay.scenario.schema import json_schema

LINK = {"protocol": "direct", "frame": {"symbols": 8}, "stop": {"frames": 2000}}
SWEEP = LINK | {"sweep": {"snr_db": [0, 10, 20]}}
ENDS = {"network": {"nodes": {"S": {"position": [0, 0]}, "D": {"position": [1, 0]}}}}


class Score(Metric):
    """Minus the wrong bits in a frame: no probability, never positive, and better when higher."""

    name = "score"
    label = "Score in $"
    unit = "points"
    higher_is_better = sees_frames = True
    is_probability = is_bounded = stops_run = False

    def count(self, delivery, channels):
        return -1.0 * delivery.wrong_bits, np.ones(delivery.wrong_bits.shape)


@pytest.fixture
def plugin(monkeypatch):
    monkeypatch.setitem(METRICS.members, "score", Score)
    return monkeypatch


def test_a_plugins_metric_is_stored_and_drawn_without_the_plugin(plugin, tmp_path):
    asked = {"metrics": ["score"], "report.plot": "Score"}
    results = netrelay.simulate(SWEEP, asked, out=tmp_path, plot=False, workers=1)
    plugin.undo()
    stored = netrelay.read_results(tmp_path)
    assert stored.to_table() == results.to_table()
    heading, row = stored.to_table().splitlines()[1:3]
    cells = dict(zip(heading.split()[1:], row.split(), strict=True))
    assert float(cells["score"]) == pytest.approx(-16 * float(cells["ber"]), rel=1e-3)
    (axes,) = netrelay.plot(tmp_path).axes
    assert (axes.get_ylabel(), axes.get_yscale()) == (r"Score in \$ (points)", "linear")
    assert "score" in netrelay.merge(tmp_path).to_table()


def test_the_schema_lists_every_registered_metric(plugin):
    validator = jsonschema.Draft202012Validator(json_schema())
    for name, valid in ("throughput", True), ("score", True), ("bre", False):
        for scenario in {"report": {"plot": name}}, {"placement": {"metric": name}}:
            assert validator.is_valid(scenario) == valid


def test_a_metric_that_is_not_measured_is_refused_before_any_work(plugin, tmp_path):
    cure = r"does not measure score; use one of ber, .* metrics: \[score\]"
    with pytest.raises(netrelay.InputError, match=f"report.plot: .*{cure}"):
        netrelay.simulate(LINK, {"report.plot": "score"}, out=tmp_path)
    assert not list(tmp_path.iterdir())
    with pytest.raises(netrelay.InputError, match=f"placement.metric: .*{cure}"):
        netrelay.place(ENDS, {"placement.metric": "score"}, move="R1", workers=1)
    with pytest.raises(netrelay.InputError, match="unknown metric 'scor'; did you mean 'score'"):
        netrelay.load(LINK, {"report.plot": "scor"})


def test_placement_makes_a_negative_metric_high(plugin, tmp_path):
    masts = {"behind": [-2, 0], "between": [0.5, 0], "aside": [0.5, 2]}
    wishes = {"metric": "score", "candidates": masts, "max_symbols": 10**5}
    scenario = ENDS | {"snr_db": 5, "metrics": ["score"], "placement": wishes}
    netrelay.place(scenario, {"stop.frames": 500}, move="R1", out=tmp_path, plot=False, workers=1)
    plugin.undo()
    found = netrelay.read_results(tmp_path)
    assert found.best.sites == {"R1": "between"}
    assert not any(other.tied for other in found.alternatives)
    assert found.measure.higher_is_better
    assert found.plot().axes


def test_compare_reads_where_a_throughput_rises_to_its_target(tmp_path):
    results = netrelay.simulate(SWEEP, out=tmp_path, plot=False, workers=1)
    _, low, high = (point.metrics["throughput"].value for point in results.points)
    asked = ["--metric", "throughput", "--target", str((low + high) / 2), "--format", "json"]
    printed = CliRunner().invoke(commands, ["compare", str(tmp_path), *asked]).stdout
    (row,) = json.loads(printed)["curves"].values()
    assert row["snr_db"]["value"] == pytest.approx(15)
    assert "slope" not in row
    with pytest.raises(netrelay.InputError, match="does not rise through 5"):
        results.curves("throughput")[""].snr_at(5)


def test_each_point_leads_with_its_own_headline(tmp_path):
    curves = {"ideal": {"modulation": "gaussian"}, "real": {"modulation": "QPSK"}}
    scenario = SWEEP | {"channel": "block", "curves": curves, "sweep": {"snr_db": [10, 90]}}
    netrelay.simulate(scenario, out=tmp_path, plot=False, workers=1)
    results = netrelay.read_results(tmp_path)
    assert [point.headline for point in results.points] == ["outage"] * 2 + ["ber"] * 2
    table = results.to_table()
    assert "outage low_95% high_95% ber low_95% high_95%" in " ".join(table.split())
    assert "no outages or errors were seen" in table
    assert list(results.curves()) == ["ideal (outage)", "real (ber)"]
    assert list(results.curves("ber")) == ["real"]
    assert results.plot().axes[0].get_ylabel() == "Outage probability / Bit error rate"
    assert results.plot("ergodic_rate").axes[0].get_yscale() == "linear"


@pytest.mark.parametrize(
    ("metric", "relay", "site", "warned"),
    [
        (None, "selective", "between", False),
        ("ergodic_rate", "amplify", "between", False),
        ("ergodic_rate", "selective", "far", True),
    ],
)
def test_ideal_codes_are_placed_by_outage_or_rate(metric, relay, site, warned):
    wishes = {"candidates": {"between": [0.5, 0], "far": [0.97, 0]}, "max_symbols": 10**4}
    ideal = {"modulation": "gaussian", "channel": "block", "snr_db": 10, "relay": relay}
    scenario = ENDS | ideal | {"placement": wishes | {"metric": metric}, "stop": {"frames": 4000}}
    found = netrelay.place(scenario, move="R1", workers=1)
    assert (found.metric, found.best.sites["R1"]) == (metric or "outage", site)
    assert any("draws it to the destination" in note for note in found.notes) == warned


def test_the_closed_forms_of_ideal_codes_are_drawn_as_outage():
    theory = netrelay.analyze(SWEEP, {"modulation": "gaussian", "channel": "block"})
    assert netrelay.plot(theory).axes[0].get_ylabel() == "Outage probability"
    assert theory.curves() == theory.curves("outage_exact")


@pytest.mark.parametrize(
    ("metrics", "cause"),
    [(["score", "score"], "score is listed twice"), (["outage"], "does not give outage")],
)
def test_a_metric_that_would_be_dropped_is_refused(plugin, metrics, cause):
    with pytest.raises(netrelay.InputError, match=cause):
        netrelay.load(LINK, {"metrics": metrics})


def test_a_node_that_only_a_metric_listens_at_is_not_called_idle(plugin):
    overheard = LINK | {"network": {"nodes": {"S": {}, "D": {}, "E": {"role": "relay"}}}}
    assert not netrelay.load(overheard, {"metrics": ["score"]}).notes
    (note,) = netrelay.load(overheard).notes
    assert "takes no part" in note.message
