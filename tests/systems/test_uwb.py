"""Hamdi's system. Every statistical comparison has a false-alarm rate of 1e-5.

Reference values come from an independent implementation, unless they are the thesis's own.
"""

import numpy as np
import pytest
from running import Z, assert_agrees, assert_mean, counts, recorded, run, system_of

import netrelay
from netrelay.engine.simulation import Simulation
from netrelay.phy.uwb.pulse import filtered_pulse
from netrelay.phy.uwb.signals import captured_energies

RAKE = {"detector": {"type": "rake", "fingers": 3}, "power": "rake"}


def route(*places, model="CM1", shadowing_db=0, exponent=3, fidelity="auto", **changes):
    names = ["S", *(f"R{n + 1}" for n in range(len(places))), "D"]
    nodes = {name: {"position": [x, 0]} for name, x in zip(names, [0, *places, 1], strict=True)}
    network = {"nodes": nodes, "path_loss": {"exponent": exponent, "shadowing_db": shadowing_db}}
    return {
        "network": network | {"relays": len(places)},
        "protocol": "multi-hop",
        "power": "recursive",
        "channel": {"type": "uwb", "model": model, "fidelity": fidelity},
        "modulation": "ir-uwb",
        "frame": {"symbols": 20},
        "relay": "amplify",
        "detector": "autocorrelation",
    } | changes


def theory(scenario):
    return {
        name: exact.value for name, exact in netrelay.analyze(scenario).points[0].metrics.items()
    }


@pytest.mark.parametrize(
    ("scenario", "ber", "stderr"),
    [
        (route(model="ideal", snr_db=11), 0.0047235, 0),
        (route(0.5, model="ideal", snr_db=9), 0.0010402, 7.4e-06),
        (route(0.4, 0.8, model="ideal", snr_db=7.5), 0.0032666, 1.4e-05),
        (route(0.5, model="ideal", snr_db=6, relay="detect", power="equal"), 0.0026404, 1.5e-05),
        (route(0.2, shadowing_db=3, snr_db=12), 0.031996, 0.00015),
        (
            route(
                0.4,
                shadowing_db=3,
                snr_db=12,
                modulation={"type": "ir-uwb", "pulses_per_symbol": 2},
            ),
            0.0071792,
            6.8e-05,
        ),
        (route(0.2, shadowing_db=3, snr_db=8, **RAKE), 0.0083605, 6.3e-05),
    ],
)
def test_reference_error_rates(scenario, ber, stderr):
    frames = 400_000 if scenario["channel"]["model"] == "ideal" else 40_000
    assert_agrees(run(frames, **scenario).metrics["ber"], ber, stderr)


@pytest.mark.parametrize(
    ("decoding", "ber", "stderr"), [("hard", 0.013355, 0.0004), ("soft", 0.007628, 0.00031)]
)
def test_reference_coded_error_rates(decoding, ber, stderr):
    coded = {"frame": {"symbols": 1000}, "code": {"type": "convolutional", "decoding": decoding}}
    point = run(15_000, **route(0.2, shadowing_db=3, snr_db=14, **coded))
    assert_agrees(point.metrics["ber"], ber, stderr, resolution=0.07)
    delivered = (1 - point.metrics["fer"].value) * 494
    assert point.metrics["throughput"].value == pytest.approx(delivered / (2 * 1002))


def test_reference_error_rate_of_a_relay_that_repeats_the_waveform():
    scenario = route(0.2, shadowing_db=3, snr_db=18, frame={"symbols": 3})
    scenario |= {"modulation": {"type": "ir-uwb", "encodings": 1}}
    scenario |= {"detector": {"type": "autocorrelation", "integration_ns": 10.5}}
    point = run(12_000, **scenario | {"power": {"type": "fixed", "shares": {"S": 0.3, "R1": 0.7}}})
    assert_agrees(point.metrics["ber"], 0.0078452, 0.00041, resolution=0.1)
    assert "repeats its noise" in point.notes[0]


