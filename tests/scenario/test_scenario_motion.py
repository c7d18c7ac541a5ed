"""Once a node has a speed, the others stand still."""

import pytest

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
    assert system.channel_of("S", "R1").doppler == pytest.approx(doppler, rel=1e-4)
    assert system.channel_of("R1", "D").doppler == pytest.approx(1.7372e-4, rel=1e-4)


@pytest.mark.parametrize("nodes", [{}, {"R1": {"speed_mps": 1.5}}])
def test_a_point_with_no_link_between_still_nodes_keeps_its_settings(nodes):
    settings = PointSettings.parse(WALKING | {"network": {"nodes": nodes}})
    assert with_still_nodes(settings).as_data() == settings.as_data()
