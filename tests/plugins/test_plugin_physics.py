"""Each family of plugin, against a formula or a built-in twin. The manual's examples are used."""

import math

import numpy as np
import pytest
from running import assert_agrees, run
from scipy.integrate import quad
from scipy.special import erfc, j0
from scipy.stats import weibull_min

import netrelay

LINK = {"protocol": "direct", "modulation": "bpsk", "frame": {"symbols": 1}}
TWINS = """\
@register
class Tones(Channel):
    name = "tones"
    def gains(self, times, random):
        tones = np.exp(2j * np.pi * np.outer([*SHIFTS, *-SHIFTS], times))
        return random.complex_normal(8) @ tones / np.sqrt(8)
    def correlation(self, lags):
        return np.cos(2 * np.pi * np.multiply.outer(lags, SHIFTS)).mean(axis=-1)
SHIFTS = 0.1 * np.cos(2 * np.pi * (np.arange(4) + 0.5) / 16)

@register
class Square(Modulation):
    name = "square"
    gray: bool = True
    def constellation(self):
        return np.array([1 + 1j, 1 - 1j, *[-1 + 1j, -1 - 1j][:: 1 if self.gray else -1]]) / 2**0.5

@register
class Twice(Code):
    name = "twice"
    soft_decisions = True
    def message_bits(self, channel_bits):
        return channel_bits // 2
    def encode(self, message):
        return np.tile(message, 2)
    def decode(self, llrs):
        return llrs.reshape(len(llrs), 2, -1).sum(axis=1) < 0

@register
class Rate(Metric):
    name = "shannon"
    is_probability = False
    to: str = "D"
    def measure(self, delivered):
        return np.log2(1 + delivered.snr("S", self.to)).mean(axis=1)

@register
class Wrong(Metric):
    name = "wrong"
    def measure(self, delivered):
        return (delivered.sent != delivered.decided).sum(axis=1), delivered.sent.shape[1]

@register
class Equalizer(Detector):
    name = "equalizer"
    needs_channel = True
    def start(self, links):
        return None
    def step(self, state, seen):
        weights = seen.gains.conj() / seen.noise
        return (weights * seen.samples).sum(axis=0) / (weights * seen.gains).sum(axis=0)
"""


@pytest.fixture
def twins(load):
    load(TWINS)


def q(x):
    return erfc(x / math.sqrt(2)) / 2


def rayleigh_bpsk(snr):
    return (1 - math.sqrt(snr / (1 + snr))) / 2


def test_a_weibull_channel_of_shape_two_is_rayleigh(load):
    load("weibull")
    point = run(100_000, **LINK, channel={"type": "weibull", "k": 2}, snr_db=10)
    assert_agrees(point.metrics["ber"], rayleigh_bpsk(10))


def test_a_weibull_channel_gives_the_integral_over_its_density(load):
    load("weibull")
    amplitude = weibull_min(3, scale=math.gamma(1 + 2 / 3) ** -0.5)
    expected = quad(lambda r: amplitude.pdf(r) * q(math.sqrt(2 * 10**0.5) * r), 0, 5)[0]
    assert_agrees(run(60_000, **LINK, channel="weibull", snr_db=5).metrics["ber"], expected)


def test_varying_gains_give_the_error_floor_of_their_correlation(twins):
    """DBPSK in Gaussian fading errs with probability (1 + snr (1 - rho)) / (2 + 2 snr)."""
    scenario = {"protocol": "direct", "modulation": "dbpsk", "detector": {"memory": 1}}
    point = run(4000, **scenario, channel="tones", snr_db=20, frame={"symbols": 20})
    assert_agrees(point.metrics["ber"], (1 + 100 * (1 - j0(0.2 * np.pi))) / 202)


@pytest.mark.parametrize("modulation", ["bpsk", "dbpsk"])
def test_no_closed_form_takes_a_plugin_channel_for_rayleigh(load, modulation):
    load("weibull")
    (point,) = netrelay.analyze(LINK | {"channel": "weibull", "modulation": modulation}).points
    assert not [name for name in point.metrics if name.startswith(("ber", "ser"))]


@pytest.mark.parametrize("gray", [True, False])
def test_a_constellation_is_labelled_as_it_is_listed(twins, gray):
    """Out of Gray's order, the second bit is wrong when exactly one axis is."""
    scenario = {"protocol": "direct", "channel": "awgn", "snr_db": 5}
    point = run(2000, **scenario, modulation={"type": "square", "gray": gray})
    p = q(math.sqrt(10**0.5))
    assert_agrees(point.metrics["ser"], 2 * p - p * p)
    assert_agrees(point.metrics["ber"], p if gray else (p + 2 * p * (1 - p)) / 2)


@pytest.mark.parametrize(
    "scenario",
    [
        {"modulation": "star-16", "relay": {"type": "amplify", "gain": "variable"}},
        {"modulation": "16qam", "relay": "detect", "protocol": "two-way"},
        {"modulation": "8psk", "relay": "detect", "protocol": "two-way"},
        {"modulation": "16qam", "relay": "amplify", "code": "convolutional", "snr_db": 10},
        {"modulation": "qpsk", "protocol": "direct", "code": "convolutional", "snr_db": 4},
        {"modulation": "bpsk", "protocol": "direct", "code": "rsc", "snr_db": 2},
    ],
)
def test_a_coherent_detector_decides_as_mrc_does(load, scenario):
    load("receivers")
    load("star")
    scenario = {"snr_db": 15, "channel": "block"} | scenario
    own, mrc = (run(128, **scenario, detector=name).metrics for name in ("ml", "mrc"))
    assert mrc["ber"].events > 10
    for name in "ber", "ser":  # float64 against float32 may flip a near tie
        assert own[name].value == pytest.approx(mrc[name].value, rel=0.005)


