import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from running import Z, assert_agrees, run

import netrelay
from netrelay.cli import commands
from netrelay.placement import search

ENDS = {"S": {"position": [0, 0]}, "D": {"position": [1, 0]}}
QUICK = {"max_symbols": 1e6, "grid": 3}
LINE = {"snr_db": 10, "network": {"nodes": ENDS}, "placement": QUICK}
HOPS = [{"node": "S", "sends": "a", "to": "R1"}, {"node": "R1", "sends": "a", "to": "D"}]
UWB = {
    "protocol": "multi-hop",
    "power": "recursive",
    "channel": {"type": "uwb", "model": "ideal"},
    "modulation": "ir-uwb",
    "relay": "amplify",
    "detector": "autocorrelation",
}


def place(scenario, changes=None, move="R1"):
    return netrelay.place(scenario, changes, move=move, workers=1)


def with_relays(scenario, *spots):
    nodes = {f"R{i + 1}": {"position": list(spot)} for i, spot in enumerate(spots)}
    return scenario | {"network": {"nodes": ENDS | nodes}}


def test_a_uwb_relay_goes_to_the_middle_and_not_to_the_best_effective_snr():
    found = place(LINE | UWB | {"snr_db": 9.7}, {"placement.max_symbols": 2e8})
    x, y = found.best.positions["R1"]
    assert 0.45 < x < 0.6
    assert abs(y) < 0.05


def test_the_search_matches_a_dense_search_of_the_one_way_formula():
    scenario = LINE | {"snr_db": 12, "channel": "block", "relay": "detect", "detector": "nmld"}
    scenario |= {"frame": {"symbols": 2}, "modulation": {"order": 2}}

    def formula(*spot):
        return netrelay.analyze(with_relays(scenario, spot)).points[0].metrics["ser_eq21_25"].value

    best = place(scenario, {"placement.max_symbols": 6e7, "placement.metric": "ser"}).best
    dense = min(formula(x, 0) for x in np.linspace(0.1, 0.9, 17))
    assert formula(*best.positions["R1"]) < 1.03 * dense


def test_the_search_matches_an_exact_formula_that_it_does_not_know():
    def exact(x, y):  # DBPSK over Rayleigh fading errs with probability 1 / (2 + 2 snr)
        p, q = (0.5 / (1 + snr * np.hypot(x - end, y) ** -3) for snr, end in ((8, 0), (2, 1)))
        return p + q - 2 * p * q

    scenario = LINE | {"protocol": "multi-hop", "channel": "block", "relay": "detect"}
    scenario |= {"frame": {"symbols": 2}, "modulation": {"order": 2}}
    scenario["detector"] = {"memory": 1, "threshold": 0}
    power = {"type": "fixed", "shares": {"S": 0.8, "R1": 0.2}}
    best = place(scenario, {"power": power, "placement.max_symbols": 2e7}).best
    at_best = exact(*best.positions["R1"])
    assert at_best < 1.01 * exact(np.linspace(0.01, 0.99, 999), 0).min()
    assert_agrees(best.metrics["ber"], at_best)


def test_the_winners_figure_has_no_selection_bias():
    # These sites differ by far less than the noise, so a search picks the luckiest.
    sites = {f"s{i}": [0.5, 0.3 + i / 1e4] for i in range(20)}
    scenario = LINE | {"stop": {"frames": 32}, "placement": {"candidates": sites, "max_symbols": 1}}
    found = place(scenario | {"seed": 5})
    assert found.best.metrics == run(32, **found.best_scenario).metrics
    assert found.best_scenario["seed"] == 5


def test_a_mirror_image_ties_and_a_poor_site_does_not():
    sites = {"north": [0.5, 0.2], "south": [0.5, -0.2], "far": [0.5, 0.9]}
    found = place(LINE, {"placement.candidates": sites})
    assert {own.sites["R1"]: own.tied for own in [found.best, *found.alternatives]} == {
        "north": True,
        "south": True,
        "far": False,
    }


@pytest.mark.parametrize("enumerated", [1000, 0])
def test_the_best_pair_of_candidates_is_that_of_exhaustive_search(monkeypatch, enumerated):
    monkeypatch.setattr(search, "_MAX_ENUMERATED", enumerated)
    sites = {"a": [0.66, 0], "b": [0.1, 0.1], "c": [0.33, 0], "d": [0.5, 0.4], "e": [0.9, 0]}
    scenario = LINE | {"protocol": "multi-hop", "relay": "detect"}
    bers = {
        pair: run(500, **with_relays(scenario, *map(sites.get, pair))).metrics["ber"].value
        for pair in itertools.permutations(sites, 2)
    }
    found = place(scenario, {"placement.candidates": sites}, "R1,R2")
    assert tuple(found.best.sites.values()) == min(bers, key=bers.get) == ("c", "a")


def test_relays_stay_in_the_region_and_out_of_forbidden_areas():
    region = {"corners": [[0, 0.1], [1, 0.1], [0.5, 0.8]]}
    limits = {
        "placement.region": region,
        "placement.keep_out": [{"centre": [0.5, 0], "radius": 0.3}],
    }
    found = place(LINE, limits | {"placement.grid": 6})
    spots = [own.positions["R1"] for own in (found.best, *found.alternatives)]
    for x, y, *_ in [*spots, *found.map.cells()]:
        assert 0.1 <= y <= 0.1 + 1.4 * min(x, 1 - x) + 1e-9
        assert math.dist((x, y), (0.5, 0)) > 0.3


