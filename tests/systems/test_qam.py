"""QAM and the three combiners. Every statistical comparison has a false-alarm rate of 1e-5."""

import numpy as np
import pytest
from running import Z, assert_agrees, counts, run, system_of
from scipy.integrate import quad
from scipy.special import erf, ndtr

import netrelay
from netrelay.engine.simulation import Simulation
from netrelay.phy.detectors.base import ChannelKnowledge
from netrelay.phy.detectors.diversity import Egc, Sc
from netrelay.phy.modulations.qam import Qam

SHORT = {"channel": "block", "power": "per-node", "frame": {"symbols": 4}}
ORDERS = [4, 16, 64, 256]
# The SNR after combining, from those of the branches along the first axis.
COMBINED = {
    "mrc": lambda snrs: snrs.sum(axis=0),
    "sc": lambda snrs: snrs.max(axis=0),
    "egc": lambda snrs: np.sqrt(snrs).sum(axis=0) ** 2 / len(snrs),
}


def without_fading(order, snr):
    """The BER and SER of QAM, from the chance that one axis takes level i for level j."""
    levels = np.arange(round(order**0.5))
    half_distance = np.sqrt(3 * np.asarray(snr)[..., None, None] / (order - 1))  # in deviations
    edges = np.r_[-1e9, 2 * levels[:-1] + 1, 1e9] - 2 * levels[:, None]
    chances = np.diff(ndtr(half_distance * edges))
    gray = levels ^ levels >> 1
    wrong_bits = np.bitwise_count(gray[:, None] ^ gray)
    ber = (chances * wrong_bits).sum(axis=-1).mean(axis=-1) / np.log2(len(levels))
    axis_error = (chances * (wrong_bits > 0)).sum(axis=-1).mean(axis=-1)
    return np.array([ber, axis_error * (2 - axis_error)])


def in_rayleigh(order, snr, metric=0):
    def integrand(log_power):
        power = np.exp(log_power)
        return without_fading(order, snr * power)[metric] * np.exp(-power) * power

    return quad(integrand, -40, 4, epsabs=0, points=[-np.log(snr)])[0]


def antennas(count):
    nodes = {"S": {"role": "source"}, "D": {"role": "destination", "antennas": count}}
    return {"protocol": "direct", "network": {"nodes": nodes}}


@pytest.mark.parametrize("order", ORDERS)
def test_neighbours_differ_in_one_bit_and_the_energy_is_one(order):
    qam = Qam(order=order)
    distances = np.abs(np.subtract.outer(qam.points, qam.points))
    first, second = np.nonzero(np.isclose(distances, 2 * qam.half_distance))
    side = round(order**0.5)
    assert len(first) == 4 * side * (side - 1)
    assert (np.bitwise_count(first ^ first >> 1 ^ second ^ second >> 1) == 1).all()
    assert np.mean(np.abs(qam.points) ** 2) == pytest.approx(1)


@pytest.mark.parametrize("word", ["16QAM", "16-QAM", "qam16", "QAM-16", "qam"])
def test_the_usual_names(word):
    settings = netrelay.load({"modulation": word}).points[0].settings
    assert (settings.modulation.describe(), settings.detector.name) == ("16-QAM", "mrc")


@pytest.mark.parametrize(("order", "snr_db"), [(4, 5), (16, 11), (64, 18), (256, 23)])
def test_without_fading(order, snr_db):
    modulation = {"type": "qam", "order": order}
    point = run(2048, protocol="direct", channel="awgn", modulation=modulation, snr_db=snr_db)
    for name, rate in zip(("ber", "ser"), without_fading(order, 10 ** (snr_db / 10)), strict=True):
        assert_agrees(point.metrics[name], rate)


@pytest.mark.parametrize("snr", [0.1, 100, 1e12])
@pytest.mark.parametrize("order", [4, 256])
def test_the_ser_that_relays_are_assumed_to_have(order, snr):
    expected = in_rayleigh(order, snr, metric=1)
    assert Qam(order=order).assumed_ser(snr) == pytest.approx(expected, rel=1e-5, abs=0)


