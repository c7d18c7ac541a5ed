"""Measure netrelay's speed beside a baseline in the same run."""

import argparse
import os
from collections.abc import Callable
from functools import partial
from typing import Any

# Rates are for one core, so this must precede the import of NumPy.
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import campaign
import command
import placement
import rare_events
import turbo
from numpy_baseline import numpy_rate
from timing import REFERENCE_JOB, cpu_rate, link_rate, medians, print_rates, yardstick_rate
from viterbi import numpy_viterbi_rate, viterbi_rate

import netrelay
from netrelay.kernels import BUILD

_VARIANTS = [f"P{number}" for number in range(1, 8)]
_ORDERS = 2, 4, 8, 16, 32, 64
_NEAR_ML_JOB = {
    "power": "per-node",
    "channel": "block",
    "relay": "detect",
    "detector": "nmld",
    "frame": {"symbols": 319},
}


def one_way(rounds: int, yardstick: str | None) -> None:
    print("Two selective relays on one core, by CPU time")
    jobs: dict[str, Callable[[], float]] = {
        "plain NumPy script": numpy_rate,
        "50-symbol frames": partial(cpu_rate, REFERENCE_JOB),
        "10,000-symbol frames": partial(cpu_rate, {**REFERENCE_JOB, "frame": {"symbols": 10_000}}),
        "50-symbol frames at stride 1": partial(cpu_rate, REFERENCE_JOB, 1e7, stride=1),
    }
    if yardstick:
        jobs["yardstick"] = partial(yardstick_rate, yardstick)
    print_rates(medians(jobs, rounds), "yardstick" if yardstick else "plain NumPy script")


def two_way(rounds: int, yardstick: str | None) -> None:
    print("Symbols across a link, on one core, by CPU time")
    variants = {f"two-way {v}": {"protocol": {"type": "two-way", "variant": v}} for v in _VARIANTS}
    scenarios: dict[str, Any] = {"one-way, two relays": {"network": {"relays": 2}}, **variants}
    jobs = {name: partial(link_rate, scenario) for name, scenario in scenarios.items()}
    print_rates(medians(jobs, rounds), "one-way, two relays")


def near_ml(rounds: int, yardstick: str | None) -> None:
    def job(relays: int, symbols: float, **changes: Any) -> Callable[[], float]:
        return partial(
            cpu_rate, {**_NEAR_ML_JOB, "network": {"relays": relays}, **changes}, symbols
        )

    print("QPSK over block fading in 320-symbol frames, on one core, by CPU time")
    jobs: dict[str, Callable[[], float]] = {
        "two selective relays with WDFDC": partial(cpu_rate, REFERENCE_JOB),
        "two relays with the NMLD": job(2, 2e8),
        "the same with GDM, L = 16": job(2, 2e8, modulation="gdm"),
        "the same with coherent PSK": job(2, 5e7, modulation="psk"),
    }
    if yardstick:
        jobs["yardstick"] = partial(yardstick_rate, yardstick)
    print_rates(medians(jobs, rounds), "yardstick" if yardstick else next(iter(jobs)))
    print("Nanoseconds for a symbol across one link, against the number of relays")
    counts = 1, 2, 4, 8, 16, 32
    rates = medians({str(n): job(n, 2e8 // (2 * n + 1)) for n in counts}, min(rounds, 3))
    print(*(f"  {n}: {1e9 / rates[str(n)] / (2 * n + 1):.2f}" for n in counts))
    print("Nanoseconds for a source symbol with 12 relays, against the order")
    for name in "mrc", "nmld", "pld", "amld":
        orders = {str(m): job(12, 6e6, detector=name, modulation={"order": m}) for m in _ORDERS}
        times = medians(orders, min(rounds, 3))
        print(f"  {name:5}", *(f"{m:>3}: {1e9 / rate:4.0f}" for m, rate in times.items()))


def uwb(rounds: int, yardstick: str | None) -> None:
    print("Two UWB hops over CM1, with fresh channels for each 1000-symbol frame")
    job = {**netrelay.load("uwb", {"curves": {}, "snr_db": 18}).data, "frame": {"symbols": 1000}}
    waveforms = {**job, "channel": {"type": "uwb", "fidelity": "waveform"}}
    jobs: dict[str, Callable[[], float]] = {
        "two selective relays with WDFDC": partial(cpu_rate, REFERENCE_JOB),
        "symbol level": partial(cpu_rate, job),
        "with soft Viterbi decoding": partial(cpu_rate, {**job, "code": "convolutional"}, 3e7),
        "waveforms": partial(cpu_rate, waveforms, 6e4),
    }
    if yardstick:
        jobs["yardstick"] = partial(yardstick_rate, yardstick)
    print_rates(medians(jobs, rounds), "yardstick" if yardstick else next(iter(jobs)))
    print("Information bits through the soft Viterbi decoder of 133, 171")
    jobs = {"NumPy": numpy_viterbi_rate, "netrelay": lambda: viterbi_rate()[0]}
    print_rates(medians(jobs, min(rounds, 3)), "NumPy")


SECTIONS: dict[str, Callable[[int, str | None], None]] = {
    "one-way": one_way,
    "two-way": two_way,
    "near-ml": near_ml,
    "uwb": uwb,
    "turbo": lambda *_: turbo.report(),
    "command": lambda rounds, _: command.report(min(rounds, 3)),
    "campaign": lambda *_: campaign.report(),
    "rare-events": lambda *_: rare_events.report(),
    "placement": lambda rounds, _: placement.report(rounds),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=SECTIONS, help="run this section")
    parser.add_argument("--rounds", type=int, default=5, help="each figure is a median of these")
    parser.add_argument(
        "--yardstick",
        metavar="COMMAND",
        help='another simulator of the reference job, which prints {"symbols_per_s": ...}',
    )
    options = parser.parse_args()
    print(f"Kernels: {BUILD}")
    for name in options.only or SECTIONS:
        SECTIONS[name](options.rounds, options.yardstick)


if __name__ == "__main__":
    main()
