"""Ideal codes against plain NumPy, written from the protocols' definitions.

Each comparison raises a false alarm with probability 1e-5.
"""

import numpy as np
import pytest
from running import Z, assert_agrees, counts, run, system_of
from scipy.special import exp1

import netrelay
from netrelay.campaign.statistics import rate_of
from netrelay.engine.metrics.totals import Quantity
from netrelay.engine.simulation import Simulation
from netrelay.network.protocols.custom import as_custom

FRAMES, RATE, SNR_DB = 2**16, 0.8, 6
SNR = 10 ** (SNR_DB / 10)
IDEAL = {"modulation": {"type": "gaussian", "rate": RATE}, "channel": "block", "snr_db": SNR_DB}
IDEAL |= {"power": "per-node"}
VARIABLE = {"type": "amplify", "gain": "variable"}
TWO_PHASE = {"type": "two-way", "variant": "two-phase"}
# Independent Rayleigh links, of which each case takes what it needs.
SD, SD2, SR, RD, RD2, SR2, X, Y = SNR * np.random.default_rng(1).exponential(size=(8, 4 * FRAMES))


def needed(phases):
    return 2 ** (RATE * phases) - 1


def amplified(first, second):
    return first * second / (first + second + 1)


def best(rule, **more):
    return {"protocol": {"type": "best-relay", "rule": rule}, **more}


def chosen(first_wins, one, other):
    return np.where(first_wins, one, other)


DECODED, DECODED2 = needed(2) <= SR, needed(2) <= SR2
# By name: the scenario, each frame's SINR at the destination, and the phases that it has.
CASES = {
    "direct": ({"protocol": "direct"}, SD, 1),
    "antennas": ({"protocol": "direct", "network": {"nodes": {"D": {"antennas": 2}}}}, SD + SD2, 1),
    "variable gain": ({"relay": VARIABLE}, SD + amplified(SR, RD), 2),
    "fixed gain": ({"relay": "amplify"}, SD + SR * RD / (RD + SNR + 1), 2),
    "noise shared by two antennas": (
        {"relay": VARIABLE, "network": {"nodes": {"D": {"antennas": 2}}}},
        SD + SD2 + amplified(SR, RD + RD2),
        2,
    ),
    "detect": ({"relay": "detect"}, np.minimum(SR, SD + RD), 2),
    "selective": ({"relay": "selective"}, SD + RD * DECODED, 2),
    "genie": ({"relay": "genie"}, SD + RD, 2),
    "repeat": ({"protocol": {"source_repeats": True}}, SD + chosen(DECODED, RD, SD), 2),
    "three hops": (
        {"protocol": "multi-hop", "network": {"relays": 2}, "relay": VARIABLE},
        1 / ((1 + 1 / SR) * (1 + 1 / X) * (1 + 1 / RD) - 1),
        3,
    ),
    "detect, then amplify": (
        {"protocol": "multi-hop", "relay": "detect"}
        | {"network": {"relays": 2, "nodes": {"R2": {"relay": VARIABLE}}}},
        np.minimum(SR, amplified(X, RD)),
        3,
    ),
    "distortion": (
        {"protocol": "multi-hop", "relay": "detect", "impairments": {"evm": 0.3}},
        np.minimum(SR / (0.09 * SR + 1), RD / (0.09 * RD + 1)),
        2,
    ),
    "max-min": (
        best("max-min", relay="detect"),
        chosen(
            np.minimum(SR, RD) > np.minimum(SR2, RD2),
            np.minimum(SR, SD + RD),
            np.minimum(SR2, SD + RD2),
        ),
        2,
    ),
    "partial": (
        best("partial", relay=VARIABLE),
        SD + chosen(SR > SR2, amplified(SR, RD), amplified(SR2, RD2)),
        2,
    ),
    "reactive": (best("reactive"), SD + np.maximum(RD * DECODED, RD2 * DECODED2), 2),
    "best-snr": (
        best("best-snr", relay=VARIABLE),
        SD + np.maximum(amplified(SR, RD), amplified(SR2, RD2)),
        2,
    ),
    "alamouti": ({"protocol": "alamouti"}, SD + RD * DECODED + RD2 * DECODED2, 2),
    "analog coding": ({"protocol": TWO_PHASE, "relay": VARIABLE}, X * Y / (2 * X + Y + 1), 2),
    "joint decoding": (
        {"protocol": TWO_PHASE, "relay": "detect"},
        np.minimum(np.minimum(X, Y), np.sqrt(1 + X + Y) - 1),
        2,
    ),
    "three phases": (
        {"protocol": "two-way"},
        SD + RD * (np.minimum(SR, RD) >= needed(3)),
        3,
    ),
}


def assert_same_mean(estimate, per_frame):
    stderr = np.std(per_frame) / np.sqrt(len(per_frame))
    assert_agrees(estimate, np.mean(per_frame), stderr, resolution=0.04)


@pytest.mark.parametrize("name", CASES)
def test_outage_and_ergodic_rate(name):
    scenario, sinr, phases = CASES[name]
    point = run(FRAMES, **IDEAL | scenario)
    rates = point.nodes[point.destinations[0]]
    assert list(point.metrics)[:3] == ["outage", "ergodic_rate", "throughput"]
    assert_same_mean(rates["outage"], sinr < needed(phases))
    assert_same_mean(rates["ergodic_rate"], np.log2(1 + sinr) / phases)
    assert rates["throughput"].value == pytest.approx(RATE * (1 - rates["outage"].value))