def test_importance_sampling_reaches_a_rare_rate():
    point = run(
        20_000, **SHORT, protocol="direct", modulation="64QAM", snr_db=90, sampling="importance"
    )
    assert_agrees(point.metrics["ber"], in_rayleigh(64, 1e9))


@pytest.mark.parametrize(
    ("detector", "count", "shortfall"),
    [
        ("sc", 2, lambda g: 1 - 2 * np.sqrt(g / (1 + g)) + np.sqrt(g / (2 + g))),
        ("egc", 2, lambda g: 1 - np.sqrt(1 - 1 / (1 + g) ** 2)),
        ("mrc", 2, lambda g: 1 - np.sqrt(g / (1 + g)) * (1 + 1 / (2 + 2 * g))),
        ("egc", 1, lambda g: 1 - np.sqrt(g / (1 + g))),
    ],
)
@pytest.mark.parametrize(("modulation", "bits"), [("BPSK", 1), ("4QAM", 2)])
def test_combining_antennas(detector, count, shortfall, modulation, bits):
    """Twice the BER of binary signalling in Rayleigh fading, at g for each bit and antenna."""
    scenario = SHORT | antennas(count) | {"modulation": modulation, "detector": detector}
    ber = run(150_000, **scenario, snr_db=4).metrics["ber"]
    assert_agrees(ber, shortfall(10**0.4 / bits) / 2, resolution=0.015)


@pytest.mark.parametrize("gain", ["fixed", "variable"])
@pytest.mark.parametrize("detector", COMBINED)
def test_combining_through_an_amplifying_relay(detector, gain):
    """The truth is the BER without fading, averaged over fades drawn here."""
    snr = 10**1.4
    direct, first, second = np.random.default_rng(1).exponential(snr, (3, 30_000))
    relayed = first * second / (second + (first if gain == "variable" else snr) + 1)
    bers = without_fading(16, COMBINED[detector](np.array([direct, relayed])))[0]
    relay = {"type": "amplify", "gain": gain}
    point = run(50_000, **SHORT, modulation="16QAM", detector=detector, relay=relay, snr_db=14)
    assert_agrees(point.metrics["ber"], bers.mean(), bers.std() / len(bers) ** 0.5)


@pytest.mark.parametrize("modulation", ["QPSK", "4QAM"])
@pytest.mark.parametrize("detector", COMBINED)
def test_a_silent_relay_is_left_out_of_the_combiner(detector, modulation):
    direct, first, second = np.random.default_rng(2).exponential(10**0.4, (3, 40_000))
    silent = without_fading(4, first)[1]
    both = without_fading(4, COMBINED[detector](np.array([direct, second])))[0]
    bers = silent * without_fading(4, direct)[0] + (1 - silent) * both
    detector = {"type": detector, "threshold": "known"}
    point = run(50_000, **SHORT, modulation=modulation, detector=detector, snr_db=4)
    assert_agrees(point.metrics["ber"], bers.mean(), bers.std() / len(bers) ** 0.5)


@pytest.mark.parametrize("detector", ["sc", "egc"])
def test_combining_ideal_codes(detector):
    """The outage of two antennas, at a threshold of t times their mean SNR."""
    t = 0.1
    equal_gain = 1 - np.exp(-2 * t) - np.sqrt(np.pi * t) * np.exp(-t) * erf(np.sqrt(t))
    scenario = antennas(2) | {"channel": "block", "modulation": "gaussian", "snr_db": 10}
    outage = run(400_000, **scenario, detector=detector).metrics["outage"]
    assert_agrees(outage, (1 - np.exp(-t)) ** 2 if detector == "sc" else equal_gain)