def test_a_complex_variable_is_decided_as_the_nearest_point(twins):
    scenario = {"modulation": "16qam", "relay": "amplify", "snr_db": 15}
    own, mrc = (run(128, **scenario, detector=name).metrics for name in ("equalizer", "mrc"))
    assert own["ser"].value == pytest.approx(mrc["ser"].value, rel=0.005)


def test_metrics_count_as_the_built_in_ones_do(load, twins):
    load("uncorrectable")
    metrics = [{"type": "uncorrectable", "most": 0}, "wrong"]
    rates = run(300, protocol="two-way", channel="block", metrics=metrics).metrics
    assert (rates["uncorrectable"], rates["wrong"]) == (rates["fer"], rates["ser"])


@pytest.mark.parametrize(("to", "snr"), [("D", 10), ("E", 1)])
def test_a_metric_reads_links_whether_or_not_they_are_used(twins, to, snr):
    nodes = {"S": {}, "D": {}, "E": {"role": "relay"}}
    network = {"nodes": nodes, "links": [{"between": ["S", "E"], "gain_db": -10}]}
    metrics = [{"type": "shannon", "to": to}]
    point = run(20_000, **LINK, network=network, channel="block", snr_db=10, metrics=metrics)
    expected = quad(lambda x: math.log2(1 + snr * x) * math.exp(-x), 0, np.inf)[0]
    assert_agrees(point.metrics["shannon"], expected)


def test_a_scheduler_that_picks_the_best_of_three_gives_its_order_statistic(load):
    load("strongest")
    relays = ["R1", "R2", "R3"]
    onward = [{"node": relay, "sends": "a", "to": "D", "scheduled": True} for relay in relays]
    protocol = {
        "type": "custom",
        "scheduler": "strongest",
        "flows": {"a": {"from": "S", "to": "D"}},
        "phases": [[{"node": "S", "sends": "a", "to": relays}], onward],
    }
    scenario = LINK | {"protocol": protocol, "relay": "genie", "power": "per-node"}
    point = run(60_000, **scenario, channel="block", snr_db=0)
    expected = sum((-1) ** (k + 1) * math.comb(3, k) * rayleigh_bpsk(1 / k) for k in (1, 2, 3))
    assert_agrees(point.metrics["ber"], expected)


def test_a_hamming_code_loses_the_blocks_with_two_errors_or_more(load):
    load("hamming")
    scenario = LINK | {"frame": {"symbols": 8}, "channel": "awgn", "snr_db": 0}  # one is padding
    p = q(math.sqrt(2))
    expected = 1 - (1 - p) ** 7 - 7 * p * (1 - p) ** 6
    assert_agrees(run(30_000, **scenario, code="hamming").metrics["fer"], expected)


@pytest.mark.parametrize(("modulation", "snr"), [("bpsk", 2), ("qpsk", 1), ("square", 1)])
def test_a_soft_repetition_code_doubles_the_snr(twins, modulation, snr):
    scenario = {"protocol": "direct", "channel": "awgn", "snr_db": 0, "code": "twice"}
    point = run(4000, **scenario, modulation=modulation)
    assert_agrees(point.metrics["ber"], q(math.sqrt(2 * snr)))


def test_a_code_passes_pilots_and_relays_that_decode(load):
    load("hamming")
    scenario = {"modulation": "d8psk", "channel": "awgn", "protocol": "multi-hop"}
    scenario |= {"relay": "detect", "code": {"type": "hamming", "relays_decode": True}}
    assert run(32, **scenario, snr_db=40).metrics["ber"].value == 0
    noisy = run(256, **scenario, snr_db=18).nodes["R1"]
    assert 0 < noisy["ber"].value < noisy["ser"].value / 3


def test_a_power_rule_counts_as_fixed_shares_do(load):
    load("inversion")
    network = {"links": [{"between": ["R1", "D"], "gain_db": -10}]}
    scenario = {"protocol": "multi-hop", "relay": "detect", "network": network}
    fixed = {"type": "fixed", "shares": {"S": 1 / 11, "R1": 10 / 11}}
    assert run(64, **scenario, power="inversion").nodes == run(64, **scenario, power=fixed).nodes


@pytest.mark.parametrize("name", ["weibull", "star", "uncorrectable"])
def test_the_manuals_first_examples_are_short(examples, name):
    assert len(examples[name].splitlines()) <= 40


def test_importance_sampling_of_other_links_leaves_a_plugin_channel_as_it_is(load):
    load("weibull")
    links = [{"between": ["S", "R1"], "channel": {"type": "weibull", "k": 2}}]
    scenario = LINK | {"protocol": "multi-hop", "relay": "detect", "power": "per-node"}
    scenario |= {"channel": "block", "network": {"links": links}, "sampling": "importance"}
    p = rayleigh_bpsk(10)
    assert_agrees(run(60_000, **scenario, snr_db=10).metrics["ber"], 2 * p * (1 - p))
