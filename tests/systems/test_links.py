"""Links' own channels and impairments, from a scenario to error rates that have closed forms."""

import numpy as np
import pytest
from running import assert_agrees, counts, recorded, run, samples_of, system_of
from scipy import integrate, special, stats

import netrelay
from netrelay.core.errors import InputError
from netrelay.engine.channels import Channels
from netrelay.engine.medium import Medium
from netrelay.engine.sampling.base import Sampler
from netrelay.engine.simulation import Simulation
from netrelay.phy.lanes import Lanes
from netrelay.scenario.settings import PointSettings

COHERENT = {"modulation": "BPSK", "channel": "block", "power": "per-node", "frame": {"symbols": 8}}
DIRECT = COHERENT | {"protocol": "direct"}
RADIO = {"carrier_hz": 299_792_458, "symbol_rate_hz": 1000}  # a wavelength of 1 m
UWB = {"channel": "uwb", "modulation": "ir-uwb", "protocol": "multi-hop", "relay": "detect"}
PER_PHASE = {"type": "block", "per": "phase"}
# S says the same thing twice.
REPEAT = {
    "type": "custom",
    "flows": {"x": {"from": "S", "to": "D"}},
    "phases": [[{"node": "S", "sends": "x", "to": "D"}]] * 2,
}


def links(**own):
    """A network with one relay, from entries such as S_D={...}."""
    return {"relays": 1, "links": [{"between": ends.split("_")} | own[ends] for ends in own]}


def ber(frames, **scenario):
    return run(frames, **scenario).metrics["ber"]


def bpsk_with_mrc(*branches):
    """By Craig's form of Q, for independent Nakagami branches given as (mean SNR, m)."""

    def mgf(angle):
        return np.prod([(1 + snr / m / np.sin(angle) ** 2) ** -m for snr, m in branches])

    return integrate.quad(mgf, 0, np.pi / 2, epsabs=0)[0] / np.pi


def q(x):
    return special.ndtr(-x)


def notes(**scenario):
    return {".".join(map(str, note.key)): note.message for note in netrelay.load(scenario).notes}


@pytest.mark.parametrize(("sampling", "snr_db"), [("plain", 3), ("importance", 35)])
@pytest.mark.parametrize("m", [0.6, 2.5])
def test_bpsk_in_nakagami_fading(m, sampling, snr_db):
    channel = {"type": "nakagami", "m": m}
    found = ber(60_000, **DIRECT | {"channel": channel}, snr_db=snr_db, sampling=sampling)
    assert_agrees(found, bpsk_with_mrc((10 ** (snr_db / 10), m)), resolution=0.04)


@pytest.mark.parametrize(("sampling", "snr_db"), [("plain", 0), ("importance", 30)])
@pytest.mark.parametrize("per", ["frame", "phase"])
def test_a_repeat_brings_diversity_only_if_each_phase_has_its_own_fade(per, sampling, snr_db):
    scenario = COHERENT | {"channel": {"type": "nakagami", "m": 1.5, "per": per}}
    snr = 10 ** (snr_db / 10)
    branches = [(snr, 1.5)] * 2 if per == "phase" else [(2 * snr, 1.5)]
    found = ber(100_000, **scenario, protocol=REPEAT, snr_db=snr_db, sampling=sampling)
    assert_agrees(found, bpsk_with_mrc(*branches), resolution=0.06)


def test_a_scheduler_sees_the_fade_of_the_phase_that_opens():
    system = system_of(**COHERENT | {"channel": PER_PHASE}, protocol=REPEAT, snr_db=120)
    events, _ = recorded(**COHERENT | {"channel": PER_PHASE}, protocol=REPEAT, snr_db=120)
    medium = Medium(system, Lanes(1, 2), Sampler())
    channels = Channels(system, Lanes(1, 2), medium, Sampler())
    medium.start(0)
    met = [np.abs(samples_of(events, "D", phase)) ** 2 for phase in (1, 2)]
    assert not np.allclose(*met, rtol=0.1)
    for channels.phase in (0, 1):
        seen = channels.snr("S", "D")[0].T
        np.testing.assert_allclose(seen, met[channels.phase][: len(seen)], rtol=1e-3)


