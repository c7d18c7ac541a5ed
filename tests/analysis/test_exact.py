"""The exact results, against independent values and against the simulator."""

import math

import numpy as np
import pytest
from running import assert_agrees, run
from scipy.special import ndtr

import netrelay
from netrelay.plugin import AmplifyingHarvester, Channel, register

VARIABLE = {"type": "amplify", "gain": "variable"}
REPEAT = {"type": "one-way", "source_repeats": True}
TWO_PHASE = {"type": "two-way", "variant": "two-phase"}
CONVENTIONAL = {"type": "wdfdc", "memory": 1}
RICE = {"type": "block", "k_factor_db": 4}


def ideal(rate=1):
    return {"type": "gaussian", "rate": rate}


def nakagami(m, **more):
    return {"type": "nakagami", "m": m, **more}


def best(rule, correlation=1):
    return {"type": "best-relay", "rule": rule, "csi_correlation": correlation}


def known(detector="mrc"):
    return {"type": detector, "threshold": "known"}


def star(*relays, direct=0, m=None):
    """Each relay is the gains of its two hops in dB. `m` is of the direct link and the two hops."""
    hops = [("S", "D", direct, 0)]
    for number, (first, second) in enumerate(relays, 1):
        hops += [("S", f"R{number}", first, 1), (f"R{number}", "D", second, 2)]
    links = [
        {"between": [a, b]}
        | ({"blocked": True} if gain is None else {"gain_db": gain})
        | ({"channel": nakagami(m[kind])} if m and gain is not None else {})
        for a, b, gain, kind in hops
    ]
    return {"relays": len(relays), "links": links}


def antennas(count):
    return {"relays": 0, "nodes": {"D": {"antennas": count}}}


def exchange(a_db=0):
    return {"relays": 1, "links": [{"between": ["A", "R1"], "gain_db": a_db}]}


def system(snr_db, modulation, network=None, protocol="one-way", relay="selective", **more):
    scenario = {"snr_db": snr_db, "power": "per-node", "channel": "block", "relay": relay}
    scenario |= {"modulation": modulation, "protocol": protocol, "network": network or star()}
    if isinstance(modulation, str):
        scenario |= {"frame": {"symbols": 4}}
        scenario |= {} if "FSK" in modulation else {"detector": known()}
    return scenario | more


def analysed(scenario):
    return netrelay.analyze(scenario).points[0]


EQUAL = 0, 0
ONE, THREE = star(EQUAL), star(*[EQUAL] * 3, direct=None)
HOP, TWO = star(EQUAL, direct=None), star(EQUAL, EQUAL)
ALIGNED = {"type": "awgn", "random_phase": False}

