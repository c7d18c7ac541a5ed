"""Selection, superposition and space-time coding with real symbols.

References are averages of the exact conditional error rate over NumPy's own fades, or plain NumPy
twins. Each comparison raises a false alarm with probability 1e-5.
"""

import numpy as np
import pytest
from running import assert_agrees, counts, run, system_of
from scipy.special import ndtr

import netrelay
from netrelay.engine.simulation import Simulation
from netrelay.network.protocols.custom import as_custom

FRAMES, SNR_DB, SYMBOLS = 40_000, 4, 4
SNR = 10 ** (SNR_DB / 10)
BPSK = {"modulation": "BPSK", "channel": "block", "power": "per-node", "snr_db": SNR_DB}
BPSK |= {"frame": {"symbols": SYMBOLS}, "detector": {"threshold": "known"}}
VARIABLE = {"type": "amplify", "gain": "variable"}
TWO_PHASE = {"type": "two-way", "variant": "two-phase"}
NO_DIRECT = {"relays": 2, "links": [{"between": ["S", "D"], "blocked": True}]}
RNG = np.random.default_rng(2)
SD, SR, RD, SR2, RD2 = SNR * RNG.exponential(size=(5, 4 * FRAMES))


def ber(snr):
    return ndtr(-np.sqrt(2 * snr))


def whole(snr):
    """The chance that a relay has every symbol right."""
    return (1 - ber(snr)) ** SYMBOLS


def amplified(first, second):
    return first * second / (first + second + 1)


def either_relay(neither, first, second, both):
    p, q = whole(SR), whole(SR2)
    return (1 - p) * (1 - q) * neither + p * (1 - q) * first + (1 - p) * q * second + p * q * both


CASES = {
    "checksum": (
        {"relay": {"type": "selective", "per": "frame"}},
        whole(SR) * ber(SD + RD) + (1 - whole(SR)) * ber(SD),
    ),
    "repeat": (
        {"protocol": {"source_repeats": True}},
        whole(SR) * ber(SD + RD) + (1 - whole(SR)) * ber(2 * SD),
    ),
    "reactive": (
        {"protocol": {"type": "best-relay", "rule": "reactive"}},
        either_relay(*map(ber, (SD, SD + RD, SD + RD2, SD + np.maximum(RD, RD2)))),
    ),
    "best-snr": (
        {"protocol": {"type": "best-relay", "rule": "best-snr"}, "relay": VARIABLE},
        ber(SD + np.maximum(amplified(SR, RD), amplified(SR2, RD2))),
    ),
    "alamouti": (
        {"protocol": "alamouti"},
        either_relay(*map(ber, (SD, SD + RD, SD + RD2, SD + RD + RD2))),
    ),
    "alamouti to two antennas, alone": (
        {"protocol": "alamouti", "relay": "genie", "snr_db": SNR_DB - 6}
        | {"network": NO_DIRECT | {"nodes": {"D": {"antennas": 2}}}},
        ber((SR + RD + SR2 + RD2) / 10**0.6),
    ),
    "analog coding": ({"protocol": TWO_PHASE, "relay": VARIABLE}, ber(SR * RD / (2 * SR + RD + 1))),
    "analog coding at a fixed gain": (
        {"protocol": TWO_PHASE, "relay": "amplify"},
        ber(SR * RD / (SR + 2 * SNR + 1)),
    ),
}


def assert_same_mean(estimate, per_frame):
    assert_agrees(estimate, np.mean(per_frame), np.std(per_frame) / np.sqrt(len(per_frame)))


@pytest.mark.parametrize("name", CASES)
def test_bit_error_rate(name):
    scenario, per_frame = CASES[name]
    assert_same_mean(run(FRAMES, **BPSK | scenario).metrics["ber"], per_frame)


