"""Lu and Mow's system. Every statistical comparison has a false-alarm rate of 1e-5."""

import numpy as np
import pytest
from running import assert_agrees, assert_mean, counts, recorded, run, samples_of, system_of
from scipy import stats
from scipy.special import ndtr

import netrelay
from netrelay.engine.simulation import Simulation

PAPER = {
    "power": "per-node",
    "channel": "block",
    "relay": "detect",
    "detector": "nmld",
    "frame": {"symbols": 7},
}
GDM_8 = {"modulation": {"type": "gdm", "block": 8}, "frame": {"symbols": 15}}
GENIES = {"relays": 3, "nodes": {"R1": {"relay": "genie"}, "R2": {"relay": "genie"}}}
KNOWN_RIGHT = {"relay": "genie", "detector": {"type": "nmld", "relay_error_rates": "actual"}}


def links(**gains_db):
    return [{"between": ends.split("_"), "gain_db": gain} for ends, gain in gains_db.items()]


# SER and its standard error from an independent implementation.
@pytest.mark.parametrize(
    ("changes", "ser", "stderr"),
    [
        ({"snr_db": 10, "modulation": {"order": 2}}, 0.014597, 4.8e-05),
        ({"detector": "amld"}, 0.0016564, 7e-06),
        ({"detector": "pld", "modulation": {"order": 8}}, 0.015519, 7.8e-05),
        ({"detector": "mrc"}, 0.0093799, 4.2e-05),
        (
            {"snr_db": 15, "detector": "amld", "modulation": "psk", "frame": {"symbols": 8}},
            0.0037135,
            1.2e-05,
        ),
        ({"snr_db": 15, **GDM_8}, 0.0087596, 4.5e-05),
        (
            {
                "snr_db": 12,
                "detector": "pld",
                **GDM_8,
                "network": {"relays": 2, "links": links(S_D=-3, S_R1=8, R2_D=5)},
            },
            0.010322,
            7.3e-05,
        ),
        ({"snr_db": 12, "detector": "amld", "network": GENIES}, 0.0027727, 2.5e-05),
        (
            {
                "snr_db": 12,
                "detector": {"type": "amld", "relay_error_rates": "actual"},
                "network": GENIES,
            },
            0.0013712,
            1.8e-05,
        ),
        ({"snr_db": 15, "protocol": {"branches": [["R1", "R2"], ["R3", "R4"]]}}, 0.008975, 5e-05),
    ],
)
@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_reference_error_rates(changes, ser, stderr, sampling):
    point = run(600_000 if sampling == "plain" else 300_000, **PAPER | changes, sampling=sampling)
    assert_agrees(point.metrics["ser"], ser, stderr)


@pytest.mark.parametrize(
    ("modulation", "channel", "symbols"),
    [
        ({"type": "gdm", "block": 5, "normal_power": 0.6, "order": 8}, "block", 13),
        ({"type": "gdm", "block": 30}, "block", 9),
        ({"type": "gdm", "block": 16}, {"doppler": 0.04}, 40),
        ({"type": "psk", "order": 32}, {"doppler": 0.2}, 60),
        ({"type": "dpsk", "order": 64}, "block", 3),
    ],
)
def test_one_link_has_its_exact_ser(modulation, channel, symbols):
    scenario = PAPER | {"protocol": "direct", "modulation": modulation, "channel": channel}
    scenario["frame"] = {"symbols": symbols}
    exact = netrelay.analyze(scenario).points[0].metrics["ser_link"].value
    assert_agrees(run(200_000, **scenario).metrics["ser"], exact, resolution=0.015)


def test_blocks_of_one_are_dpsk():
    blocks = run(2000, **PAPER, modulation={"type": "gdm", "block": 1})
    assert blocks.nodes == run(2000, **PAPER).nodes


def test_whole_blocks_spend_unit_power():
    events, _ = recorded(**PAPER | GDM_8)
    power = np.abs(samples_of(events, "R1", 2)) ** 2
    assert power.mean() == pytest.approx(1)
    assert power[0, 1] == pytest.approx(0.82938, abs=1e-5)


def test_a_normal_power_that_starves_the_reference_is_refused():
    with pytest.raises(netrelay.InputError, match=r"normal_power: .* less than 1\.25"):
        system_of(**PAPER, modulation={"type": "gdm", "block": 5, "normal_power": 1.25})


def test_the_assumed_error_rate_folds_in_every_hop_before_the_last():
    chain = {"protocol": {"branches": [["R1", "R2"]]}, "network": {"links": links(R1_R2=-10)}}
    first, second = (system_of(**PAPER).modulation.assumed_ser(snr) for snr in (100, 10))
    _, branch = system_of(**PAPER | chain).branches["D", "a"]
    assert branch.nominal_ser == pytest.approx(first + second - first * second * 4 / 3)


def test_silence_under_the_nmld_beats_forwarding_errors():
    network = {"relays": 2, "links": links(R1_D=10, R2_D=10)}
    detector = {"type": "nmld", "relay_error_rates": "actual"}
    scenario = PAPER | GDM_8 | {"snr_db": 12, "network": network, "detector": detector}
    selective = run(100_000, **scenario | {"relay": "selective"})
    assert selective.metrics["ser"].high < 0.7 * run(100_000, **scenario).metrics["ser"].low
    assert selective.nodes["D"]["miss"].value < 0.05


