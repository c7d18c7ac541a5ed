"""Error rates against closed forms, a NumPy twin and an independent implementation.

Every comparison has a false-alarm rate of 1e-5.
"""

import numpy as np
import pytest
from one_way_twin import Twin
from running import assert_agrees, run
from scipy.integrate import quad
from scipy.special import j0

from netrelay.phy.relays.family import RELAY_RULES

CONVENTIONAL = {"protocol": "direct", "detector": {"memory": 1}}


@pytest.mark.parametrize(
    ("channel", "snr_db", "ber"),
    [
        ("awgn", 6, lambda snr: np.exp(-snr) / 2),
        ("block", 10, lambda snr: 1 / (2 + 2 * snr)),
        ("clarke", 20, lambda snr: (1 + snr * (1 - j0(0.1 * np.pi))) / (2 + 2 * snr)),
        (
            {"type": "block", "k_factor_db": 10 * np.log10(4)},
            10,
            lambda snr: 5 / (10 + 2 * snr) * np.exp(-4 * snr / (5 + snr)),
        ),
    ],
)
def test_dbpsk_matches_its_closed_forms(channel, snr_db, ber):
    point = run(200_000, snr_db=snr_db, channel=channel, modulation={"order": 2}, **CONVENTIONAL)
    assert_agrees(point.metrics["ber"], ber(10 ** (snr_db / 10)), resolution=0.01)


