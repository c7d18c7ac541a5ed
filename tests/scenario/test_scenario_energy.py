"""Eb/N0: its bookkeeping by hand, against what is sent, and against closed forms."""

import csv
import io
import math

import numpy as np
import pytest
from running import assert_agrees, recorded, run, system_of
from scipy.special import erfc

import netrelay
from netrelay.campaign.store.keys import physics_key
from netrelay.scenario.building import build_system

TWO_RELAYS = {"network": {"relays": 2}}
# Each with the budget over Eb/N0: information bits, over the energy sent at unit budget.
BY_HAND = [
    ({"protocol": "direct", "modulation": "BPSK"}, 1),
    ({"protocol": "direct", "modulation": "D8PSK"}, 3),  # whose pilots are free
    ({**TWO_RELAYS}, 2 / (3 * 1 / 3)),
    ({**TWO_RELAYS, "power": "per-node"}, 2 / 3),
    ({"power": {"type": "fixed", "shares": {"S": 1, "R1": 0.25}}}, 2 / 1.25),
    # 100 channel bits at rate 1/2, less a tail of 6, are 44 bits in 50 symbols.
    ({"protocol": "direct", "modulation": "QPSK", "code": "convolutional"}, 44 / 50),
    # Both ends send, and the relay sends their sum once: two flows in three sends.
    ({"protocol": {"type": "two-way", "variant": "P1"}, "power": "per-node"}, 2 * 2 / 3),
    # The relay forwards each flow apart, and so spends its third twice.
    ({"protocol": {"type": "two-way", "variant": "P5"}}, 2 * 2 / (4 / 3)),
    (
        {
            "protocol": "direct",
            "channel": "uwb",
            "modulation": {"type": "ir-uwb", "pulses_per_symbol": 5},
        },
        1 / 5,
    ),
]


@pytest.mark.parametrize(("scenario", "ratio"), BY_HAND)
def test_the_budget_is_as_worked_by_hand(scenario, ratio):
    assert system_of(**scenario, ebn0_db=10).budget == pytest.approx(10 * ratio)


@pytest.mark.parametrize("symbols", [5, 16, 50])
def test_gdm_counts_the_references_that_fall_among_the_data(symbols):
    scenario = {"protocol": "direct", "modulation": "gdm", "frame": {"symbols": symbols}}
    system, (events, _) = system_of(**scenario, ebn0_db=10), recorded(**scenario, ebn0_db=10)
    sent = np.hstack([event.samples for event in events if event.action == "transmit"])
    energy = system.budget * np.sum(abs(sent[0, system.pilots :]) ** 2)
    assert energy / (2 * symbols) == pytest.approx(10, rel=1e-5)


RAYLEIGH = (1 - math.sqrt(10**0.5 / (1 + 10**0.5))) / 2
HOP = erfc(math.sqrt(10**0.5 / 2)) / 2  # each of two hops has half the bit's energy


@pytest.mark.parametrize(
    ("scenario", "ber"),
    [
        ({"modulation": "BPSK", "channel": "rayleigh"}, RAYLEIGH),
        ({"modulation": "QPSK", "channel": "rayleigh"}, RAYLEIGH),
        ({"modulation": "QPSK", "channel": "awgn"}, erfc(math.sqrt(10**0.5)) / 2),
        (
            {"modulation": "QPSK", "channel": "awgn", "protocol": "multi-hop", "relay": "DF"}
            | {"power": "per-node"},
            2 * HOP * (1 - HOP),
        ),
    ],
)
def test_error_rates_match_the_textbook_at_5_db(scenario, ber):
    point = run(20_000, **{"protocol": "direct", "ebn0_db": 5, **scenario})
    assert_agrees(point.metrics["ber"], ber)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"snr_db": 1}, "this and snr_db both give the power"),
        ({"sweep": {"snr_db": [1]}}, "this and snr_db both give the power"),
        ({"radio": {"power_dbm": 1, "bandwidth_hz": 1}}, "this and power_dbm both give"),
        ({"power": {"type": "fixed", "shares": {"S": 0, "R1": 0}}}, "no node spends any energy"),
        ({"code": "convolutional", "frame": {"symbols": 2}}, "no room for data"),
    ],
)
def test_what_cannot_be_met_is_refused(scenario, message):
    with pytest.raises(netrelay.InputError, match=message):
        netrelay.load(scenario | {"ebn0_db": 5})


def test_setting_one_form_replaces_the_other():
    scenario = netrelay.load({"sweep": {"snr_db": [1, 2], "seed": [1]}}, {"ebn0_db": "0:5:5"})
    assert list(scenario.data["sweep"].items()) == [("ebn0_db", [0, 5]), ("seed", [1])]
    assert "snr_db" not in scenario.data
    again = netrelay.load(netrelay.load({"ebn0_db": 3}), {"snr_db": 7})
    assert (again.data["snr_db"], again.points[0].settings.ebn0_db) == (7, None)


def test_only_the_form_that_is_given_names_the_counts():
    plain, per_bit = (netrelay.load(s).points[0].settings for s in ({}, {"ebn0_db": 20}))
    assert "ebn0_db" not in plain.as_data()
    assert "snr_db" not in per_bit.as_data()
    assert len({physics_key(s, s.as_data(), build_system(s)) for s in (plain, per_bit)}) == 2


@pytest.mark.parametrize(
    ("key", "snr_db", "ebn0_db"), [("ebn0_db", 13.0103, 10), ("snr_db", 10, 6.9897)]
)
def test_results_carry_both_forms(tmp_path, key, snr_db, ebn0_db):
    scenario = {"protocol": "direct", "sweep": {key: [10]}, "stop": {"frames": 16}}
    results = netrelay.simulate(scenario, out=tmp_path, plot=False, workers=1)
    (point,), (row,) = (
        netrelay.read_results(tmp_path).points,
        csv.DictReader(io.StringIO(results.to_csv())),
    )
    both = pytest.approx([snr_db, ebn0_db], abs=1e-4)
    assert [point.snr_db, point.ebn0_db] == both
    assert [float(row["snr_db"]), float(row["ebn0_db"])] == both
    assert ("13.01" in results.to_table()) == (key == "ebn0_db")
    assert netrelay.merge(tmp_path).to_csv() == results.to_csv()


def test_closed_forms_are_given_against_ebn0():
    scenario = {"protocol": "direct", "modulation": "BPSK", "channel": "rayleigh"}
    analysis = netrelay.analyze(scenario, {"ebn0_db": [5]})
    assert analysis.points[0].metrics["ser_exact"].value == pytest.approx(RAYLEIGH)
    assert analysis.points[0].metrics["snr_db"].value == 5
    assert analysis.plot("ser_exact").axes[0].get_xlabel() == "$E_b/N_0$ (dB)"