def test_incremental_relaying_spends_its_second_phase_only_when_asked():
    point = run(FRAMES, **IDEAL, protocol="incremental", relay=VARIABLE)
    asked = needed(1) > SD
    lost = SD + asked * amplified(SR, RD) < needed(1)
    assert_same_mean(point.metrics["outage"], lost)
    expected = RATE * (1 - lost.mean()) / (1 + asked.mean())
    assert_agrees(point.metrics["throughput"], expected, point.metrics["throughput"].stderr / 2)


def test_interference_counts_as_noise_and_a_train_shares_its_phases():
    """Two frames take three phases, and the second leaves S while R1 forwards the first."""
    links = [{"between": ["R1", "R2"], "blocked": True}]
    train = {"protocol": {"type": "successive", "train": 2}, "network": {"links": links}}
    point = run(FRAMES, **IDEAL, **train, relay="genie")
    first, second = SD + RD / (1 + SD), SD / (1 + RD) + RD2
    assert_same_mean(point.metrics["outage"], np.mean([first, second] < np.array(needed(1.5)), 0))
    assert_same_mean(point.metrics["ergodic_rate"], np.log2((1 + first) * (1 + second)) / 3)


def test_importance_sampling_reaches_an_outage_of_one_in_a_billion():
    network = {"relays": 3, "links": [{"between": ["S", "D"], "blocked": True}]}
    scenario = IDEAL | best("max-min", relay="detect", network=network, snr_db=36)
    point = run(4 * FRAMES, **scenario, sampling="importance")
    exact = (-np.expm1(-2 * needed(2) / 10**3.6)) ** 3
    assert exact < 2e-9
    assert_agrees(point.metrics["outage"], exact, resolution=0.05)
    weaker_hops = 10**3.6 * np.random.default_rng(3).exponential(0.5, size=(3, FRAMES))
    rates = np.log2(1 + weaker_hops.max(axis=0)) / 2
    assert_agrees(point.metrics["ergodic_rate"], rates.mean(), rates.std() / 256, resolution=0.002)
    assert sum(point.nodes[f"R{n}"]["chosen"].value for n in (1, 2, 3)) == pytest.approx(
        1, abs=0.05
    )


def test_eb_n0_counts_the_rate_and_one_of_the_relays_that_take_turns():
    scenario = {k: v for k, v in IDEAL.items() if k != "snr_db"} | best("max-min")
    system = system_of(**scenario | {"ebn0_db": 0, "power": "equal", "network": {"relays": 4}})
    assert set(system.shares.values()) == {0.5}
    assert system.budget == pytest.approx(2 * RATE)  # two half-power sends carry 2 R bits


def test_the_interval_of_the_ergodic_rate_holds_the_truth():
    """It should in 95% of runs. Under 88% of 200 has a probability of 1e-4."""
    exact = np.exp(1 / SNR) * exp1(1 / SNR) / np.log(2)
    simulation, quantity = (
        Simulation(system_of(**IDEAL, protocol="direct"), None, 64),
        Quantity(None, "ergodic_rate"),
    )
    rates = [rate_of(simulation.run(64 * number, 64), quantity) for number in range(200)]
    assert np.mean([rate.low <= exact <= rate.high for rate in rates]) > 0.88
    assert abs(np.mean([rate.value for rate in rates]) - exact) < Z * rates[0].stderr / 200**0.5


@pytest.mark.parametrize("name", ["max-min", "repeat", "analog coding", "alamouti"])
def test_counts_depend_neither_on_the_batch_nor_on_who_wrote_the_schedule(name):
    scenario = IDEAL | CASES[name][0]
    system = system_of(**scenario)
    written = system_of(**scenario | {"protocol": as_custom(system.plan.schedule)})
    small, large = (
        counts(Simulation(s, None, n).run(7, 300)) for s, n in ((system, 16), (written, 512))
    )
    assert small.keys() == large.keys()
    for quantity in small:
        assert np.allclose(small[quantity], large[quantity], rtol=1e-12, atol=0)


def test_results_with_means_are_stored_and_resumed(tmp_path):
    scenario = IDEAL | {"stop": {"frames": 500}}
    first = netrelay.simulate(scenario, out=tmp_path, plot=False, workers=1).points[0]
    stored = netrelay.read_results(tmp_path / "store.sqlite").points[0]
    assert stored.metrics == first.metrics


@pytest.mark.parametrize(
    ("more", "cure"),
    [
        ({"code": "convolutional"}, "code: none"),
        ({"detector": "wdfdc"}, "use mrc"),
        ({"relay": "erasure"}, "use selective"),
        ({"relay": "snr-threshold"}, "use selective"),
        ({"report": {"ber_by_position": True}}, "another modulation"),
        ({"impairments": {"csi_error": 0.1}}, "remove this key"),
    ],
)
def test_what_needs_samples_is_refused(more, cure):
    with pytest.raises(netrelay.InputError, match=cure):
        netrelay.load(IDEAL | more)