@pytest.mark.parametrize(
    "scenario",
    [
        route(model="ideal", snr_db=8),
        route(0.4, snr_db=9),
        route(
            0.3,
            0.6,
            snr_db=6,
            modulation={"type": "ir-uwb", "pulses_per_symbol": 2, "pulse_period_ns": 66},
        ),
        route(0.4, snr_db=1, **RAKE),
    ],
)
def test_waveforms_agree_with_the_symbol_level(scenario):
    symbols, waves = (
        run(frames, **scenario | {"channel": scenario["channel"] | {"fidelity": fidelity}}).metrics
        for frames, fidelity in ((30_000, "symbol"), (1500, "waveform"))
    )
    for name in "ber", "effective_snr_db":
        spread = np.hypot(waves[name].stderr, symbols[name].stderr)
        assert abs(waves[name].value - symbols[name].value) < Z * spread
    assert waves["effective_snr_db"].stderr < 0.13


def test_leakage_between_pulses_selects_waveforms_and_costs_errors():
    scenario = route(model="CM4", snr_db=35, modulation={"type": "ir-uwb", "pulse_period_ns": 20})
    leaky = run(300, **scenario)
    clean = run(
        300, **scenario | {"channel": {"type": "uwb", "model": "CM4", "fidelity": "symbol"}}
    )
    assert "leaks" in leaky.notes[0] and "ignores" in clean.notes[0]
    assert leaky.metrics["ber"].low > clean.metrics["ber"].high
    assert not system_of(**route(model="CM2")).air.format.waveforms


@pytest.mark.parametrize(
    ("places", "power", "printed"),
    [
        ((0.25, 0.5, 0.75), "recursive", 15.38),
        ((0.25, 0.5, 0.75), "equal", 13.95),
        ((0.1, 0.4, 0.6), "recursive", 17.48),
    ],
)
def test_table_6_2_of_the_thesis(places, power, printed):
    scenario = route(*places, model="ideal", exponent=4, snr_db=12.8, power=power)
    assert theory(scenario)["effective_snr_db"] == pytest.approx(printed, abs=0.1)
    measured = run(20_000, **scenario).metrics["effective_snr_db"]
    assert measured.value == pytest.approx(printed, abs=0.25)  # the formula drops a correlation


def test_the_printed_power_shares():
    assert theory(route(0.1, 0.4, 0.6, exponent=4))["power_share_2"] == pytest.approx(
        0.52, abs=0.01
    )
    assert theory(route(0.1, 0.3))["power_share_2"] == pytest.approx(0.18, abs=0.01)


def test_the_closed_forms():
    assert theory(route(model="ideal", snr_db=11))["ber_link"] == pytest.approx(0.0047235, rel=1e-4)
    assert theory(route(0.2, model="ideal", snr_db=9))["effective_snr_db"] == pytest.approx(
        7.4737, rel=1e-4
    )
    narrow = {"type": "autocorrelation", "integration_ns": 1, "bandwidth_ghz": 1}
    assert theory(route(model="ideal", snr_db=10, detector=narrow))["ber_link"] == pytest.approx(
        np.exp(-10) / 2
    )
    assert theory(route(model="ideal", snr_db=100))["ber_link"] == 0


def test_the_measured_effective_snr_of_a_rake_route_is_the_formulas():
    scenario = route(0.3, 0.5, model="ideal", snr_db=3, **RAKE)
    measured = run(20_000, **scenario).metrics["effective_snr_db"]
    assert_agrees(measured, theory(scenario)["effective_snr_db"], resolution=0.002)


def test_optimized_shares_beat_their_neighbours_and_the_recursion():
    scenario = route(0.2, 0.7, model="ideal", snr_db=8)
    best = theory(scenario | {"power": "optimized"})
    assert 0 < best["effective_snr_db"] - theory(scenario)["effective_snr_db"] < 0.5
    for tilt in np.eye(3) * 0.05 + 1:
        shares = tilt * [best[f"power_share_{n}"] for n in (1, 2, 3)]
        power = {
            "type": "fixed",
            "shares": dict(zip(["S", "R1", "R2"], shares / shares.sum(), strict=True)),
        }
        assert theory(scenario | {"power": power})["effective_snr_db"] < best["effective_snr_db"]