@pytest.mark.parametrize(
    "changes",
    [
        {},
        GDM_8 | {"network": {"path_loss": {"shadowing_db": 5}}},
        {"protocol": {"branches": [["R1", "R2"]]}, "channel": "clarke", "snr_db": -3},
        {"modulation": "psk", "relay": {"type": "amplify", "gain": "variable"}},
        {
            "modulation": "psk",
            "protocol": {"branches": [["R1", "R2"]]},
            "relay": {"type": "amplify", "gain": "variable"},
        },
    ],
)
def test_an_amplifying_relay_spends_its_budget(changes):
    events, _ = recorded(32768, **PAPER | {"snr_db": 3, "relay": "amplify"} | changes)
    last = events[-2]
    assert last.action == "transmit"
    assert_mean((np.abs(last.samples) ** 2).mean(axis=1), 1)


@pytest.mark.parametrize("gain", ["fixed", "variable"])
def test_coherent_amplifying_has_the_textbook_end_to_end_snr(gain):
    direct, first, second = np.random.default_rng(0).exponential([5, 20, 2.5], (10**6, 3)).T
    relayed = first * second / (second + 1 + (20 if gain == "fixed" else first))
    bers = ndtr(-np.sqrt(2 * (direct + relayed)))
    network = {"links": links(S_R1=10 * np.log10(4), R1_D=-10 * np.log10(2))}
    scenario = PAPER | {"network": network, "relay": {"type": "amplify", "gain": gain}}
    point = run(
        500_000, **scenario, snr_db=10 * np.log10(5), modulation={"type": "psk", "order": 2}
    )
    assert_agrees(point.metrics["ber"], bers.mean(), bers.std() / 1000, resolution=0.01)


@pytest.mark.parametrize("detector", ["mrc", {"type": "wdfdc", "memory": 1}])
def test_differential_amplifying_matches_a_numpy_twin(detector):
    rng, frames, snr = np.random.default_rng(0), 10**6, 10.0

    def gaussians(columns):
        return rng.normal(0, 0.5**0.5, (frames, 2 * columns)).view(complex)

    def link(signal):
        return np.sqrt(snr) * gaussians(1) * signal + gaussians(2)

    direct, relayed = link(1), link(link(1) / np.sqrt(snr + 1))
    noise = 1 + snr / (snr + 1)
    # WDFDC also scales each branch by its one tap, SNR / (SNR + 1).
    taps = (1, 1) if detector == "mrc" else (snr / (snr + 1), snr**2 / (snr**2 + 2 * snr + 1))
    z = (
        taps[0] * direct[:, 1] * direct[:, 0].conj()
        + taps[1] * relayed[:, 1] * relayed[:, 0].conj() / noise
    )
    wrong = z.real < 0
    scenario = PAPER | {"relay": "amplify", "detector": detector, "modulation": {"order": 2}}
    point = run(500_000, snr_db=10, **scenario)
    assert_agrees(point.metrics["ber"], wrong.mean(), wrong.std() / 1000)


@pytest.mark.parametrize("detector", ["nmld", "amld", "pld"])
@pytest.mark.parametrize("relay", ["selective", "amplify"])
@pytest.mark.parametrize("modulation", [{"type": "gdm", "block": 3}, "psk"])
def test_stride_and_batch_size_change_no_count(detector, relay, modulation):
    changes = {"detector": detector, "relay": relay, "modulation": modulation, "channel": "clarke"}
    system = system_of(**PAPER | changes, snr_db=8, protocol={"branches": [["R1", "R2"], ["R3"]]})
    assert counts(Simulation(system, 1, 48).run(0, 90)) == counts(Simulation(system).run(0, 90))


def test_weighted_intervals_cover_an_exact_rate_of_2e_8():
    """A coverage of 93% fails this with probability 1e-5."""
    scenario = (
        PAPER | KNOWN_RIGHT | {"snr_db": 30, "network": {"relays": 2}, "sampling": "importance"}
    )
    points = netrelay.simulate(scenario | {"sweep": {"seed": range(100)}}).points
    rates, exact = [point.metrics["ser"] for point in points], 1.9490717e-08
    assert sum(r.low <= exact <= r.high for r in rates) >= stats.binom.ppf(1e-5, 100, 0.93)
    assert_mean([rate.value for rate in rates], exact)
    assert all(point.stopped == "precision" and not point.warnings for point in points)


@pytest.mark.parametrize(
    "changes",
    [
        {"channel": {"type": "block", "k_factor_db": 5}, "snr_db": 14},
        {"network": {"path_loss": {"shadowing_db": 6}}, "report": {"ber_by_position": True}},
        {"protocol": "two-way", "relay": "selective", "detector": "wdfdc"},
        {"protocol": netrelay.load("incremental").data["protocol"]},
    ],
)
def test_weights_leave_every_rate_unbiased(changes):
    plain = run(300_000, **PAPER | changes)
    weighted = run(200_000, **PAPER | changes, sampling="importance", seed=1)
    pairs = [
        (weighted.rates(n)[k], rate) for n in (None, "R1") for k, rate in plain.rates(n).items()
    ]
    pairs += zip(weighted.ber_by_position or (), plain.ber_by_position or (), strict=True)
    for rate, reference in pairs:
        assert_agrees(rate, reference.value, reference.stderr, resolution=0.05)


def test_a_short_weighted_run_warns_that_few_frames_carry_it():
    point = run(2000, **PAPER, snr_db=40, network={"relays": 3}, sampling="importance")
    assert "frames carry this estimate" in point.warnings[0]
