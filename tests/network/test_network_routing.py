"""Routes follow the mean SNR in the direction of travel; stores keep what has not changed."""

import itertools

import numpy as np
import pytest

import netrelay
from netrelay.campaign.store.corrected_sites import site_corrections
from netrelay.network.routing import Hops
from netrelay.scenario.building import build_system

RADIO = {"power_dbm": 14, "carrier_hz": 868e6, "symbol_rate_hz": 5e4, "noise_figure_db": 7}
SPOTS = {"S": [0, 0], "R1": [300, 0], "R2": [300, 100], "D": [600, 0]}
SITE = {
    "radio": RADIO,
    "power": "per-node",
    "protocol": {"type": "multi-hop", "route": "best-weakest-link"},
    "relay": "detect",
    "network": {"nodes": {name: {"position": spot} for name, spot in SPOTS.items()}},
}


def point(changes):
    settings = netrelay.load(SITE, changes).points[0].settings
    return settings, build_system(settings)


@pytest.mark.parametrize(
    ("changes", "senders"),
    [
        ({}, ["S", "R1"]),
        ({"network.nodes.R1.power_dbm": -10}, ["S", "R2"]),
        ({"network.nodes.R1.noise_figure_db": 30}, ["S", "R2"]),
        ({"network.nodes.S.noise_figure_db": 30, "network.nodes.D.power_dbm": -50}, ["S", "R1"]),
        ({"network.nodes.R1.power_dbm": 20}, ["S", "R1"]),
        # R2's links have -106.2 dB, and R1's -105.5 dB.
        ({"network.nodes.R1.power_dbm": -10, "protocol.min_gain_db": -106}, ["S", "R1"]),
    ],
)
def test_a_route_heeds_own_powers_and_only_a_changed_one_leaves_its_store(changes, senders):
    settings, system = point(changes)
    assert system.plan.senders == senders
    assert bool(list(site_corrections(settings, system))) == ("R2" in senders)


@pytest.mark.parametrize(
    ("changes", "relay"),
    [
        ({"power": {"type": "fixed", "shares": {"S": 1, "R1": 0.01, "R2": 1}}}, "R2"),
        ({"power": {"type": "fixed", "shares": {"S": 0.5, "R1": 0.5}}}, "R1"),
        # Through R1 both hops have 11 dBm. Through R2, S has all 14.
        ({"power": "equal", "network.nodes.R2.power_dbm": 13}, "R2"),
        ({"power": "equal", "network.nodes.R2.power_dbm": 10}, "R1"),
    ],
)
def test_a_route_heeds_the_power_rule(changes, relay):
    settings, system = point(changes)
    assert system.plan.senders == ["S", relay]
    assert bool(list(site_corrections(settings, system))) == (relay == "R2")


def test_routes_match_exhaustive_search_of_the_link_budget():
    rng, names = np.random.default_rng(3), ["S", "R1", "R2", "R3", "R4", "D"]
    routes = [("S", *via, "D") for n in range(5) for via in itertools.permutations(names[1:-1], n)]
    for _ in range(20):
        nodes = {
            name: {
                "position": rng.uniform(0, 900, 2).tolist(),
                "power_dbm": rng.uniform(-10, 20),
                "noise_figure_db": rng.uniform(0, 20),
            }
            for name in names
        }
        system = point({"network.nodes": nodes})[1]
        snrs = {
            route: np.array(
                [
                    nodes[a]["power_dbm"] + system.links.gain_db(a, b) - nodes[b]["noise_figure_db"]
                    for a, b in itertools.pairwise(route)
                ]
            )
            for route in routes
        }
        best = max(own.min() for own in snrs.values())
        assert snrs[*system.plan.senders, "D"].min() == pytest.approx(best)
        quietest = min(routes, key=lambda route: (10 ** (-snrs[route] / 10)).sum())
        assert list(Hops(system.network, "S", "D", -300).least_noisy())[-1][0] == list(quietest)


@pytest.mark.parametrize(
    ("corners", "corrected"),
    [
        ([[100, 0], [100, 20], [120, 20], [120, 0], [100, 0]], True),
        ([[100, 0], [100, -20], [120, -20], [120, 0], [100, 0]], False),
        ([[100, -20], [100, 20]], False),
        ([[150, 50], [150, 70]], False),  # it touches only the unused link from S to R2
    ],
)
def test_only_a_wall_whose_loss_has_changed_leaves_its_store(corners, corrected):
    walls = [{"corners": corners, "loss_db": 10}]
    settings, system = point({"network.walls": walls, "protocol.route": ["R1"]})
    assert bool(list(site_corrections(settings, system))) == corrected