def test_a_search_by_simulation_balances_two_detecting_hops():
    scenario = route(
        0.5, model="ideal", snr_db=6, relay="detect", modulation={"type": "ir-uwb", "encodings": 1}
    )
    point = run(20_000, **scenario | {"power": "optimized"})
    assert point.metrics["power_share_1"].value == pytest.approx(0.5, abs=0.05)  # by symmetry
    assert point.metrics["ber"].high < run(20_000, **scenario).metrics["ber"].low


@pytest.mark.parametrize("encodings", [1, 2])
def test_an_amplifying_relay_spends_its_budget(encodings):
    scenario = route(
        0.5, shadowing_db=3, snr_db=6, modulation={"type": "ir-uwb", "encodings": encodings}
    )
    events, _ = recorded(16 if encodings == 1 else 8192, **scenario)
    energies = np.abs(events[2].samples) ** 2
    if encodings == 1:
        np.testing.assert_allclose(energies.sum(axis=2).mean(axis=1), 1, rtol=1e-5)
    else:
        assert_mean(energies[:, 1:].mean(axis=1), 1)


@pytest.mark.parametrize("relay", ["amplify", "detect", "genie"])
@pytest.mark.parametrize("changes", [{}, RAKE, {"fidelity": "waveform"}])
def test_stride_and_batch_size_change_no_count(relay, changes):
    system = system_of(**route(0.3, 0.6, snr_db=5, relay=relay, **changes))
    assert counts(Simulation(system, 1, 16).run(0, 40)) == counts(
        Simulation(system, None, 48).run(0, 40)
    )


def test_the_filter_passes_the_known_share_of_a_unit_pulse():
    spans = {5: np.arange(-20, 20, 0.02), 12: np.arange(-3, 3, 0.02)}
    energies = [np.sum(filtered_pulse(times, width) ** 2) * 0.02 for width, times in spans.items()]
    assert energies == pytest.approx([0.9767, 1], abs=3e-4)


@pytest.mark.parametrize(
    ("scenario", "mean", "stderr"),
    [
        (route(), 0.61203, 0.00026),
        (route(model="CM2"), 0.35164, 0.00048),
        (route(**RAKE), 0.64352, 0.00075),
    ],
)
def test_captured_energy(scenario, mean, stderr):
    energies = captured_energies(system_of(**scenario).air.format, 32768)
    assert abs(energies.mean() - mean) < Z * np.hypot(stderr, energies.std() / 32768**0.5)


@pytest.mark.parametrize(
    ("model", "name", "mean", "stderr"),
    [("CM1", "rms_delay_spread_ns", 5.5683, 0.016), ("CM3", "mean_excess_delay_ns", 15.499, 0.05)],
)
def test_delay_statistics(model, name, mean, stderr):
    values = [getattr(channel, name) for channel in netrelay.uwb_channels(model, 3000)]
    assert len(values) == 3000
    assert abs(np.mean(values) - mean) < Z * np.hypot(stderr, np.std(values) / 3000**0.5)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"modulation": {"type": "ir-uwb", "encodings": 3}}, "use 2 or 1"),
        ({"detector": {"type": "autocorrelation", "integration_ns": 80}}, "window is too long"),
        ({"fidelity": "waveform", "frame": {"symbols": 5000}}, "at most 1495 symbols"),
        ({"fidelity": "symbol", "modulation": {"type": "ir-uwb", "encodings": 1}}, "does not hold"),
    ],
)
def test_what_cannot_work_is_refused(changes, message):
    with pytest.raises(netrelay.InputError, match=message):
        system_of(**route(0.5, **changes))
