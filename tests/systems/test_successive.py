"""Li, Wang and Hanzo's system. Every statistical comparison has a false-alarm rate of 1e-5.

Reference values and their standard errors come from an independent implementation.
"""

import json
import math

import numpy as np
import pytest
from click.testing import CliRunner
from running import assert_agrees, counts, recorded, run, samples_of, system_of
from scipy.special import j0

import netrelay
from netrelay.cli import commands
from netrelay.engine.simulation import Simulation
from netrelay.kernels import simd
from netrelay.phy.lanes import Lanes, by_tile, complex_by_frame
from netrelay.phy.soft_bits import llrs_of

PAPER = netrelay.load("turbo-cliff", {"curves": {}, "snr_db": 0}).points[0].settings.as_data()
del PAPER["stop"]


def streams(snr_db, second_db=None, antennas=1, doppler=0.01, **changes):
    """One received stream, or a second from a relay."""
    network = {"relays": int(second_db is not None), "nodes": {"D": {"antennas": antennas}}}
    if second_db is not None:
        network["links"] = [{"between": ["R1", "D"], "gain_db": second_db - snr_db}]
    scenario = {"snr_db": snr_db, "network": network, "power": "per-node", "relay": "genie"}
    return scenario | {"channel": {"doppler": doppler}, "detector": "msdd"} | changes


@pytest.mark.parametrize("detector", [{"type": "msdd", "window": 2}, "nmld", {"memory": 1}])
def test_every_detector_combines_antennas_as_the_closed_form_says(detector):
    rho = j0(2 * np.pi * 0.03) / 2
    u = rho / math.sqrt(2 - rho**2)
    exact = (1 - u * sum(math.comb(2 * k, k) * ((1 - u * u) / 4) ** k for k in range(4))) / 2
    point = run(10_000, **streams(0, antennas=4, doppler=0.03, detector=detector))
    assert_agrees(point.metrics["ber"], exact, resolution=0.005)


def test_the_bound_and_the_gate_allow_for_antennas():
    ideal = {"feedback": "genie", "threshold": "known"}
    scenario = streams(2, 4, antennas=2, doppler=0.05, detector=ideal)
    assert_agrees(
        run(20_000, **scenario).metrics["ber"],
        netrelay.analyze(scenario).points[0].metrics["ber_ilb"].value,
    )
    gated = scenario | {"detector": {"threshold": "calculated"}}
    assert_agrees(
        run(5000, **gated).nodes["D"]["miss"],
        netrelay.analyze(gated).points[0].nodes["D"]["miss_R1"].value,
    )


@pytest.mark.parametrize(
    ("scenario", "ber", "stderr"),
    [
        (streams(10), 0.078346, 0.00052),
        (streams(25, doppler=0.03), 0.0055859, 8.8e-05),
        (streams(0, antennas=4), 0.11682, 0.00051),
        (streams(3, 12), 0.028948, 0.00025),
    ],
)
def test_reference_error_rates(scenario, ber, stderr):
    assert_agrees(run(20_000, **scenario).metrics["ber"], ber, stderr)


def test_reference_error_rate_with_an_interferer_counted_as_noise():
    flows = {"a": {"from": "S", "to": "D"}, "b": {"from": "A", "to": "B"}}
    phase = [{"node": "S", "sends": "a", "to": "D"}, {"node": "A", "sends": "b", "to": "B"}]
    network = {"links": [{"between": ["A", "D"], "gain_db": -10}]}
    protocol = {"type": "custom", "flows": flows, "phases": [phase]}
    point = run(20_000, **streams(15, network=network, protocol=protocol))
    assert_agrees(point.nodes["D"]["ber"], 0.092544, 0.00037)


def test_the_sphere_search_makes_the_decisions_of_the_exhaustive_one():
    scenario = streams(12, frame={"symbols": 23})
    rates = [
        run(500, **scenario | {"detector": {"type": "msdd", "search": s}}).metrics["ber"].value
        for s in ("exact", "sphere")
    ]
    assert rates[0] == pytest.approx(rates[1], rel=0.005)  # rounding may tip a tie


LONG = {"frame": {"symbols": 20_000}}
UNFILTERED = (
    PAPER | LONG | {"snr_db": -5.5, "code": "none", "protocol": {"type": "successive", "train": 3}}
)
UNFILTERED["detector"] = {"type": "msdd", "interference": "noise"}