# Closed forms and integrals from an independent implementation, each checked there against a
# simulation of its own.
REFERENCE = [
    ("outage", 3.112801e-02, system(15, ideal())),
    ("outage", 9.986575e-03, system(15, ideal(), ONE, relay=VARIABLE)),
    ("outage", 2.767393e-02, system(15, ideal(), star((6, 0)), relay="detect")),
    ("outage", 8.680726e-04, system(20, ideal(), ONE, REPEAT)),
    ("outage", 7.056031e-04, system(16, ideal(), ONE, "incremental", VARIABLE)),
    ("throughput", 1.173101, system(8, ideal(2), ONE, "incremental", VARIABLE)),
    ("outage", 5.530925e-03, system(12, ideal(), ONE, "incremental")),
    ("outage", 3.619493e-02, system(10, ideal(), star(EQUAL, m=[1, 2, 3]), relay=VARIABLE)),
    ("ergodic_rate", 2.906515, system(10, ideal())),
    ("ergodic_rate", 2.140628, system(10, ideal(), star((6, 6)), relay=VARIABLE)),
    ("ergodic_rate", 2.050342, system(10, ideal(), star((6, 6)), relay="detect")),
    ("ergodic_rate", 1.988382, system(10, ideal(), ONE, REPEAT)),
    ("outage", 7.464431e-04, system(18, ideal(), THREE, best("max-min"), "detect")),
    ("outage", 6.129332e-02, system(15, ideal(), THREE, best("max-min", 0.9), "detect")),
    ("ergodic_rate", 1.561354, system(10, ideal(), THREE, best("max-min"), "detect")),
    (
        "outage",
        5.527202e-02,
        system(12, ideal(), star(*[(0, 10)] * 3, direct=None), best("partial", 0.9), "detect"),
    ),
    ("outage", 1.092375e-02, system(12, ideal(), TWO, best("reactive"))),
    ("outage", 2.215763e-02, system(15, ideal(), THREE, best("reactive", 0.9))),
    ("outage", 1.111295e-02, system(12, ideal(), TWO, best("best-snr"), VARIABLE)),
    ("ber", 7.650906e-03, system(10, "BPSK", THREE, best("max-min"), VARIABLE)),
    ("ber", 3.627857e-03, system(12, "4QAM", star(*[EQUAL] * 3), best("partial", 0.9), VARIABLE)),
    ("ber", 1.857970e-02, system(20, "16QAM")),
    ("ser", 2.865883e-02, system(25, "64QAM", channel=nakagami(2))),
    ("ber", 3.571380e-02, system(20, "16QAM", channel=nakagami(0.7))),
    ("ber", 5.097541e-04, system(22, "16QAM", antennas(2))),
    ("ber", 2.972875e-03, system(10, "BPSK", antennas(2), detector="sc")),
    ("ber", 2.070402e-03, system(10, "BPSK", antennas(2), detector="egc")),
    ("ber", 1.463733e-02, system(20, "4QAM", impairments={"csi_error": 0.02})),
    ("ser", 7.196962e-03, system(25, "16QAM", antennas(2), impairments={"csi_error": 0.01})),
    ("ser", 1.794142e-02, system(18, "16QAM", ONE)),
    ("ber", 6.193007e-03, system(18, "16QAM", ONE, relay=VARIABLE)),
    ("ber", 2.928656e-04, system(9, "BPSK", star(EQUAL, EQUAL, m=[1, 2, 2]), relay=VARIABLE)),
    ("ser", 8.339619e-02, system(25, "16QAM", HOP, relay="amplify")),
    ("ber", 7.108327e-03, system(10, "BPSK", ONE, relay=VARIABLE, detector="sc")),
    ("ber", 5.063013e-03, system(10, "BPSK", ONE, relay=VARIABLE, detector="egc")),
    ("A.outage", 9.762134e-02, system(20, ideal(), exchange(), TWO_PHASE, VARIABLE)),
    ("A.ber", 1.305518e-02, system(20, "4QAM", exchange(3), TWO_PHASE, VARIABLE)),
    ("A.ber", 2.126747e-02, system(20, "BPSK", exchange(), TWO_PHASE, "amplify")),
    ("A.ber", 5.953615e-03, system(6, "BPSK", exchange(), TWO_PHASE, "detect", channel=ALIGNED)),
    ("R1.ber", 1.523966e-02, system(15, "BPSK", exchange(), TWO_PHASE, "detect")),
    ("A.ber", 2.005721e-02, system(15, "BPSK", exchange(), TWO_PHASE, "detect")),
    (
        "ber",
        4.232843e-03,
        system(10, "BPSK", star(EQUAL, EQUAL, direct=None), "alamouti", frame={"symbols": 2}),
    ),
    ("ber", 1.800139e-02, system(8, "4QAM", TWO, "alamouti", frame={"symbols": 10})),
    ("ber", 5.771434e-02, system(15, "BFSK", HOP, "multi-hop", "detect")),
    (
        "ber",
        1.583289e-02,
        system(20, "DQPSK", detector=CONVENTIONAL, impairments={"carrier_offset": 0.05})
        | {"channel": {"type": "clarke", "doppler": 0.01}},
    ),
    (
        "outage",
        2.260504e-02,
        system(25, ideal(2), HOP, relay=VARIABLE, channel=nakagami(2), impairments={"evm": 0.1}),
    ),
]