def test_physical_layer_coding_of_qpsk_against_a_twin():
    def gaussians():
        return RNG.normal(size=(FRAMES, 2)) @ [1, 1j] / np.sqrt(2)

    points, (a, b) = 1j ** np.arange(4), RNG.integers(4, size=(2, FRAMES))
    of_a, of_b = 3 * gaussians(), 3 * gaussians()
    heard = of_a * points[a] + of_b * points[b] + gaussians()
    pairs = of_a[:, None, None] * points[:, None] + of_b[:, None, None] * points
    nearest = np.abs(heard[:, None, None] - pairs).reshape(FRAMES, -1).argmin(axis=1)
    coded = (nearest // 4 + nearest % 4) % 4
    at_a = np.round(np.angle((of_a * points[coded] + gaussians()) / of_a) / (np.pi / 2))
    scenario = {"modulation": "QPSK", "snr_db": 10 * np.log10(9), "relay": "detect"}
    nodes = run(FRAMES, **BPSK | scenario, protocol=TWO_PHASE).nodes
    assert_same_mean(nodes["R1"]["ser"], coded != (a + b) % 4)
    assert_same_mean(nodes["A"]["ser"], (at_a - a) % 4 != b)


def test_selection_works_with_differential_detection():
    """DBPSK errs with exp(-SNR) / 2, and the relay is chosen by its weaker hop."""
    scenario = {"modulation": "DBPSK", "detector": {"memory": 1}, "relay": "detect"}
    point = run(FRAMES, **BPSK | scenario, protocol="best-relay", network=NO_DIRECT)
    first_wins = np.minimum(SR, RD) > np.minimum(SR2, RD2)
    p, q = (np.exp(-np.where(first_wins, *pair)) / 2 for pair in ((SR, SR2), (RD, RD2)))
    assert_same_mean(point.metrics["ber"], p + q - 2 * p * q)
    assert_agrees(point.nodes["R1"]["chosen"], 0.5)
    assert point.nodes["R1"]["chosen"].value + point.nodes["R2"]["chosen"].value == pytest.approx(1)


def test_gains_that_say_nothing_make_the_choice_a_toss():
    protocol = {"type": "best-relay", "rule": "best-snr", "csi_correlation": 0}
    point = run(FRAMES, **BPSK, protocol=protocol, relay=VARIABLE)
    assert_same_mean(point.metrics["ber"], ber(SD + amplified(SR, RD)))


def test_incremental_relaying_asks_exactly_when_the_direct_frame_is_wrong():
    point = run(FRAMES, **BPSK, protocol="incremental")
    assert_same_mean(point.metrics["skipped"], whole(SD))


@pytest.mark.parametrize(
    "scenario",
    [
        *(CASES[name][0] for name in ("repeat", "reactive", "alamouti", "analog coding")),
        {"protocol": TWO_PHASE, "relay": "selective", "modulation": "16QAM"},
        {"protocol": "incremental", "network": {"relays": 2}},
    ],
)
def test_counts_depend_on_neither_stride_nor_batch_nor_who_wrote_the_schedule(scenario):
    scenario = BPSK | {"channel": "clarke", "frame": {"symbols": 20}} | scenario
    system = system_of(**scenario)
    written = system_of(**scenario | {"protocol": as_custom(system.plan.schedule)})
    assert counts(Simulation(system, 3, 16).run(5, 40)) == counts(Simulation(written).run(5, 40))


@pytest.mark.parametrize(
    ("scenario", "cure"),
    [
        ({"protocol": TWO_PHASE}, "use modulation: psk"),
        ({"protocol": "alamouti"}, "use modulation: psk"),
        (BPSK | {"protocol": "alamouti", "frame": {"symbols": 3}}, "even number"),
        (BPSK | {"protocol": "alamouti", "relay": "amplify"}, "rule that detects"),
        (BPSK | {"protocol": TWO_PHASE, "relay": "erasure"}, "use selective or detect"),
        (BPSK | {"protocol": TWO_PHASE, "code": "rsc"}, "relays_decode: false"),
        ({"protocol": "best-relay", "network": {"relays": 0}}, "add one"),
    ],
)
def test_what_cannot_work_is_refused_with_a_cure(scenario, cure):
    with pytest.raises(netrelay.InputError, match=cure):
        netrelay.load(scenario)


@pytest.mark.parametrize(
    ("second", "said"),
    [({"scheduled": True}, "no scheduler"), ({"alamouti": 1}, "the other half")],
)
def test_half_a_custom_schedule_is_refused(second, said):
    phases = [
        {"node": "S", "sends": "a", "to": "R1"},
        {"node": "R1", "sends": "a", "to": "D"} | second,
    ]
    protocol = {"type": "custom", "flows": {"a": {"from": "S", "to": "D"}}, "phases": phases}
    with pytest.raises(netrelay.InputError, match=said):
        netrelay.load({"protocol": protocol})
