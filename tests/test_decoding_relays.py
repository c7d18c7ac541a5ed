"""Relays that decode a frame and encode it again."""

import pytest
from running import assert_agrees, run, system_of

import netrelay
from netrelay.core.errors import InputError

HOPS = {
    "protocol": "multi-hop",
    "modulation": {"type": "psk", "order": 2},
    "detector": "mrc",
    "channel": "awgn",
    "power": "per-node",
    "snr_db": 1,
    "frame": {"symbols": 170},
    "relay": "detect",
    "network": {"relays": 4},
}
UWB = {
    **HOPS,
    "channel": {"type": "uwb", "model": "ideal"},
    "modulation": {"type": "ir-uwb", "encodings": 1},
    "detector": "autocorrelation",
    "snr_db": 8,
}
RAKE = {**UWB, "modulation": "ir-uwb", "detector": "rake"}
SUCCESSIVE = {"protocol": "successive", "detector": "msdd", "relay": "detect"}
CODE = {"type": "convolutional", "generators": [5, 7]}


def decoding_nodes(scenario, **code):
    system = system_of(**scenario, code=code)
    return {
        reception.node for reception in system.plan.receptions.values() if system.decodes(reception)
    }


@pytest.mark.parametrize(
    ("scenario", "code", "by_default"),
    [
        (HOPS, "convolutional", False),
        (HOPS, "rsc", True),
        (HOPS, "seccc", True),
        (SUCCESSIVE, "convolutional", True),
        (SUCCESSIVE, "rsc", True),
        (UWB, "convolutional", False),
        (UWB, "rsc", False),
    ],
)
def test_the_key_wins_over_every_default(scenario, code, by_default):
    assert ("R1" in decoding_nodes(scenario, type=code)) == by_default
    assert {"R1", "R2", "D"} <= decoding_nodes(scenario, type=code, relays_decode=True)
    assert decoding_nodes(scenario, type=code, relays_decode=False) == {"D"}


def test_five_decoded_hops_match_an_independent_simulation():
    """A separate simulator gave BER 3.0e-3 and FER 0.124, here taken as good to 2%."""
    point = run(20_000, **HOPS, code={**CODE, "relays_decode": True})
    assert_agrees(point.metrics["fer"], 0.124, stderr=0.0025)
    assert_agrees(point.metrics["ber"], 3.0e-3, stderr=6e-5)


@pytest.mark.parametrize("scenario", [HOPS, UWB, {**RAKE, "snr_db": 1}], ids=["psk", "uwb", "rake"])
def test_decoded_hops_lose_frames_as_single_hops_in_series(scenario):
    scenario = {**scenario, "code": {**CODE, "relays_decode": True}}
    alone = {**scenario, "protocol": "direct", "network": {"relays": 0}}
    hop = run(40_000, **alone).metrics["fer"]
    expected, slope = 1 - (1 - hop.value) ** 5, 5 * (1 - hop.value) ** 4
    assert 0.05 < expected < 0.9
    assert_agrees(run(12_000, **scenario).metrics["fer"], expected, slope * hop.stderr)


def test_a_uwb_relay_that_never_sees_the_data_is_refused():
    with pytest.raises(InputError, match=r"relays_decode.*R1 cannot decode.*encodings: 1"):
        system_of(**{**UWB, "modulation": "ir-uwb"}, code={**CODE, "relays_decode": True})


def test_relays_that_amplify_say_that_they_cannot_decode():
    scenario = {**HOPS, "relay": "amplify"}
    assert not netrelay.load({**scenario, "code": "rsc"}).notes
    (note,) = netrelay.load({**scenario, "code": {**CODE, "relays_decode": True}}).notes
    assert "amplify cannot decode" in note.message