@pytest.mark.parametrize(("name", "value", "scenario"), REFERENCE)
def test_reference_values(name, value, scenario):
    node, _, metric = name.rpartition(".")
    exact = analysed(scenario).rates(node or None)[f"{metric}_exact"]
    assert exact.value == pytest.approx(value, rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("scenario", "ber"),
    [
        (system(17, "BPSK", channel="awgn"), ndtr(-math.sqrt(2 * 10**1.7))),
        (system(17, "DBPSK", channel="awgn"), math.exp(-(10**1.7)) / 2),
        (system(20, "BFSK", channel="awgn"), math.exp(-50) / 2),
        (system(100, "DBPSK", channel=nakagami(2)), (1 + 1e10 / 2) ** -2 / 2),
        (system(100, "QPSK"), 0.5e-10),
        (system(-60, "QPSK"), (1 - math.sqrt(1e-6 / (2 + 1e-6))) / 2),
    ],
)
def test_closed_forms_far_into_the_tails(scenario, ber):
    assert analysed(scenario).metrics["ber_exact"].value == pytest.approx(ber, rel=1e-6, abs=0)


UNEQUAL = (3, -2), (-1, 4)
APART, BESIDE = star(*UNEQUAL, direct=None), star(*UNEQUAL, direct=-3)
FAST = {"type": "clarke", "doppler": 0.45}
SIMULATED = {
    "selective relays": system(6, ideal(0.7), BESIDE, channel=RICE),
    "incremental": system(3, ideal(1.5), BESIDE, "incremental", "amplify"),
    "incremental, must decode": system(3, ideal(), star((3, -2)), "incremental", "detect"),
    "repeats": system(4, ideal(0.6), BESIDE, REPEAT, channel=nakagami(1.5, per="phase")),
    "max-min": system(6, ideal(), BESIDE, best("max-min"), channel=nakagami(0.8)),
    "max-min, must decode": system(6, ideal(), BESIDE, best("max-min"), "detect"),
    "max-min, outdated": system(8, ideal(), APART, best("max-min", 0.7), "detect"),
    "max-min, fixed gain": system(8, "8PSK", APART, best("max-min"), "amplify"),
    "partial": system(6, ideal(), BESIDE, best("partial", 0.6)),
    "reactive": system(6, ideal(), APART, best("reactive", 0.8)),
    "reactive, real frames": system(12, "16QAM", BESIDE, best("reactive", 0.9)),
    "four phases": system(
        10, ideal(0.5), exchange(4), {"type": "two-way", "variant": "P5"}, VARIABLE
    ),
    "analog coding": system(15, ideal(), exchange(4), TWO_PHASE, "amplify", power="equal"),
    "network coding": system(8, "BPSK", exchange(4), TWO_PHASE, "detect", power="equal"),
    "network coding, no fading": system(
        2, "BPSK", exchange(2), TWO_PHASE, "detect", channel="awgn"
    ),
    "alamouti": system(10, "16QAM", APART, "alamouti", channel=RICE),
    "distortion": system(12, "16QAM", BESIDE, relay=VARIABLE, impairments={"evm": 0.2}),
    "chain": system(12, "64QAM", {"relays": 2}, "multi-hop", "detect", channel=RICE),
    "three branches": system(5, "16QAM", antennas(3), detector="egc", channel=nakagami(0.7)),
    "estimates": system(12, "16QAM", antennas(2), detector="sc", impairments={"csi_error": 0.1}),
    "tones": system(5, "8FSK", antennas(2), channel=RICE),
    "moving line of sight": system(
        12, "D8PSK", channel=FAST | {"k_factor_db": 8}, impairments={"carrier_offset": -0.03}
    ),
    "reversing fades": system(12, "DQPSK", channel=FAST, detector=CONVENTIONAL),
}


@pytest.mark.parametrize("name", SIMULATED)
def test_simulation_agrees_with_unequal_links_and_other_laws(name):
    theory, simulated = analysed(SIMULATED[name]), run(30_000, **SIMULATED[name])
    exact = [
        (node, key)
        for node in [None, *theory.nodes]
        for key in theory.rates(node)
        if "exact" in key
    ]
    assert len(exact) >= 4
    for node, key in exact:
        estimate = simulated.rates(node)[key.removesuffix("_exact")]
        assert_agrees(estimate, theory.rates(node)[key].value, resolution=0.04)


def test_a_custom_schedule_gets_the_results_of_the_protocol_that_it_is():
    phases = [
        {"node": "S", "sends": "x", "to": ["D", "R1"]},
        {"node": "R1", "sends": "x", "to": "D", "unless_acked": "D"},
    ]
    custom = {"type": "custom", "flows": {"x": {"from": "S", "to": "D"}}, "phases": phases}
    outage = analysed(system(12, ideal(), ONE, custom)).metrics["outage_exact"]
    assert outage == analysed(system(12, ideal(), ONE, "incremental")).metrics["outage_exact"]