@pytest.mark.parametrize(
    ("scenario", "prior", "information", "stderr"),
    [
        (streams(6.57, **LONG), 0, 0.59483, 0.001),
        (streams(6.57, **LONG), 0.5, 0.6532, 0.00074),
        (streams(6.57, **LONG), 1, 0.73963, 0.001),
        (
            streams(6.57, **LONG, detector={"type": "msdd", "search": "max-log"}),
            0.5,
            0.64491,
            0.0014,
        ),
        (streams(-8.51, 0.52, antennas=4, **LONG), 0.5, 0.78283, 0.0011),
        (UNFILTERED, 0.5, 0.70625, 0.00079),
        (streams(6.57, **LONG, code={"type": "rsc", "iterations": 1}), 0, 0.35089, 0.0031),
        (streams(6.57, **LONG, code={"type": "rsc", "iterations": 1}), 0.5, 0.6381, 0.0047),
    ],
)
def test_reference_inner_exit_values(scenario, prior, information, stderr):
    (chart,) = netrelay.exit_chart(scenario, priors=[prior])
    assert_agrees(chart.inner[0], information, stderr)


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("rsc", {0.4: (0.10885, 0.004), 0.55: (0.73101, 0.0052)}),
        ("seccc", {0.5: (0.14329, 0.001), 0.7: (0.75494, 0.0064)}),
    ],
)
def test_reference_outer_exit_values(code, expected):
    scenario = streams(
        0, **LONG, code={"type": code, "iterations": 1}, detector={"type": "msdd", "window": 2}
    )
    (chart,) = netrelay.exit_chart(scenario, priors=list(expected))
    for reading, reference in zip(chart.outer, expected.values(), strict=True):
        assert_agrees(reading, *reference, resolution=0.05)


@pytest.mark.parametrize(
    ("scenario", "bits_per_window", "stderr"),
    [
        (streams(4), 5.127, 0.011),
        (streams(-2.5, antennas=4), 5.036, 0.0076),
        (streams(-11.75, -2.72, antennas=4), 4.9637, 0.011),
    ],
)
def test_reference_capacities(scenario, bits_per_window, stderr):
    (point,) = netrelay.capacity(scenario | LONG)
    assert_agrees(point.bits_per_symbol, bits_per_window / 5, stderr / 5, resolution=0.015)


