"""Packets meet the same signals and fades as frames do. See `Z` for the false-alarm rate."""

import math

import numpy as np
import pytest
from packet_systems import LINK, every, forwarding, ideal, linked, star
from running import assert_agrees, assert_mean, run, system_of
from scipy import stats
from scipy.special import j0

from netrelay.engine.record import Recorder
from netrelay.engine.simulation import Simulation

RADIO = {"carrier_hz": 299_792_458, "symbol_rate_hz": 1e4}  # a wavelength is 1 m
ALL_AT_ONCE = {"type": "aloha", "probability": 1}
LINKS = {
    "dbpsk": {"modulation": "DBPSK", "channel": {"doppler": 0.01}},
    "msdd": {"channel": {"doppler": 0.02}, "detector": {"type": "msdd", "window": 4}, "snr_db": 16},
    "qam": {"modulation": "16QAM", "channel": {"type": "nakagami", "m": 2}, "snr_db": 17},
    "coded": {"modulation": "QPSK", "code": "convolutional", "snr_db": 5},
    "fsk": {"modulation": "fsk", "channel": {"type": "block", "k_factor_db": 3}},
    "impaired": {"modulation": "QPSK", "impairments": {"csi_error": 0.05, "carrier_offset": 2e-3}},
    "antennas": {"network": LINK | {"nodes": {"D": {"antennas": 2}}}},
    "shadowing": {"network": LINK | {"path_loss": {"shadowing_db": 8}}},
}


@pytest.mark.parametrize("name", LINKS)
def test_one_attempt_fails_as_often_as_a_frame_on_the_direct_link(name):
    link = {"network": LINK, "channel": "block", "snr_db": 10, "frame": {"symbols": 24}}
    link |= LINKS[name]
    frames = run(8192, **link, protocol="direct", seed=1).metrics["fer"]
    packets = run(2048, **link, protocol=forwarding(4, attempts=1), seed=2).metrics["packet_loss"]
    assert_agrees(packets, frames.value, frames.stderr, resolution=0.03)


def two_attempts(**link):
    protocol = forwarding(16, attempts=2, combining="chase")
    return run(2048, network=LINK, protocol=protocol, **link).metrics["packet_loss"]


def test_chase_combining_of_bpsk_in_noise():
    """A symbol's first statistic and the sum of both are Gaussians, correlated by sqrt(1/2)."""
    symbols, margin = 8, math.sqrt(2 * 10**-0.2)
    margins, correlation = [margin, margin * math.sqrt(2)], math.sqrt(0.5)
    both = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf(margins)
    exact = 1 - sum(stats.norm.cdf(margins) ** symbols) + both**symbols
    link = {"modulation": "BPSK", "channel": "awgn", "frame": {"symbols": symbols}}
    assert_agrees(two_attempts(snr_db=-2, **link), exact, resolution=0.02)


ONE_BIT = {"modulation": "DBPSK", "channel": "block", "frame": {"symbols": 1}}
ONE_BIT |= {"detector": {"memory": 1}}


def test_chase_combining_of_dbpsk_in_fading():
    """Each copy's statistic is exponential on either side of 0, and negative with probability p."""
    p = 1 / (2 * (1 + 10**-0.1))
    assert_agrees(two_attempts(snr_db=-1, **ONE_BIT), p * p * (2 - p), resolution=0.02)


def test_a_collision_of_real_symbols():
    """To one bit of DBPSK in Rayleigh fading, another is as bad as noise of its mean power."""
    network = linked({("S1", "D"): 0, ("S2", "D"): -5})
    protocol = forwarding(16, access=ALL_AT_ONCE, attempts=1)
    point = run(2048, snr_db=10, network=network, protocol=protocol, **ONE_BIT)
    for source, own, other in ("S1", 10, 10**0.5), ("S2", 10**0.5, 10):
        assert_agrees(point.nodes[source]["packet_loss"], 1 / (2 * (1 + own / (1 + other))))