@pytest.mark.parametrize("aligned", [True, False])
def test_awgn_turns_the_signal_unless_its_phases_are_aligned(aligned):
    channel = {"type": "awgn", "random_phase": not aligned}
    events, _ = recorded(**DIRECT | {"channel": channel}, snr_db=120)
    gains = samples_of(events, "D", 1) / samples_of(events, "S", 1) / 1e6
    assert np.allclose(np.abs(gains), 1, atol=1e-4)
    assert np.allclose(gains, 1, atol=1e-4) == aligned


@pytest.mark.parametrize(("sampling", "snr_db"), [("plain", 0), ("importance", 25)])
def test_each_link_has_its_own_law(sampling, snr_db):
    network = links(S_D={"channel": "rayleigh"}, R1_D={"channel": {"type": "nakagami", "m": 2}})
    scenario = COHERENT | {"channel": "awgn", "network": network, "relay": "genie"}
    snr = 10 ** (snr_db / 10)
    found = ber(100_000, **scenario, snr_db=snr_db, sampling=sampling)
    assert_agrees(found, bpsk_with_mrc((snr, 1), (snr, 2)), resolution=0.06)


def test_importance_sampling_leaves_a_link_that_does_not_fade_as_it_is():
    network = links(S_D={"channel": "awgn", "gain_db": -30})
    found = ber(
        60_000, **COHERENT, network=network, relay="genie", snr_db=30, sampling="importance"
    )
    assert_agrees(found, bpsk_with_mrc((1000, 1), (1, 1e9)), resolution=0.06)


@pytest.mark.parametrize("channel", ["block", {"type": "clarke", "doppler": 0.1}])
@pytest.mark.parametrize(("error", "snr_db"), [(0.3, 5), (0.05, 40)])
def test_a_csi_error_acts_as_noise_that_grows_with_the_signal(channel, error, snr_db):
    snr, scenario = 10 ** (snr_db / 10), DIRECT | {"channel": channel}
    found = ber(100_000, **scenario, snr_db=snr_db, impairments={"csi_error": error})
    assert_agrees(found, bpsk_with_mrc((snr * (1 - error) / (1 + snr * error), 1)))


@pytest.mark.parametrize("gain", ["fixed", "variable"])
def test_distortion_through_an_amplifier_and_mrc(gain):
    """Without fading both gains are the same, and the noise of both branches is Gaussian."""
    snr, evm = 10, 0.8
    hop = snr / (evm**2 * snr + 1)
    scenario = COHERENT | {"channel": "awgn", "frame": {"symbols": 50}}
    relay = {"type": "amplify", "gain": gain}
    found = ber(8000, **scenario, relay=relay, snr_db=10, impairments={"evm": evm})
    assert_agrees(found, q(np.sqrt(2 * (hop + hop**2 / (2 * hop + 1)))))


def test_distortion_fades_with_the_signal():
    snr, evm = 30, 0.5
    expected = stats.expon(scale=snr).expect(lambda x: q(np.sqrt(2 * x / (evm**2 * x + 1))))
    found = ber(100_000, **DIRECT, snr_db=10 * np.log10(snr), impairments={"evm": evm})
    assert_agrees(found, expected)


def test_a_silent_relay_sends_no_distortion():
    network = links(S_R1={"gain_db": -100})
    events, _ = recorded(64, **COHERENT, network=network, snr_db=80, impairments={"evm": 0.3})
    silent = samples_of(events, "R1", 2) == 0
    assert 0.2 < silent.mean() < 0.8
    assert np.abs(samples_of(events, "D", 2)[silent]).max() < 5


def test_dbpsk_with_a_carrier_offset_in_clarke_fading():
    snr, doppler, offset = 100, 0.03, 0.08
    found = ber(
        4000,
        protocol="direct",
        modulation="DBPSK",
        detector={"type": "wdfdc", "memory": 1},
        channel={"type": "clarke", "doppler": doppler},
        impairments={"carrier_offset": offset},
    )
    rho = snr / (snr + 1) * special.j0(2 * np.pi * doppler) * np.exp(2j * np.pi * offset)
    assert_agrees(found, (1 - rho.real / np.sqrt(1 - rho.imag**2)) / 2)


@pytest.mark.parametrize(("burst", "delay"), [("symbol", 0.5), ("frame", 8)])
def test_the_carrier_runs_on_from_phase_to_phase(burst, delay):
    scenario = COHERENT | {"channel": {"type": "awgn", "random_phase": False}, "snr_db": 120}
    scenario |= {"frame": {"symbols": 8}, "protocol": REPEAT | {"burst": burst}}
    events, _ = recorded(stride=3, **scenario, impairments={"carrier_offset": 0.03})
    for phase in (1, 2):
        gains = samples_of(events, "D", phase) / samples_of(events, "S", phase) / 1e6
        turns = np.exp(2j * np.pi * 0.03 * (np.arange(8) + (phase - 1) * delay))
        assert np.allclose(gains, turns, atol=1e-4)


