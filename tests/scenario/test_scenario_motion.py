"""Once a node has a speed, the others stand still."""

import pytest
from running import assert_agrees, run

import netrelay
from netrelay.scenario.building import build_system
from netrelay.scenario.motion import with_still_nodes
from netrelay.scenario.settings import PointSettings

WALKING = {
    "snr_db": 40,
    "radio": {"carrier_hz": 868e6, "symbol_rate_hz": 5e4},
    "power": "per-node",
    "protocol": "multi-hop",
    "relay": "detect",
    "modulation": {"type": "dpsk", "order": 2},
    "detector": {"memory": 1},
    "network": {"nodes": {"S": {}, "R1": {}, "D": {"speed_mps": 1.5}}},
}


@pytest.mark.parametrize(
    ("channel", "doppler"),
    [({}, 0), ({"k_factor_db": 3}, 0), ({"doppler": 0.05}, 0.05), ({"speed_mps": 3}, 3.4744e-4)],
)
def test_still_nodes_fade_only_as_the_channel_says(channel, doppler):
    settings = with_still_nodes(PointSettings.parse(WALKING | {"channel": channel}))
    system = build_system(PointSettings.parse(settings.as_data()))  # as a worker gets it
    assert system.links.channel_of("S", "R1").doppler == pytest.approx(doppler, rel=1e-4)
    assert system.links.channel_of("R1", "D").doppler == pytest.approx(1.7372e-4, rel=1e-4)


@pytest.mark.parametrize("nodes", [{}, {"R1": {"speed_mps": 1.5}}])
def test_a_point_with_no_link_between_still_nodes_keeps_its_settings(nodes):
    settings = PointSettings.parse(WALKING | {"network": {"nodes": nodes}})
    assert with_still_nodes(settings).as_data() == settings.as_data()


def test_two_hops_to_a_walker_err_as_in_slow_fading():
    slow = 2 * 0.5 / (1 + 1e3)
    found = run(200_000, **WALKING | {"snr_db": 30, "frame": {"symbols": 4}})
    assert_agrees(found.metrics["ber"], slow, resolution=0.06)


@pytest.mark.parametrize(("channel", "doppler"), [({}, 0), ({"doppler": 0.05}, 0.05)])
def test_still_nodes_stay_so_on_reloading_or_changing_a_scenario(channel, doppler):
    parked = netrelay.load(WALKING | {"channel": channel, "network": {}})
    walking = netrelay.load(parked, {"network.nodes.D.speed_mps": 1.5})
    for own in walking, netrelay.load(walking.data):
        assert own.points[0].settings.as_data()["channel"]["doppler"] == doppler
