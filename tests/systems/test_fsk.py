"""Non-coherent FSK. Every statistical comparison has a false-alarm rate of 1e-5."""

from math import comb

import numpy as np
import pytest
from running import Z, assert_agrees, counts, run, system_of
from scipy.integrate import quad

import netrelay
from netrelay.engine.simulation import Simulation
from netrelay.phy.modulations.fsk import Fsk

SHORT = {"channel": "block", "power": "per-node", "frame": {"symbols": 4}}


def ser_of(order, snr, fading=True):
    """By inclusion and exclusion over the k empty tones that outdo the right one."""
    return sum(
        (-1) ** (k + 1)
        * comb(order - 1, k)
        * (1 / (1 + k + k * snr) if fading else np.exp(-k * snr / (k + 1)) / (k + 1))
        for k in range(1, order)
    )


def square_law_ber(branches, snr):
    """Of BFSK in Rayleigh fading: the race of two sums of exponential variables."""
    p = 1 / (2 + snr)
    return p**branches * sum(comb(branches - 1 + k, k) * (1 - p) ** k for k in range(branches))


def rayleigh_mean(function):
    return quad(lambda power: function(power) * np.exp(-power), 0, np.inf)[0]


@pytest.mark.parametrize("channel", ["awgn", "block", {"doppler": 0.2}])
@pytest.mark.parametrize("order", [2, 16])
def test_one_link(order, channel):
    scenario = SHORT | {"protocol": "direct", "channel": channel, "snr_db": 7}
    metrics = run(30_000, **scenario, modulation=f"{order}-FSK").metrics
    ser = ser_of(order, 10**0.7, fading=channel != "awgn")
    assert_agrees(metrics["ser"], ser)
    assert_agrees(metrics["ber"], ser * order / (2 * order - 2))


def test_the_ser_that_relays_are_assumed_to_have():
    assert Fsk(order=8).assumed_ser(30) == pytest.approx(ser_of(8, 30))


def test_antennas_combine_by_the_square_law_even_at_rare_rates():
    nodes = {"S": {"role": "source"}, "D": {"role": "destination", "antennas": 2}}
    scenario = {"protocol": "direct", "network": {"nodes": nodes}, "sampling": "importance"}
    point = run(200_000, **SHORT, **scenario, modulation="BFSK", snr_db=40)
    assert_agrees(point.metrics["ber"], square_law_ber(2, 1e4))


ALONE, BOTH = square_law_ber(1, 10**0.6), square_law_ber(2, 10**0.6)


@pytest.mark.parametrize(
    ("scenario", "ber"),
    [
        ({"relay": "genie"}, BOTH),
        ({"detector": {"threshold": "known"}}, ALONE**2 + (1 - ALONE) * BOTH),
        ({"protocol": "multi-hop", "relay": "detect"}, 2 * ALONE * (1 - ALONE)),
        ({"protocol": "two-way", "relay": "genie"}, BOTH),
    ],
)
def test_relays_that_decide(scenario, ber):
    scenario = SHORT | {"modulation": "BFSK", "network": {"relays": 1}, "snr_db": 6} | scenario
    assert_agrees(run(60_000, **scenario).metrics["ber"], ber)


def test_an_amplifier_spends_its_power_on_the_noise_of_every_tone():
    """Given the second fade, the route is one Rayleigh link."""
    order, snr = 16, 10

    def given(power):
        gain = snr * power / (snr + order)
        return ser_of(order, gain * snr / (gain + 1))

    scenario = {"protocol": "multi-hop", "network": {"relays": 1}, "relay": "amplify"}
    point = run(20_000, **SHORT, **scenario, modulation="16FSK", snr_db=10)
    assert_agrees(point.metrics["ser"], rayleigh_mean(given), resolution=0.005)