SHADOWED = ONE | {"path_loss": {"shadowing_db": 3}}


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        (system(10, "QPSK", ONE, detector="mrc"), "threshold: known"),
        (system(10, "QPSK", ONE, relay="detect"), "mistakes meet another branch"),
        (system(10, "QPSK", ONE, relay="erasure"), "relay rule erasure"),
        (system(10, "QPSK", ONE, "incremental"), "only with ideal codes"),
        (system(10, "QPSK", impairments={"carrier_offset": 0.01}), "carrier_offset"),
        (system(10, "QPSK", channel=RICE, impairments={"csi_error": 0.1}), "Rayleigh"),
        (system(10, "QPSK", exchange(), TWO_PHASE, "detect"), "detects BPSK"),
        (system(10, "QPSK", TWO, "alamouti", channel=FAST), "still fades"),
        (system(10, "DQPSK", channel=nakagami(2), detector="wdfdc"), "memory: 1"),
        (system(10, ideal(), SHADOWED), "shadowing"),
        (system(10, ideal(), {"relays": 2}, "successive"), "interference"),
        (system(10, ideal(), exchange(), "two-way"), "network coding"),
        (system(10, ideal(), TWO, best("max-min", 0.9), VARIABLE), "outdated"),
        (system(10, ideal(), TWO, best("partial", 0.9), channel=RICE), "Rayleigh"),
        (system(10, ideal(), TWO, best("max-min"), channel="awgn"), "links that fade"),
        (
            system(10, ideal(), exchange(), TWO_PHASE, VARIABLE, channel=RICE | {"per": "phase"}),
            "same fades",
        ),
    ],
)
def test_what_is_not_covered_gets_a_reason_and_no_value(scenario, reason):
    point = analysed(scenario)
    assert not [name for name in point.metrics if name.endswith("_exact")]
    assert reason in " ".join(point.notes)


@pytest.mark.parametrize("detector", ["wdfdc", "nmld"])
@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"channel": nakagami(2)}, "Gaussian fading"),
        ({"network": star(EQUAL, m=[1, 1, 3])}, "Gaussian fading"),
        ({"channel": {"type": "block", "per": "phase"}}, "afresh"),
        ({"impairments": {"evm": 0.1}}, "impairments"),
        ({"protocol": best("max-min"), "network": TWO}, "scheduler"),
        ({"protocol": REPEAT}, "scheduler"),
    ],
)
def test_the_papers_formulas_keep_to_their_assumptions(detector, change, reason):
    point = analysed(system(10, "DQPSK", ONE, detector=detector) | change)
    names = [name for node in [None, *point.nodes] for name in point.rates(node)]
    assert set(names) <= {"operations", "epsilon"}  # which describe the detector alone
    assert reason in " ".join(point.notes)


def test_a_code_leaves_only_the_symbol_error_rate():
    point = analysed(system(10, "16QAM", code="convolutional", frame={"symbols": 40}))
    assert list(point.metrics) == ["ser_exact"]


def test_a_plot_is_told_which_metric_has_a_formula():
    point = analysed(system(10, ideal(), THREE, best("max-min", 0.9), "detect"))
    assert "no exact ergodic rate" in point.gaps("ergodic_rate")[0]
    assert point.gaps("outage") == []


def test_a_plugin_is_never_taken_for_the_part_that_it_resembles():
    @register
    class Steady(Channel):
        name = "steady"

        def gains(self, times, random):
            return np.exp(2j * np.pi * random.uniform())

    @register
    class Harvesting(AmplifyingHarvester):
        name = "harvesting"

        def harvest(self, received):
            return 0.5, 0.5 * received

    for scenario, name in [
        (system(10, "QPSK", channel="steady"), "steady"),
        (system(10, "DQPSK", channel="steady", detector="wdfdc"), "steady"),
        (system(10, ideal(), HOP, relay="harvesting"), "harvesting"),
    ]:
        point = analysed(scenario)
        assert not [key for key in point.metrics if key.startswith(("ber", "ser", "outage"))]
        assert name in point.notes[0]