def test_a_coherent_receiver_knows_the_carriers_phase_at_the_start_of_each_frame():
    scenario = COHERENT | {"channel": "awgn", "frame": {"symbols": 20}, "snr_db": 3}
    protocol = REPEAT | {"burst": "frame"}
    found = ber(8000, **scenario, protocol=protocol, impairments={"carrier_offset": 0.01})
    drift = np.cos(2 * np.pi * 0.01 * np.arange(20))
    assert_agrees(found, q(np.sqrt(4 * 10**0.3) * drift).mean())


@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_counts_do_not_depend_on_batch_or_stride(sampling):
    system = system_of(
        modulation="QPSK",
        snr_db=12,
        frame={"symbols": 10},
        relay={"type": "amplify", "gain": "variable"},
        channel={"type": "nakagami", "m": 0.8, "per": "phase"},
        impairments={"evm": 0.2, "csi_error": 0.02, "carrier_offset": 0.004},
        network=links(S_D={"channel": {"type": "rician", "k_factor_db": 3}}),
        sampling=sampling,
    )
    first, second = (Simulation(system, *sizes).run(0, 256) for sizes in [(10, 256), (3, 32)])
    for quantity, sums in counts(first).items():
        np.testing.assert_allclose(counts(second)[quantity], sums, rtol=1e-12)


def test_impairments_of_zero_change_no_count():
    zeros = {"csi_error": 0, "evm": 0, "carrier_offset": 0}
    ideal, impaired = (recorded(64, **COHERENT, snr_db=0, impairments=own) for own in (None, zeros))
    assert counts(ideal[1]) == counts(impaired[1])


def test_a_links_impairments_replace_the_scenarios_key_by_key():
    network = links(S_D={"impairments": {"evm": 0, "csi_error": 0.2}})
    table = system_of(network=network, impairments={"evm": 0.1, "carrier_offset": 0.01}).links
    assert table.spec("D", "S").impairments == (0.2, 0, 0.01)
    assert table.spec("S", "R1").impairments == (0, 0.1, 0.01)


@pytest.mark.parametrize(
    ("usual", "own", "speed", "described"),
    [
        (None, {"channel": "rayleigh"}, None, "Rayleigh block fading"),
        (PER_PHASE, {"channel": "Rayleigh"}, None, "Rayleigh block fading in each phase"),
        (PER_PHASE, {"channel": "block"}, None, "Rayleigh block fading"),
        ({"doppler": 0.05}, {"channel": "rayleigh"}, None, "Clarke fading at 0.05"),
        ({"speed_mps": 5}, {"channel": "clarke"}, None, "Clarke fading at 0.01"),
        ({"doppler": 0.01}, {"channel": "nakagami"}, 5, "Nakagami fading with m = 2"),
        ("awgn", {"channel": "rayleigh", "doppler": 0.02}, None, "Clarke fading at 0.02"),
        ("awgn", {"channel": "clarke", "speed_mps": 10}, None, "Clarke fading at 0.02"),
        ("block", {"channel": "rayleigh"}, 5, "Clarke fading at 0.01"),
        ("block", {"channel": {"type": "clarke", "doppler": 0.2}}, 5, "Clarke fading at 0.2"),
        ("block", {"channel": {"type": "rayleigh", "speed_mps": 1}}, 5, "Clarke fading at 0.002"),
        (
            {"doppler": 0.01},
            {"channel": {"type": "rician", "k_factor_db": 6}},
            None,
            "Clarke fading at 0.01 with K = 6 dB",
        ),
    ],
)
def test_how_fast_a_links_own_channel_changes_and_that_it_reloads(usual, own, speed, described):
    network = links(S_D=own) | {"nodes": {"D": {"speed_mps": speed}}}
    written = {"radio": RADIO, "network": network} | ({"channel": usual} if usual else {})
    scenario = netrelay.load(written)
    settings = scenario.points[0].settings
    assert (
        PointSettings.parse({"network": settings.as_data()["network"]}).network == settings.network
    )
    for data in written, scenario.data:
        assert system_of(**data).links.channel_of("S", "D").describe() == described