@pytest.mark.parametrize("detector", [Sc(), Egc()])
def test_a_combiner_gives_true_log_likelihoods(detector):
    """That needs z to have the mean e a and the variance 2 e, with e twice the combined SNR."""
    rng = np.random.default_rng(3)
    gains = rng.normal(size=(3, 2, 5, 2, 4)).astype(np.float32)
    noises = rng.uniform(1, 9, (3, 2, 5, 1, 4)).astype(np.float32)
    channel = detector.weighting(ChannelKnowledge(gains / noises, noises), [None] * 3)
    weights, believed = channel.weights, channel.noises
    snr = COMBINED[detector.name](np.square(gains).sum(axis=3, keepdims=True) / noises)
    for half_energy in weights * gains, weights**2 * noises, weights**2 * np.array(believed):
        assert half_energy.sum(axis=(0, 3))[:, :, None] == pytest.approx(snr, rel=1e-5)


@pytest.mark.parametrize("order", [16, 256])
def test_network_coding_costs_no_bits(order):
    """With a faultless relay and no direct link, each terminal has one link's BER."""
    network = {"relays": 1, "links": [{"between": ["A", "B"], "gain_db": -100}]}
    scenario = {"protocol": "two-way", "relay": "genie", "network": network, "snr_db": 20}
    point = run(30_000, **SHORT, **scenario, modulation={"type": "qam", "order": order})
    assert_agrees(point.metrics["ber"], in_rayleigh(order, 100))


CODED = {"protocol": "direct", "channel": {"doppler": 0.2}, "frame": {"symbols": 60}}


@pytest.mark.parametrize(
    "code",
    [
        {"type": "convolutional", "generators": [7, 5], "puncture": [[1, 1], [1, 0]]},
        {"type": "rsc", "feedback": 7, "forward": 5, "precoder": False},
    ],
)
def test_decoders_make_as_much_of_4qam_as_of_qpsk(code):
    """The two differ by a rotation, but only QAM reaches the decoder as LLRs."""
    qam, psk = (
        run(2048, **CODED, code=code, modulation=name, snr_db=5).metrics["ber"]
        for name in ("4QAM", "QPSK")
    )
    assert_agrees(qam, psk.value, psk.stderr, resolution=0.05)


@pytest.mark.parametrize(("order", "snr_db"), [(16, 11), (256, 20)])
def test_soft_decoding_beats_hard(order, snr_db):
    scenario = CODED | {"modulation": {"type": "qam", "order": order}, "snr_db": snr_db}
    soft, hard = (
        run(256, **scenario, code={"type": "convolutional", "decoding": kind}).metrics["ber"]
        for kind in ("soft", "hard")
    )
    assert 4 * soft.value + Z * np.hypot(4 * soft.stderr, hard.stderr) < hard.value < 0.4


@pytest.mark.parametrize("detector", COMBINED)
@pytest.mark.parametrize(
    "scenario",
    [
        {"modulation": "16QAM", "relay": {"type": "amplify", "gain": "variable"}},
        {"modulation": "16QAM", "relay": "amplify", "channel": "block"},
        {"modulation": "256QAM", "protocol": "two-way", "channel": "block"},
        {"modulation": "8PSK", "network": {"relays": 3}, "relay": "erasure"},
    ],
)
def test_stride_and_batch_size_change_no_count(detector, scenario):
    system = system_of(**scenario, detector=detector, snr_db=20, frame={"symbols": 9})
    whole = counts(Simulation(system, batch_frames=64).run(0, 40))
    assert counts(Simulation(system, 1, 48).run(0, 40)) == whole
    assert counts(Simulation(system, 4, 16).run(0, 40)) == whole


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        ({"modulation": {"type": "qam", "order": 32}}, "use 4, 16, 64 or 256"),
        ({"modulation": "qam", "detector": "nmld"}, "use detector: mrc"),
        ({"modulation": "qam", "relay": "erasure"}, "judges phase-shift keying"),
        ({"modulation": "dpsk", "detector": "sc"}, "needs each branch's gain"),
        ({"modulation": "gdm", "detector": "egc"}, "needs each branch's gain"),
    ],
)
def test_what_makes_no_sense_is_refused(scenario, reason):
    with pytest.raises(netrelay.InputError, match=reason):
        system_of(**scenario)