@pytest.mark.parametrize("symbols", [50, 5000])
def test_dqpsk_has_the_error_floor_of_its_doppler(symbols):
    rho = j0(0.1 * np.pi) * 100 / 101
    point = run(10**7 // symbols, snr_db=20, frame={"symbols": symbols}, **CONVENTIONAL)
    assert_agrees(point.metrics["ber"], (1 - rho / np.sqrt(2 - rho**2)) / 2, resolution=0.003)


@pytest.mark.parametrize(("order", "snr_db"), [(4, 10), (8, 16), (16, 22)])
def test_symbol_errors_match_pawulas_integral(order, snr_db):
    snr, cosine = 10 ** (snr_db / 10), np.cos(np.pi / order)
    integral, _ = quad(
        lambda t: np.exp(-snr * (1 - cosine * np.cos(t))) / (1 - cosine * np.cos(t)), 0, np.pi / 2
    )
    point = run(50_000, snr_db=snr_db, channel="awgn", modulation={"order": order}, **CONVENTIONAL)
    assert_agrees(point.metrics["ser"], np.sin(np.pi / order) / np.pi * integral, resolution=0.01)


def test_genie_feedback_is_still_right_at_60_db():
    """The exact value is a quadratic form's, evaluated independently in 80-digit arithmetic."""
    point = run(10**6, snr_db=60, protocol="direct", detector={"feedback": "genie"})
    assert_agrees(point.metrics["ber"], 2.1731155e-05)


@pytest.mark.parametrize(
    ("rule", "order", "memory"),
    [
        ({"type": "selective"}, 4, 4),
        ({"type": "selective"}, 16, 2),
        ({"type": "detect"}, 2, 3),
        ({"type": "genie"}, 8, 3),
        ({"type": "snr-threshold", "threshold_db": 12}, 4, 2),
        ({"type": "erasure", "margin": 0.4}, 8, 4),
        ({"type": "error-probability", "limit": 0.05}, 4, 3),
    ],
)
def test_a_relay_on_unequal_links_matches_the_twin(rule, order, memory):
    gains_db = {("S", "D"): -6, ("S", "R1"): 1, ("R1", "D"): 4}
    snrs = [10 ** ((20 + gain_db) / 10) / 2 for gain_db in gains_db.values()]
    twin = Twin(snrs, 0.03, order, memory, symbols=20, frames=20_000).run(rule)
    point = run(
        100_000,
        network={"links": [{"between": ends, "gain_db": g} for ends, g in gains_db.items()]},
        channel={"doppler": 0.03},
        modulation={"order": order},
        frame={"symbols": 20},
        relay=rule,
        detector={"memory": memory, "regularized": False, "threshold": "calculated"},
    )
    for (node, name), rates in twin.items():
        assert_agrees(point.nodes[node][name], rates.mean(), rates.std() / np.sqrt(len(rates)))


# BER and its standard error from an independent implementation of Zhang and Leib, 2020.
@pytest.mark.parametrize(
    ("relays", "snr_db", "detector", "ber", "stderr"),
    [
        (0, 30, {}, 0.0050291, 1.7e-05),
        (1, 30, {"memory": 1, "regularized": False}, 0.0037474, 2.5e-05),
        (1, 30, {"regularized": False, "threshold": 1.0}, 0.0009117, 6.5e-06),
        (1, 20, {}, 0.0084266, 3.3e-05),
        (1, 26, {"regularized": False, "threshold": "known"}, 0.00077327, 6.1e-06),
        (
            1,
            26,
            {"regularized": False, "threshold": "known", "feedback": "genie"},
            0.0004058,
            3.6e-06,
        ),
        (2, 22, {}, 0.0021755, 1.1e-05),
        (3, 20, {"regularized": False, "threshold": 2.0}, 0.0042252, 1.9e-05),
    ],
)
def test_reference_error_rates(relays, snr_db, detector, ber, stderr):
    point = run(150_000, snr_db=snr_db, network={"relays": relays}, detector=detector)
    assert_agrees(point.metrics["ber"], ber, stderr)


def test_plain_taps_turn_up_at_high_snr_and_regularized_taps_do_not():
    def ber(snr_db, regularized):
        detector = {"threshold": "known", "regularized": regularized}
        return run(700_000, snr_db=snr_db, detector=detector).metrics["ber"]

    lowest, risen = ber(56, False), ber(64, False)
    assert_agrees(lowest, 1.7e-6, 1.7e-7, resolution=0.2)  # the independent implementation's
    assert_agrees(risen, 2.3e-5, 2.3e-6, resolution=0.2)
    assert risen.low > 5 * lowest.high
    assert ber(64, True).high < lowest.low


def test_the_gate_errs_as_often_as_rayleigh_amplitudes_say():
    gate = run(20_000, snr_db=13, power="per-node", detector={"threshold": 1.5}).nodes["D"]
    assert_agrees(gate["false_alarm"], np.exp(-(1.5**2)))
    assert_agrees(gate["miss"], -np.expm1(-(1.5**2) / (10**1.3 + 1)))


def test_a_relay_that_never_speaks_leaves_the_direct_link():
    mute = {"type": "snr-threshold", "threshold_db": 200}
    relayed = run(5000, power="per-node", relay=mute, detector={"threshold": "known"})
    assert relayed.nodes["R1"]["silence"].value == 1
    assert relayed.metrics["ber"] == run(5000, protocol="direct").metrics["ber"]


def test_a_nodes_own_rule_overrides_the_scenarios():
    nodes = run(2000, snr_db=12, network={"relays": 2, "nodes": {"R2": {"relay": "detect"}}}).nodes
    assert nodes["R1"]["silence"] == nodes["R1"]["ser"]
    assert nodes["R2"]["forwarded_ser"] == nodes["R2"]["ser"]
    assert nodes["R1"]["forwarded_ser"].value == nodes["R2"]["silence"].value == 0


def test_a_blocked_direct_link_leaves_the_relay_as_the_only_route():
    network = {"links": [{"between": ["S", "D"], "blocked": True}]}
    detector = {"threshold": "known", "memory": 1}
    rho = j0(0.1 * np.pi) * 100 / 101
    point = run(20_000, network=network, relay="genie", detector=detector, power="per-node")
    assert_agrees(point.metrics["ber"], (1 - rho / np.sqrt(2 - rho**2)) / 2)


def test_throughput_counts_pilots_and_every_phase():
    metrics = run(5000, network={"relays": 2}).metrics
    assert metrics["throughput"].value == pytest.approx((1 - metrics["fer"].value) * 100 / (3 * 54))


def test_positions_average_to_the_ber():
    point = run(3000, snr_db=12, modulation={"order": 8}, report={"ber_by_position": True})
    rates = [rate.value for rate in point.ber_by_position]
    assert len(rates) == 50
    assert np.mean(rates) == pytest.approx(point.metrics["ber"].value)


@pytest.mark.parametrize("order", [2, 4, 8, 16, 32, 64])
@pytest.mark.parametrize("rule", RELAY_RULES.members)
def test_every_order_is_error_free_without_noise(rule, order):
    point = run(64, snr_db=110, channel="block", relay=rule, modulation={"order": order})
    assert point.metrics["ser"].value == point.nodes["R1"]["silence"].value == 0


@pytest.mark.parametrize("snr_db", [-100, 200])
def test_the_ends_of_the_snr_range_give_sane_rates(snr_db):
    ber = run(2000, snr_db=snr_db, channel="block").metrics["ber"]
    assert ber.value == pytest.approx(0.5 if snr_db < 0 else 0, abs=0.01)