def test_a_links_doppler_leaves_the_scenarios_rayleigh_alone():
    network = links(S_D={"channel": "rayleigh", "doppler": 0.02})
    assert system_of(channel="rayleigh", network=network).links.usual_channel.name == "block"


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        ({"channel": {"type": "nakagami", "m": 0.4}}, "at least 0.5"),
        ({"impairments": {"csi_error": 1}}, "less than 1"),
        ({"modulation": "gaussian", "impairments": {"csi_error": 0.1}}, "acts on complex samples"),
        ({"modulation": "fsk", "impairments": {"carrier_offset": 0.1}}, "leaking between them"),
        ({"network": links(S_D={"channel": "uwb"})}, "links.0.channel: this channel is UWB"),
        (UWB | {"network": links(S_R1={"channel": "block"})}, "this channel is narrowband"),
        (
            UWB | {"network": links(S_R1={"channel": {"type": "uwb", "model": "CM2"}})},
            "one channel",
        ),
        (UWB | {"impairments": {"evm": 0.1}}, "impairments.evm: .* narrowband symbols"),
        ({"network": links(S_D={"channel": {"doppler": 0.1}, "doppler": 0.2})}, "keep one"),
        (
            {"network": links(S_D={"channel": "nakagami"}), "sampling": "importance"},
            "cannot deepen the Nakagami fading with m = 2 between D and S",
        ),
        (
            DIRECT | {"network": links(S_D={"channel": "awgn"}), "sampling": "importance"},
            "awgn has none to draw",
        ),
    ],
)
def test_refusals(scenario, cause):
    with pytest.raises(InputError, match=cause):
        netrelay.load(scenario)


def test_keys_with_nothing_to_act_on_are_noted():
    network = links(
        S_D={"channel": {"type": "awgn", "m": 2}, "doppler": 0.1},
        S_R1={"channel": "block", "impairments": {"csi_error": 0.1}},
    )
    network["nodes"] = {"S": {"speed_mps": 1}, "D": {"speed_mps": 1}}
    assert {*notes(network=network, radio=RADIO)} == {
        "network.links.0",
        "network.links.0.channel.m",
        "network.links.1.impairments.csi_error",
        "network.nodes.S.speed_mps",
    }


def test_an_untracked_carrier_earns_coherent_receivers_a_warning():
    offset = {"protocol": "direct", "impairments": {"carrier_offset": 0.01}}
    assert "176 degrees" in notes(modulation="QPSK", **offset)["impairments.carrier_offset"]
    assert not notes(modulation="DQPSK", **offset)


def test_a_gate_on_repeats_that_fade_apart_earns_a_warning():
    hops = ("S", "R1"), ("R1", "D"), ("R1", "D")
    twice = REPEAT | {"phases": [[{"node": a, "sends": "x", "to": b}] for a, b in hops]}
    scenario = {"protocol": twice, "network": {"relays": 1}}
    assert "per: phase" in notes(**scenario, channel=PER_PHASE)["detector.threshold"]
    assert "detector.threshold" not in notes(**scenario, channel="block")


def test_a_link_that_no_signal_crosses_is_also_drawn_in_each_phase():
    system = system_of(**COHERENT | {"channel": PER_PHASE}, protocol=REPEAT, network={"relays": 1})
    channels = Channels(system, Lanes(1, 8), Medium(system, Lanes(1, 8), Sampler()), Sampler())
    first, second, again = [channels.snr("S", "R1") for channels.phase in (0, 1, 0)]
    assert (first != second).all()
    assert (first == again).all()


def test_a_site_files_channel_is_a_radios_number_and_no_fading(tmp_path):
    (file := tmp_path / "site.graphml").write_text(
        """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
        <key id="c" for="edge" attr.name="channel" attr.type="int"/>
        <key id="g" for="edge" attr.name="gain_db" attr.type="double"/>
        <graph edgedefault="undirected"><node id="S"/><node id="D"/>
        <edge source="S" target="D"><data key="c">11</data><data key="g">-3</data></edge>
        </graph></graphml>""",
        "utf-8",
    )
    assert system_of(protocol="direct", network={"file": str(file)}).links.gain_db("S", "D") == -3


def test_evm_may_be_a_percentage():
    assert system_of(impairments={"evm": "8%"}).links.usual_impairments.evm == 0.08
