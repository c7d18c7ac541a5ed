"""Outage of one amplifying relay beside a NumPy script, and the time to a very rare outage."""

import time

import numpy as np
import timing

import netrelay

_IDEAL = {"modulation": "gaussian", "channel": "block", "power": "per-node"}
_AMPLIFYING = _IDEAL | {"relay": {"type": "amplify", "gain": "variable"}, "snr_db": 15}
_TRIALS, _BATCH = 2**24, 2**15


def numpy_rate() -> float:
    """Trials a second of the same job, in float32 and in batches that stay in the cache."""
    rng, began, lost = np.random.default_rng(0), time.process_time(), 0
    for _ in range(_TRIALS // _BATCH):
        direct, first, second = 10**1.5 * rng.standard_exponential((3, _BATCH), np.float32)
        lost += int(np.count_nonzero(direct + first * second / (first + second + 1) < 3))
    assert 0.009 < lost / _TRIALS < 0.011
    return _TRIALS / (time.process_time() - began)


def report(rounds: int) -> None:
    print("Outage of one amplifying relay, in trials")
    jobs = {"NumPy": numpy_rate, "netrelay": lambda: timing.cpu_rate(_AMPLIFYING, _TRIALS)}
    timing.print_rates(timing.medians(jobs, rounds), "NumPy")
    network = {"relays": 3, "links": [{"between": ["S", "D"], "blocked": True}]}
    rare = {"protocol": "best-relay", "relay": "detect", "network": network, "snr_db": 34.5}
    point = netrelay.simulate({**_IDEAL, **rare, "sampling": "importance"}, workers=1).points[0]
    outage, exact = point.metrics["outage"], (-np.expm1(-6 / 10**3.45)) ** 3
    print(f"Three relays under max-min, where the exact outage is {exact:.3g}")
    print(f"  {outage.value:.3g} to {outage.precision:.0%} in {point.cpu_seconds:.2f} s")
