"""The command as a whole: scaling over workers, memory and start-up."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from timing import REFERENCE_JOB, fixed_length, medians, print_rates

NETRELAY = [sys.executable, "-m", "netrelay"]

# A child's peak memory starts at its parent's, so a small process stands between them.
_PRINT_PEAK = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], capture_output=True, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def run_together(scenario: dict[str, Any], copies: int, workers: int) -> tuple[float, float]:
    """The wall time of simultaneous runs, and the peak megabytes of any one process."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.yaml").write_text(json.dumps(scenario))
        command = [*NETRELAY, "simulate", "job.yaml", "--no-plot", f"--workers={workers}"]
        watched = [sys.executable, "-c", _PRINT_PEAK, *command]
        began = time.perf_counter()
        runs = [
            subprocess.Popen(watched, cwd=folder, stdout=subprocess.PIPE) for _ in range(copies)
        ]
        peaks = [run.communicate()[0] for run in runs]
        seconds = time.perf_counter() - began
    assert not any(run.returncode for run in runs), "the command failed"
    unit = 1 if sys.platform == "darwin" else 1024
    return seconds, max(map(int, peaks)) * unit / 1e6


def help_seconds() -> float:
    began = time.perf_counter()
    subprocess.run([*NETRELAY, "--help"], capture_output=True, check=True)
    return time.perf_counter() - began


def report(rounds: int) -> None:
    symbols = 4e8
    whole, half = fixed_length(REFERENCE_JOB, symbols), fixed_length(REFERENCE_JOB, symbols / 2)
    print("Two cores, by wall time, start-up included")
    jobs = {
        "two separate one-worker runs": lambda: symbols / run_together(half, 2, 1)[0],
        "one run with two workers": lambda: symbols / run_together(whole, 1, 2)[0],
    }
    print_rates(medians(jobs, rounds), "two separate one-worker runs")
    print("Peak memory of a process")
    for frame, total in (50, 1e7), (50, 4e8), (10**4, 1e8), (10**6, 1e8):
        scenario = fixed_length({**REFERENCE_JOB, "frame": {"symbols": frame}}, total)
        _, megabytes = run_together(scenario, 1, 1)
        print(f"  {total:.0e} symbols in frames of {frame:<8} {megabytes:.0f} MB")
    print(f"netrelay --help: {statistics.median(help_seconds() for _ in range(9)):.3f} s")
