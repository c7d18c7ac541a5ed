"""Timing that the benchmarks share. Rates are in source symbols per second."""

import json
import shlex
import statistics
import subprocess
from collections.abc import Callable, Mapping
from typing import Any

import netrelay
from netrelay.scenario.building import build_system

# Two selective relays, plain taps and a fixed threshold: the job that a yardstick must also do.
REFERENCE_JOB = {
    "snr_db": 25,
    "network": {"relays": 2},
    "detector": {"regularized": False, "threshold": 2.0},
}


def fixed_length(scenario: Mapping[str, Any], symbols: float) -> dict[str, Any]:
    return {**scenario, "stop": {"precision": 0, "max_symbols": symbols}}


def cpu_rate(scenario: Mapping[str, Any], symbols: float = 1e8, stride: int | None = None) -> float:
    point = netrelay.simulate(fixed_length(scenario, symbols), workers=1, stride=stride).points[0]
    return point.symbols / point.cpu_seconds


def link_rate(scenario: Mapping[str, Any]) -> float:
    """The rate of data symbols received, summed over listeners and phases."""
    system = build_system(netrelay.load(scenario).points[0].settings)
    links = (
        system.batching.samples_per_frame / system.frame_length / len(system.plan.schedule.flows)
    )
    return links * cpu_rate(scenario, 1e8 // links)


def yardstick_rate(command: str) -> float:
    printed = subprocess.run(shlex.split(command), capture_output=True, check=True).stdout
    return float(json.loads(printed)["symbols_per_s"])


def medians(jobs: Mapping[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    """Jobs take turns, so that a noisy spell of the machine falls on all of them."""
    results = [[job() for job in jobs.values()] for _ in range(rounds)]
    return dict(zip(jobs, map(statistics.median, zip(*results, strict=True)), strict=True))


def print_rates(rates: Mapping[str, float], baseline: str) -> None:
    for name, rate in rates.items():
        print(f"  {name:44} {rate / 1e6:8.2f} M/s {rate / rates[baseline]:8.2f} x")
