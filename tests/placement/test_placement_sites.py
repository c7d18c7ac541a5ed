"""Coverage, candidates with equipment, and answers in degrees."""

import csv
import math

import numpy as np
import pytest
from running import assert_agrees
from scipy.stats import binom

import netrelay
from netrelay.campaign.statistics import Estimate
from netrelay.network.geometry import Area
from netrelay.placement.area import covered_share, scattered_over
from netrelay.placement.maps import grid_axes

DBPSK = {
    "power": "per-node",
    "protocol": "multi-hop",
    "relay": "detect",
    "channel": "block",
    "modulation": {"type": "dpsk", "order": 2},
    "detector": {"memory": 1},
    "frame": {"symbols": 2},
}
RADIO = {"power_dbm": 14, "carrier_hz": 868e6, "symbol_rate_hz": 5e4, "noise_figure_db": 7}
MASTS = DBPSK | {
    "radio": RADIO,
    "network": {"nodes": {"S": {"position": [0, 0]}, "R1": {}, "D": {"position": [1600, 0]}}},
    "placement": {"max_symbols": 1e5, "grid": 2},
}
SQUARE = Area(x=[-1, 1], y=[-1, 1])


def place(scenario, changes, move="R1"):
    return netrelay.place(scenario, changes, move=move, workers=1)


def in_series(*snrs):
    """DBPSK over Rayleigh fading errs with probability 1 / (2 + 2 snr) on each hop."""
    return (1 - math.prod(1 - 1 / (1 + snr) for snr in snrs)) / 2


def test_a_grid_keeps_its_edges_whatever_their_rounding():
    area = Area(x=[544849.9999999, 545750.0000001], y=[0.1 + 0.2, 258455.12345678])
    xs, ys = grid_axes(area, 11)
    assert len(xs) == len(ys) == 11
    assert area.holds(np.array([[x, y] for x in xs for y in ys])).all()


@pytest.mark.parametrize("side", [2, 3, 11, 21])
@pytest.mark.parametrize(
    ("area", "radius", "truth"),
    [
        (SQUARE, 1, math.pi / 4),
        (SQUARE, 0.2, math.pi / 100),
        (Area(centre=[0, 0], radius=1), 0.5, 0.25),
    ],
)
def test_the_area_is_unbiased_and_its_interval_holds_at_any_grid(area, radius, truth, side):
    rng, found = np.random.default_rng(4), []
    for _ in range(100):
        distances = np.hypot(*scattered_over(area, side, rng).T)
        found.append(covered_share([Estimate(d, 0, d, d, 1) for d in distances], radius, False))
    value, low, high = np.transpose(found)
    # Each check raises a false alarm with probability 1e-5 at most.
    assert abs(value.mean() - truth) < 4.42 * math.sqrt(truth * (1 - truth) / (75 * side**2))
    assert ((truth < low) | (high < truth)).sum() <= binom.isf(1e-5, 100, 0.05)


def test_each_spot_takes_its_best_route(tmp_path):
    nodes = {"S": [0, 0], "R1": [1, 0], "R2": [2, 0], "D": [3, 0]}
    network = {"nodes": {name: {"position": spot} for name, spot in nodes.items()}}
    wishes = {"coverage": True, "grid": 4, "region": {"x": [0, 3], "y": [0.5, 0.5]}, "target": 0.1}
    scenario = DBPSK | {"snr_db": 13, "network": network, "stop": {"frames": 30_000}}
    found = place(scenario, {"placement": wishes}, move=[])
    heat, snr = found.coverage["with relays"], 10**1.3
    assert [heat.via[0][i] for i in (0, 1, 3)] == [[], ["R1"], ["R1", "R2"]]
    assert_agrees(heat.rates[0][3], in_series(snr, snr, snr * 1.25**-1.5))
    assert found.covered("with relays")[0] > found.covered("without relays")[0]
    found.save(tmp_path, plot=False)
    assert "R1 > R2" in (tmp_path / "coverage.csv").read_text()


def test_coverage_has_a_value_where_a_node_stands():
    wishes = {"coverage": True, "grid": 2, "region": {"x": [0, 9], "y": [0, 9]}, "max_symbols": 1}
    found = place(MASTS, {"protocol": "direct", "placement": wishes}, move=[])
    assert len(list(found.coverage["with relays"].cells())) == 4


def test_a_candidate_brings_its_own_antenna_and_one_left_out_is_named():
    sites = {"shed": [800, 0], "tower": {"position": [800, 200], "antenna_gain_db": 12}}
    sites |= {"office": [1600, 1]}
    found = place(MASTS, {"placement.candidates": sites, "stop.frames": 600_000})
    assert found.best.sites == {"R1": "tower"}
    # 14 dBm, less 31.22 dB at 1 m and 30 log d, plus 12 dB, over -119.99 dBm of noise.
    snr = 10 ** ((14 - 31.22 - 30 * math.log10(math.hypot(800, 200)) + 12 + 119.99) / 10)
    assert_agrees(found.best.metrics["ber"], in_series(snr, snr))
    assert found.best_scenario["network"]["nodes"]["R1"]["antenna_gain_db"] == 12
    assert any(note.startswith("left out office: it is within") for note in found.notes)


def test_a_relay_keeps_what_its_site_does_not_say_even_after_reloading():
    sites = {"tower": {"position": [800, 200], "antenna_gain_db": 0}}
    own = {"antennas": 2, "antenna_gain_db": 5}
    changes = {"placement.candidates": sites, "network.nodes.R1": own, "stop.frames": 32}
    found = place(MASTS, changes)
    relay = place(found.scenario, {}).best_scenario["network"]["nodes"]["R1"]
    assert (relay["antennas"], relay["antenna_gain_db"]) == (2, 0)


def test_a_site_with_an_origin_is_answered_in_degrees(tmp_path):
    changes = {"network.origin": [10, 0], "placement.candidates": {"mast": [800, 200]}}
    found = place(MASTS, changes | {"placement.coverage": True, "stop.frames": 32})
    # At the equator a degree is 111,319.5 m of longitude, or 110,574.3 m of latitude.
    expected = [10 + 800 / 111_319.5, 200 / 110_574.3]
    assert found.best.degrees["R1"] == pytest.approx(expected, abs=2e-8)
    assert f"{found.best.degrees['R1'][0]:.8f}" in found.to_table()
    found.save(tmp_path, plot=False)
    assert netrelay.read_results(tmp_path) == found
    row = next(csv.DictReader((tmp_path / "placement.csv").read_text().splitlines()))
    assert float(row["R1.latitude"]) == found.best.degrees["R1"][1]
    assert "longitude,latitude" in (tmp_path / "coverage.csv").read_text()


def test_a_candidates_settings_take_units():
    sites = {"tower": {"position": ["1 km", "2 km"], "antenna_gain_db": "12 dBi"}}
    loaded = netrelay.load("site", {"placement.candidates": sites}).data["placement"]
    assert loaded["candidates"] == {"tower": {"position": [1000, 2000], "antenna_gain_db": 12}}