@pytest.mark.parametrize(
    ("snr_db", "inr_db", "beta", "mu", "sinr_db", "stderr"),
    [(-8.51, 0.52, 0.995, 0.3, -9.5072, 0.06), (0.52, -8.51, 0.3, 0.995, 5.0132, 0.055)],
)
def test_reference_output_of_the_trained_filter(snr_db, inr_db, beta, mu, sinr_db, stderr):
    """Two transmitters are recorded apart and without noise, to follow each through it."""
    windows, lanes, rng = 3000, Lanes(16 // simd.WIDTH, 1), np.random.default_rng(0)
    parts = []
    for seed, level_db in enumerate((snr_db, inr_db)):
        events, _ = recorded(**streams(100, antennas=4, frame={"symbols": 5 * windows}, seed=seed))
        heard = np.array([event.samples for event in events if event.action == "receive"])
        parts.append((heard * 10 ** ((level_db - 100) / 20), samples_of(events, "S", 1)))
    (wanted, sent), (unwanted, _) = parts
    total = wanted + unwanted + rng.normal(0, 0.5**0.5, (*wanted.shape, 2)) @ [1, 1j]
    samples = np.array([by_tile(np.stack([y.real, y.imag], -1)) for y in total], np.float32)
    steps = np.round(np.angle(sent[:, 1:] / sent[:, :-1]) * 2 / np.pi).astype(int) % 4
    known = np.ascontiguousarray(llrs_of(by_tile(steps.astype(np.uint32)), 2))
    state, forms, filters = lanes.per_frame(25, 2), lanes.per_frame(windows, 21, 2), []
    state[:, :8, 0], state[:, 8, 0], state[:, 9::5, 0] = 0.5, 1, 100
    for window in range(windows):
        filters.append(complex_by_frame(state)[:, :4])
        task = np.eye(6, dtype=np.float32), lanes.per_frame(), window, window + 1, True, False
        simd.filter_windows(samples, 0, known, 2, beta, mu, *task, state, forms)
    filters = np.array(filters) / np.linalg.norm(filters, axis=2, keepdims=True)

    def power(signal):
        out = np.einsum("afwk,wfa->fwk", signal[..., 1:].reshape(4, 16, windows, 5), filters)
        return (np.abs(out[:, 1000:]) ** 2).mean(axis=(1, 2))

    measured = 10 * np.log10(power(wanted) / (1 + power(unwanted)))
    assert abs(measured.mean() - sinr_db) < 4.5 * np.hypot(stderr, measured.std() / 4)


def test_frames_take_one_more_phase_than_their_number():
    events, _ = recorded(protocol={"type": "successive", "train": 3}, relay="genie")
    on_air = [
        [e.node for e in events if (e.phase, e.action) == (p, "transmit")] for p in range(1, 6)
    ]
    assert on_air == [["S"], ["R1", "S"], ["R2", "S"], ["R1"], []]


def short(**changes):
    code = {"type": "rsc", "feedback": 13, "forward": 15}
    return PAPER | {"frame": {"symbols": 503}, "code": code, "relay": "selective"} | changes


def test_training_is_extra_and_costs_throughput():
    metrics = run(16, **short(snr_db=15)).metrics
    assert metrics["throughput"].value == pytest.approx(4 * 503 / (5 * (503 + 15 + 1)))


def test_a_relay_that_fails_is_silent_for_exactly_those_frames():
    relay = run(64, **short(snr_db=1)).nodes["R1"]
    assert 0 < relay["fer"].value == relay["silence"].value < 1
    assert relay["forwarded_ser"].value == 0
    assert run(64, **short(snr_db=1, relay="detect")).nodes["R1"]["forwarded_ser"].value > 0


def crowded(snr_db, antennas, method):
    """The relays hear each other as strongly as they hear the source."""
    detector = {"type": "msdd", "window": 4, "relay_interference": method}
    detector["filter"] = {"source_beta": 0.7, "source_mu": 0.7}
    network = {"nodes": {"R2": {"antennas": antennas}, "R1": {"antennas": antennas}}}
    scenario = {"protocol": {"type": "successive", "train": 2}, "frame": {"symbols": 1500}}
    return streams(snr_db, network=network, detector=detector, **scenario)


@pytest.mark.parametrize(
    ("system", "bits"),
    [((20, 1, "noise"), 0.36), ((20, 1, "joint"), 1.29), ((10, 2, "joint"), 1.31)],
)
def test_reference_capacities_of_a_disturbed_relay(system, bits):
    (point,) = netrelay.capacity(crowded(*system), node="R2")
    assert_agrees(point.bits_per_symbol, bits, 0.01, resolution=0.05)


def test_a_relay_with_antennas_can_filter_the_other_out():
    filtered, noisy = (run(64, **crowded(20, 4, m)).nodes["R2"]["ber"] for m in ("filter", "noise"))
    assert filtered.high < 0.9 * noisy.low


@pytest.mark.parametrize("method", ["noise", "joint"])
def test_a_silent_relay_spares_the_next_frame(method):
    network = {
        "links": [{"between": ["R1", "R2"], "gain_db": 0}, {"between": ["S", "D"], "blocked": True}]
    }
    detector = {"type": "msdd", "window": 3, "relay_interference": method}
    nodes = run(
        16, **short(snr_db=30, network=network, detector=detector, channel={"doppler": 0.05})
    ).nodes
    assert (nodes["R1"]["silence"].value, nodes["R2"]["silence"].value) == (0, 1)


def test_iterating_brings_the_cliff_forward_and_follows_the_exit_chart():
    scenario = streams(8, frame={"symbols": 10_000}, code="rsc")
    assert run(16, **scenario).metrics["fer"].value < 0.2
    assert (
        run(16, **scenario | {"code": {"type": "rsc", "iterations": 1}}).metrics["fer"].value == 1
    )
    (chart,) = netrelay.exit_chart(scenario, priors=[0])
    assert chart.trajectory[0][0] == pytest.approx(chart.inner[0].value)
    assert chart.trajectory[-1][1] > 0.95


@pytest.mark.parametrize(
    "code",
    [
        {"type": "seccc", "rate": 0.3},
        {"type": "rsc", "rate": 0.75, "precoder": False, "algorithm": "max-log"},
    ],
)
def test_early_stopping_does_not_depend_on_the_other_frames_in_a_batch(code):
    system = system_of(**short(snr_db=1, code=code, frame={"symbols": 103}))
    apart, together = (Simulation(system, None, batch).run(3, 40) for batch in (16, 64))
    assert counts(apart) == counts(together)


@pytest.mark.parametrize("command", ["exit", "capacity"])
def test_the_commands_print_and_draw(command, tmp_path):
    (tmp_path / "job.yaml").write_text(
        json.dumps(streams(5, detector={"type": "msdd", "window": 3}))
    )
    arguments = [command, str(tmp_path / "job.yaml"), "--out", str(tmp_path)]
    assert "stderr" in CliRunner().invoke(commands, arguments).stdout
    assert json.loads((tmp_path / f"{command}.json").read_text())["points"][0]["stderr"] > 0
    assert (tmp_path / f"{command}.png").read_bytes().startswith(b"\x89PNG")
    refused = CliRunner().invoke(commands, [*arguments, "--set", "detector=wdfdc"])
    assert refused.exit_code == 2 and "use msdd" in refused.stderr


@pytest.mark.parametrize(("search", "window"), [("exact", 9), ("sphere", 8)])
def test_costly_searches_take_small_batches_so_that_limits_can_act(search, window):
    detector = {"type": "msdd", "window": window, "search": search}
    assert (
        system_of(detector=detector).batching.frames
        <= 64
        < system_of(detector="msdd").batching.frames
    )