def test_hops_that_share_a_slot_of_tdma_interfere():
    hops = {("S1", "R1"): 0, ("R1", "R2"): 0, ("R2", "D"): 0}
    network = linked(hops | {("S1", "D"): -7})
    protocol = forwarding(30, 30, access={"type": "tdma", "min_sir_db": -1}, min_gain_db=-1)
    scenario = ideal(snr_db=10, network=network, protocol=protocol)
    assert len(system_of(**scenario).queueing.cycle) == 2
    nodes = run(1024, **scenario).nodes
    assert_agrees(nodes["R1"]["failed"], 1 - math.exp(-0.1))
    assert_agrees(nodes["R2"]["failed"], 1 - math.exp(-0.1) / (1 + 10**-0.7))


class Fades(Recorder):
    def __init__(self):
        self.by_slot = []

    def note(self, phase, medium):
        (link,) = medium.links.values()
        self.by_slot.append(link.snr(phase.start, 1).ravel().copy())


@pytest.mark.parametrize(("modulation", "ack"), [("DBPSK", 12), ("gaussian", 12), ("BPSK", 4000)])
def test_clarke_fading_runs_on_through_the_pauses(modulation, ack):
    """The covariance of a Rayleigh fade's power is J0 squared."""
    system = system_of(
        snr_db=0,
        radio=RADIO,
        network=LINK,
        modulation=modulation,
        channel={"speed_mps": (speed := 1000 / (38 + ack))},
        frame={"symbols": 30},
        timing={"turnaround_symbols": 7.5, "ack_symbols": ack},
        protocol=forwarding(12, attempts=1),
    )
    slot_seconds = system.timetable.slot_seconds
    assert 37 < 1e4 * slot_seconds - ack < 42  # with any pilots
    Simulation(system, None, 4096, fades := Fades()).run(0, 4096)
    excess = np.array(fades.by_slot[:12]) - 1
    for lag in 1, 2, 4, 6:
        exact = j0(2 * np.pi * speed * lag * slot_seconds) ** 2
        assert_mean((excess[lag:] * excess[:-lag]).mean(axis=0), exact)


@pytest.mark.parametrize(
    ("channel", "fade"),
    [
        ({"type": "nakagami", "m": 2.5}, stats.gamma(2.5, scale=1 / 2.5)),
        ({"type": "block", "k_factor_db": 0}, stats.ncx2(2, 2, scale=1 / 4)),
    ],
)
def test_one_fade_lasts_all_of_a_packets_attempts_under_harq(channel, fade):
    protocol = {"type": "harq", "attempts": 3, "slots": 30}
    point = run(1024, **ideal(2, snr_db=3, network=LINK, protocol=protocol, channel=channel))
    assert_agrees(point.metrics["outage"], fade.cdf(10**-0.3))


@pytest.mark.parametrize(("access", "listening"), [("tdma", 1 / 2), (ALL_AT_ONCE, 1)])
def test_energy_worked_by_hand(access, listening):
    """Every 10 slots a packet makes two sure hops, of 100 symbols and an ack of 20, at 10 kBd.

    A slot takes 12.5 ms with its turnaround. Radios radiate 100 mW, and use 10 mW more when on.
    """
    point = run(
        16,
        radio=RADIO | {"power_dbm": 20, "circuit_power_dbm": 10},
        network=star(1, None, -60, -60),
        modulation="gaussian",
        channel="awgn",
        frame={"symbols": 100},
        timing={"turnaround_symbols": 5, "ack_symbols": 20},
        traffic=every(10, "periodic"),
        protocol=forwarding(20, 10, access=access),
    )
    data, ack, on = 0.1 * 10e-3, 0.1 * 2e-3, 0.01 * 12.5e-3
    slots_on = {"S": 1, "R1": min(1 + 10 * listening, 10), "D": 10 * listening}
    radiated = {"S": data, "R1": data + ack, "D": ack}
    for node, own in point.nodes.items():
        joules = radiated[node] + slots_on[node] * on
        assert own["energy_joules"].value == pytest.approx(joules)
        assert own["power_watts"].value == pytest.approx(joules / 0.125)
        assert own["duty_cycle"].value == pytest.approx(slots_on[node] / 10)
        assert own["airtime"].value == pytest.approx(radiated[node] / 0.1 / 0.125)
    total = sum(radiated.values()) + sum(slots_on.values()) * on
    assert point.metrics["energy_joules"].value == pytest.approx(total)
    assert point.metrics["goodput_bps"].value == pytest.approx(100 / 0.125)
