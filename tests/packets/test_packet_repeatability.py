"""A seed gives the same counts however its trials are batched, shared out or stored."""

import itertools

import numpy as np
import pytest
from packet_systems import ACCESS, LINK, every, forwarding, ideal, linked, scattered, star
from running import counted, system_of

import netrelay
from netrelay.engine.simulation import Simulation

FIELD = {"network": scattered(1, sources=3, relays=1), "traffic": every(5), "snr_db": 6}
SHORT = {"frame": {"symbols": 24}, "channel": "block"}
PHYSICS = {
    "ideal": ideal(0.5),
    "ideal in time": ideal(channel={"doppler": 0.05}, timing={"turnaround_symbols": 7.5}),
    "dbpsk in time": SHORT | {"modulation": "DBPSK", "channel": {"doppler": 0.002}},
    "coded qam": SHORT | {"modulation": "16QAM", "code": "convolutional", "snr_db": 12},
    "fsk": SHORT | {"modulation": "fsk", "channel": {"type": "block", "k_factor_db": 3}},
    "impaired": SHORT
    | {
        "modulation": "QPSK",
        "impairments": {"csi_error": 0.02, "evm": 0.1, "carrier_offset": 1e-4},
    },
}
PROTOCOLS = {
    **{
        f"{name}, {combining}": {
            "protocol": forwarding(10, 2, access=rule, combining=combining, min_gain_db=0, buffer=3)
        }
        for name, rule in ACCESS.items()
        for combining in ("none", "chase")
    },
    "harq": {"protocol": {"type": "harq", "slots": 10}, "network": star(2, -6)},
}


def assert_alike_in_batches(scenario, trials):
    system = system_of(**scenario)
    whole, parts = (Simulation(system, None, size).run(0, trials) for size in (trials, 16))
    assert any(q.name == "delivery_ratio" and own[0].any() for q, own in whole.sums.items())
    for quantity, sums in whole.sums.items():
        np.testing.assert_allclose(parts.sums[quantity], sums, 1e-12, 1e-12, err_msg=str(quantity))
    assert (whole.late == parts.late).all()


@pytest.mark.parametrize(("protocol", "physics"), list(itertools.product(PROTOCOLS, PHYSICS))[::5])
def test_counts_do_not_depend_on_the_batch(protocol, physics):
    assert_alike_in_batches(FIELD | PHYSICS[physics] | PROTOCOLS[protocol], 32)


def test_packets_that_arrive_together_queue_in_one_order_whatever_other_trials_do():
    """S1 has to listen in only some batches, and R1 can decode it and S2 at once."""
    network = linked({("S3", "S1"): 0, ("S1", "R1"): 0, ("S2", "R1"): 0, ("R1", "D"): 0})
    protocol = forwarding(40, access={"type": "aloha", "probability": 0.7}, buffer=2)
    scenario = ideal(0.1, snr_db=20, network=network, protocol=protocol, traffic=every(12))
    assert_alike_in_batches(scenario, 128)


def queue(frames, **others):
    protocol = forwarding(8, 4, access=ACCESS["aloha"])
    scenario = ideal(snr_db=5, network=LINK, protocol=protocol, traffic=every(4))
    return scenario | {"stop": {"frames": frames}} | others


def test_workers_change_no_count():
    scenario = queue(2 * system_of(**queue(1)).batching.frames)
    assert counted(netrelay.simulate(scenario, workers=2)) == counted(
        netrelay.simulate(scenario, workers=1)
    )


def test_a_stored_run_resumes_and_reopens(tmp_path):
    size = system_of(**queue(1)).batching.frames
    saved = {"out": tmp_path, "plot": False, "workers": 1}
    netrelay.simulate(queue(size), **saved)
    resumed = netrelay.simulate(queue(2 * size), **saved)
    assert counted(resumed) == counted(netrelay.simulate(queue(2 * size), workers=1))
    assert resumed.points[0].late
    assert counted(netrelay.read_results(tmp_path / "results.json")) == counted(resumed)


def test_merging_pools_the_trials_of_different_seeds(tmp_path):
    folders = [tmp_path / "a", tmp_path / "b"]
    parts = [
        netrelay.simulate(queue(100, seed=seed), out=folder, plot=False, workers=1).points[0]
        for seed, folder in enumerate(folders)
    ]
    (merged,) = netrelay.merge(folders).points
    assert merged.frames == 200
    rates = [point.metrics["packets_per_slot"] for point in (*parts, merged)]
    assert rates[2].value == pytest.approx((rates[0].value + rates[1].value) / 2)
    assert rates[2].stderr < min(rates[0].stderr, rates[1].stderr)
    shares = sorted(point.late[0][1].value for point in parts)
    assert shares[0] < merged.late[0][1].value < shares[1]
    assert merged.metrics["latency_p95_slots"].events == 200