def test_power_goes_to_the_longer_hop():
    road = {"placement.region": {"x": [0.1, 0.2], "y": [0, 0]}, "placement.power": True}
    scenario = LINE | {"protocol": "multi-hop", "relay": "detect"}
    found = place(scenario, road | {"placement.max_symbols": 1e7})
    equal = run(5000, **with_relays(scenario, found.best.positions["R1"])).metrics["ber"]
    assert found.best.shares["R1"] > 0.7
    assert sum(found.best.shares.values()) == pytest.approx(1, abs=1e-3)
    assert found.best.metrics["ber"].value < equal.value - Z * equal.stderr
    assert found.plot().axes[0].get_xlabel() == "x of R1"


@pytest.mark.parametrize(
    "changes",
    [
        {"protocol": "two-way", "network": {"nodes": {"A": ENDS["S"], "B": ENDS["D"]}}},
        {"protocol": "successive", "detector": {"type": "msdd", "window": 2}}
        | with_relays({}, (0.5, 0.1), (0.5, -0.3)),
        {"protocol": {"type": "multi-hop", "route": "fewest-hops", "min_gain_db": 6}},
        {"protocol": {"type": "custom", "flows": {"a": {"from": "S", "to": "D"}}, "phases": HOPS}}
        | {"network": {"layout": "ring"}, "placement": QUICK | {"metric": "throughput"}},
        UWB,
    ],
    ids=["two-way", "successive", "routed", "custom", "uwb"],
)
def test_every_protocol_is_placed_and_its_winner_runs(changes, tmp_path):
    limits = {"placement.max_symbols": 1e5, "stop.max_symbols": 1e4}
    found = place(LINE | changes, limits | {"placement.coverage": True})
    found.save(tmp_path, plot=False)
    again = netrelay.simulate(tmp_path / "best.yaml", {"stop.frames": found.best.frames}, workers=1)
    assert again.points[0].metrics["ber"] == found.best.metrics["ber"]
    assert all(list(own.cells()) for own in found.coverage.values())
    assert netrelay.read_results(tmp_path) == found


def test_coverage_without_relays_is_the_direct_link():
    scenario = with_relays(LINE, (0.5, 0)) | {"detector": {"feedback": "genie"}}
    found = place(scenario, {"placement.coverage": True}, move=[])
    x, y, rate = next(found.coverage["without relays"].cells())
    direct = {"protocol": "direct", "network.nodes.D.position": [x, y]}
    assert_agrees(
        rate, netrelay.analyze(scenario, direct).points[0].metrics["ber_ilb"].value, 0, 0.1
    )


def test_the_command_writes_maps_and_keeps_users_text_as_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.csv").write_text("name;x;y\n=$a^$;86,5;32\nshed;20;-30\n")
    quick = ["site", "--move", "R1", "--set", "placement.max_symbols=1e6", "--workers", "1"]
    quick += ["--set", "stop.max_symbols=1e5"]
    more = ["--candidates", "c.csv", "--coverage", "--grid", "4", "--format", "json"]
    result = CliRunner().invoke(commands, ["place", *quick, *more], catch_exceptions=False)
    assert json.loads(result.stdout)["best"]["positions"] == {"R1": [86.5, 32]}
    assert "'=$a^$" in (tmp_path / "results/site/placement.csv").read_text()
    assert (tmp_path / "results/site/coverage.png").exists()
    result = CliRunner().invoke(commands, ["place", *quick, "--grid", "4"], catch_exceptions=False)
    assert "best" in result.stdout
    files = {file.name for file in (tmp_path / "results/site").iterdir()}
    assert {"map.csv", "map.png"} <= files
    assert "coverage.png" not in files


@pytest.mark.parametrize(
    ("changes", "move", "message"),
    [
        ({}, [], "nothing to find"),
        ({}, "D", "there is no relay 'D'"),
        ({}, "R1,R1", "listed twice"),
        ({"network.relays": 1}, "R2", "raise network.relays"),
        ({"network.nodes": {}}, "R1", "needs the position of S"),
        ({"protocol": "direct"}, "R1", "R1 takes no part"),
        ({"snr_db": [0, 10]}, "R1", "needs one point.*--set snr_db="),
        ({"placement.region": {"x": [1, 0], "y": [0, 1]}}, "R1", "this area is empty"),
        ({"placement.region": {"x": [2, 2], "y": [1, 1]}}, "R1", "region: this leaves no room"),
        (
            {"placement.keep_out": [{"centre": [0, 0], "radius": 9}]},
            "R1",
            "keep_out: this leaves no",
        ),
        ({"placement.min_distance": 9}, "R1", "no spot is this far"),
        ({"placement.candidates": {"a": [0.5, 0]}}, "R1,R2", "1 of these .* for 2 relays"),
        ({"network.nodes.D.position": [0, 0]}, "R1", "stand on one spot"),
        (
            {"protocol": {"type": "multi-hop", "route": "fewest-hops", "min_gain_db": 30}},
            "R1",
            "no route",
        ),
    ],
)
def test_refusals(changes, move, message):
    with pytest.raises(netrelay.InputError, match=message):
        place(LINE, changes, move)


def test_a_mistake_found_while_placing_names_its_line(tmp_path):
    (tmp_path / "s.yaml").write_text("network: {layout: line}\nplacement:\n  min_distance: 9\n")
    with pytest.raises(netrelay.InputError, match=r"s\.yaml:3:3: placement\.min_distance"):
        place(tmp_path / "s.yaml")


def test_a_stored_placement_opens():
    found = netrelay.read_results(Path(__file__).parents[1] / "stored/placement-format-1.json")
    assert [*found.best.positions] == ["R1"]
    assert len(list(found.map.cells())) == 7
    assert "best" in found.to_table()
    assert netrelay.load(found.best_scenario).points[0].settings.radio.power_dbm == 7