def test_an_amplified_branch_is_weighed_by_its_mean_noise():
    """The truth is the same system in plain NumPy, one symbol to a fade."""
    order, first, others, trials = 8, 4, 100, 100_000
    rng = np.random.default_rng(0)

    def gaussians(columns):
        return rng.normal(0, 0.5**0.5, (trials, 2 * columns)).view(complex)

    def cross(snr, signal):
        return snr**0.5 * gaussians(1) * signal + gaussians(order)

    sent, gain = np.eye(order)[0], 1 / (first + order)
    relayed = cross(others, gain**0.5 * cross(first, sent))
    energies = np.abs(cross(first, sent)) ** 2 + np.abs(relayed) ** 2 / (1 + others * gain)
    wrong = energies.argmax(axis=1) > 0
    links = [{"between": ["R1", "D"], "gain_db": 10 * np.log10(others / first).item()}]
    scenario = {"network": {"relays": 1, "links": links}, "snr_db": 10 * np.log10(first).item()}
    point = run(50_000, **SHORT, **scenario, modulation="8FSK", relay="amplify")
    assert_agrees(point.metrics["ser"], wrong.mean(), wrong.std() / trials**0.5)


def test_distortion_spreads_over_the_tones():
    """Given the fade, it is noise of power evm^2 |g|^2 / M on each."""
    scenario = {"protocol": "direct", "impairments": {"evm": 0.9}, "snr_db": 20}
    ser = rayleigh_mean(lambda p: ser_of(4, 100 * p / (1 + 81 * p / 4), fading=False))
    assert_agrees(run(30_000, **SHORT, **scenario, modulation="4FSK").metrics["ser"], ser)


def test_a_given_threshold_tests_the_strongest_tone():
    node = run(30_000, **SHORT, modulation="4FSK", detector={"threshold": 1.5}, snr_db=6).nodes["D"]
    under = 1 - np.exp(-(1.5**2) / np.array([1, 1 + 10**0.6]))
    assert_agrees(node["false_alarm"], 1 - under[0] ** 4)
    assert_agrees(node["miss"], under[0] ** 3 * under[1])


def test_the_calculated_gate_is_the_likelihood_ratio_test():
    snr, trials = 10**0.6, 200_000
    silence = np.random.default_rng(0).exponential(size=(trials, 4))
    node = run(30_000, **SHORT, modulation="4FSK", snr_db=6).nodes["D"]
    for name, energies in ("false_alarm", silence), ("miss", silence * [1 + snr, 1, 1, 1]):
        passed = np.exp(energies * snr / (1 + snr)).mean(axis=1) > 1 + snr
        wrong = passed if name == "false_alarm" else ~passed
        assert_agrees(node[name], wrong.mean(), wrong.std() / trials**0.5)


def test_soft_decoding_beats_hard():
    scenario = {"protocol": "direct", "channel": {"doppler": 0.2}, "modulation": "4FSK"}
    soft, hard = (
        run(2048, **scenario, snr_db=9, code={"type": "convolutional", "decoding": kind})
        for kind in ("soft", "hard")
    )
    soft, hard = soft.metrics["ber"], hard.metrics["ber"]
    assert 3 * soft.value + Z * np.hypot(3 * soft.stderr, hard.stderr) < hard.value < 0.4


@pytest.mark.parametrize(
    "scenario",
    [
        {"network": {"relays": 2}},
        {"relay": "amplify", "impairments": {"evm": 0.3}},
        {"protocol": {"type": "two-way"}, "channel": "block", "sampling": "importance"},
    ],
)
def test_stride_and_batch_size_change_no_count(scenario):
    system = system_of(**scenario, modulation="8FSK", snr_db=12, frame={"symbols": 9})
    whole = counts(Simulation(system, batch_frames=64).run(0, 40))
    assert counts(Simulation(system, 1, 48).run(0, 40)) == whole
    assert counts(Simulation(system, 4, 16).run(0, 40)) == whole


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        ({"detector": "mrc"}, "use detector: energy"),
        ({"detector": "wdfdc"}, "use detector: energy"),
        ({"modulation": "psk", "detector": "energy"}, "use modulation: fsk, or detector: mrc"),
        ({"relay": "snr-threshold"}, "use selective, detect, genie or amplify"),
        ({"relay": "erasure"}, "use selective, detect, genie or amplify"),
        ({"relay": {"type": "amplify", "gain": "variable"}}, "use gain: fixed"),
        ({"protocol": "alamouti"}, "undone with the channels"),
        ({"protocol": {"type": "two-way", "variant": "two-phase"}}, "only with the channels"),
        ({"impairments": {"carrier_offset": 0.01}}, "remove this key"),
    ],
)
def test_what_makes_no_sense_is_refused(scenario, reason):
    with pytest.raises(netrelay.InputError, match=reason):
        system_of(**{"modulation": "fsk"} | scenario)
