"""Every statistical comparison has a false-alarm rate of 1e-5."""

import numpy as np
import pytest
from running import assert_agrees, assert_mean, counts, recorded, run, samples_of, system_of
from scipy.special import j0

import netrelay
from netrelay.engine.simulation import Simulation

VARIANTS = ["P1", "P2", "P3", "P4", "P5", "P6", "P7"]
IDEAL = {"relay": "genie", "detector": {"feedback": "genie", "threshold": "known"}}


def two_way(variant):
    return {"type": "two-way", "variant": variant}


# BER and its standard error from an independent implementation of Zhang and Leib, 2023.
@pytest.mark.parametrize(
    ("variant", "snr_db", "terminal", "ber", "stderr"),
    [
        ("P1", 28, "A", 0.0017231, 9.2e-06),
        ("P2", 24, "A", 0.002165, 1.2e-05),
        ("P3", 24, "A", 0.0062598, 2.8e-05),
        ("P4", 24, "A", 0.0048364, 2.2e-05),
        ("P5", 24, "B", 0.0043517, 2.1e-05),
        ("P6", 20, "A", 0.0081114, 3e-05),
        ("P7", 24, "A", 0.0048838, 2.1e-05),
    ],
)
def test_reference_error_rates(variant, snr_db, terminal, ber, stderr):
    point = run(60_000, snr_db=snr_db, protocol=two_way(variant))
    assert_agrees(point.nodes[terminal]["ber"], ber, stderr)


@pytest.mark.parametrize("protocol", ["direct", "one-way", *map(two_way, VARIANTS)], ids=str)
@pytest.mark.parametrize(
    "changes",
    [
        {"snr_db": 16},
        {
            "snr_db": 9,
            "channel": {"doppler": 0.12, "k_factor_db": 2},
            "modulation": {"order": 2},
            "frame": {"symbols": 80},
        },
    ],
    ids=["rayleigh", "rician"],
)
def test_the_ideal_system_meets_its_bound(protocol, changes):
    scenario = {"protocol": protocol, **IDEAL, **changes}
    bound = netrelay.analyze(scenario).points[0].metrics["ber_ilb"].value
    assert_agrees(run(20_000, **scenario).metrics["ber"], bound, resolution=0.015)


def test_each_terminal_meets_its_own_bound_on_unequal_links():
    places = {"A": [0, 0], "R1": [0.3, 0.4], "B": [1, 0]}
    network = {"nodes": {name: {"position": place} for name, place in places.items()}}
    scenario = {"snr_db": 12, "protocol": two_way("P4"), "network": network, **IDEAL}
    bounds, point = netrelay.analyze(scenario).points[0].nodes, run(40_000, **scenario)
    assert bounds["B"]["ber_ilb"].value > 2 * bounds["A"]["ber_ilb"].value
    for terminal in "AB":
        assert_agrees(point.nodes[terminal]["ber"], bounds[terminal]["ber_ilb"].value)


@pytest.mark.parametrize(("variant", "nodes"), [("P5", 3), ("P3", 4)])
def test_uncoded_variants_are_one_way_relaying_with_less_power(variant, nodes):
    alone = run(40_000, snr_db=15 + 10 * np.log10(2)).metrics["ber"]
    point = run(40_000, snr_db=15 + 10 * np.log10(nodes), protocol=two_way(variant))
    assert_agrees(point.nodes["A"]["ber"], alone.value, alone.stderr)


def test_both_directions_read_one_process_at_their_own_phase_times():
    scenario = {"protocol": two_way("P7"), "power": "per-node", "relay": "genie"}
    events, _ = recorded(8192, snr_db=100, channel={"doppler": 0.3}, **scenario)

    def fading(sender, listener, phase):
        return (samples_of(events, listener, phase) / samples_of(events, sender, phase))[:, 9] / 1e5

    for phase in 3, 4, 5:
        product = fading("A", "R1", 1) * fading("R1", "A", phase).conj()
        assert_mean(product.real, j0(2 * np.pi * 0.3 * (phase - 1) / 5))
    np.testing.assert_array_equal(samples_of(events, "R1", 3), samples_of(events, "R1", 5))


@pytest.mark.parametrize("variant", ["P1", "P4", "P7"])
def test_the_gate_errs_as_its_formula_says(variant):
    scenario = {"snr_db": 12, "protocol": two_way(variant), "channel": {"doppler": 0.2}}
    theory = netrelay.analyze(scenario).points[0].nodes["A"]
    assert_agrees(run(10_000, **scenario).nodes["A"]["false_alarm"], theory["false_alarm_R1"].value)
    # A selective relay speaks when this very link is strong, which the formula leaves out.
    always = run(10_000, relay="genie", detector={"threshold": "calculated"}, **scenario)
    assert_agrees(always.nodes["A"]["miss"], theory["miss_R1"].value)


@pytest.mark.parametrize("variant", VARIANTS)
def test_stride_and_batch_size_change_no_count(variant):
    system = system_of(snr_db=14, protocol=two_way(variant))
    assert counts(Simulation(system, 1, 48).run(0, 90)) == counts(Simulation(system).run(0, 90))


def test_a_count_of_relays_that_contradicts_the_variant_is_refused():
    with pytest.raises(netrelay.InputError, match=r"network\.relays: P6 has 3 relays"):
        system_of(protocol=two_way("P6"), network={"relays": 2})
