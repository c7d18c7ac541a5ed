"""netrelay beside its peers, on one core. They take turns, so that noise falls on all alike."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import own_jobs
from peer_jobs import Measured
from timing import yardstick_rate

_FOLDER = Path(__file__).parent
_BER_FACTOR = 1.3  # past which a peer is not doing the same job
_JOBS = {
    "relays": ("Two selective relays with WDFDC, source symbols", own_jobs.relays),
    "link": ("DQPSK over one Clarke link, symbols", own_jobs.link),
    "qam": ("16-QAM with one amplifying relay and MRC, source symbols", own_jobs.qam),
    "noise": ("Gaussian noise, complex samples", own_jobs.noise),
    "viterbi": ("Soft Viterbi decoding, 64 states, bits", own_jobs.viterbi),
    "log-map": ("Log-MAP decoding, 8 states, bits", own_jobs.log_map),
}


class _Peer(NamedTuple):
    name: str
    file: str
    jobs: str
    needs: str  # a module to import, or a library to link


_PEERS = [
    _Peer("plain C loop", "plain_loop.c", "relays", "m"),
    _Peer("NumPy script", "with_numpy.py", "relays link qam noise viterbi", "scipy"),
    _Peer("IT++", "with_itpp.cpp", "link noise viterbi log-map", "itpp"),
    _Peer("GNU Radio", "with_gnuradio.py", "noise viterbi", "gnuradio.fec"),
    _Peer("Sionna", "with_sionna.py", "noise viterbi log-map", "sionna.phy"),
]


def _succeeds(*command: str) -> bool:
    found = shutil.which(command[0])
    return bool(found) and subprocess.run(command, capture_output=True).returncode == 0


def _command(peer: _Peer, pythons: Sequence[str], scratch: Path) -> list[str] | None:
    source = _FOLDER / peer.file
    if source.suffix == ".py":
        usable = (python for python in pythons if _succeeds(python, "-c", f"import {peer.needs}"))
        return next(([python, str(source)] for python in usable), None)
    compiler, program = "cc" if source.suffix == ".c" else "c++", str(scratch / source.stem)
    built = _succeeds(compiler, "-O3", str(source), f"-l{peer.needs}", "-o", program)
    return [program] if built else None


def _measured(command: list[str]) -> Measured:
    rate, ber = subprocess.run(command, capture_output=True, check=True).stdout.split()[-2:]
    return float(rate), float(ber)


def _lines(runners: dict[str, Callable[[], Measured]], rounds: int) -> Iterator[str]:
    """The first runner is netrelay."""
    results = [[run() for run in runners.values()] for _ in range(rounds)]
    for index, name in enumerate(runners):
        rate = statistics.median(row[index][0] for row in results)
        ber, own_ber = results[0][index][1], results[0][0][1]
        line = f"  {name:16} {rate / 1e6:8.2f} M/s  " + (f"BER {ber:.2e}" if ber else "").ljust(12)
        ratios = sorted(row[0][0] / row[index][0] for row in results)
        if ber and not 1 / _BER_FACTOR < ber / own_ber < _BER_FACTOR:
            line += "  not the same job"
        elif index:
            line += f"{statistics.median(ratios):8.2f} x  ({ratios[0]:.2f} to {ratios[-1]:.2f})"
        yield line.rstrip()


def report(rounds: int, yardstick: str | None, pythons: Sequence[str]) -> None:
    system = shutil.which("python3", path=os.defpath)  # where a distribution installs GNU Radio
    pythons = [sys.executable, *pythons, *filter(None, [system])]
    with tempfile.TemporaryDirectory() as scratch:
        commands = {peer: _command(peer, pythons, Path(scratch)) for peer in _PEERS}
        if missing := [peer.name for peer, command in commands.items() if not command]:
            print(f"Not installed, and skipped: {', '.join(missing)}")
        print(
            "Rates per CPU second, and netrelay's over each: median (least to most) of the rounds"
        )
        for job, (title, own) in _JOBS.items():
            runners: dict[str, Callable[[], Measured]] = {"netrelay": own}
            for peer, command in commands.items():
                if command and job in peer.jobs.split():
                    runners[peer.name] = partial(_measured, [*command, job])
            if job == "relays":
                runners["its noise alone"] = own_jobs.noise_of_relays
                if yardstick:
                    runners["yardstick"] = lambda: (yardstick_rate(yardstick), 0)
            print(title, *_lines(runners, rounds), sep="\n", flush=True)
