"""Where each system's time goes, by sampling with Linux's perf."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

# Sampling starts once the imports and a first run are over, and ends before the interpreter does.
_PROGRAM = """
import json, os, sys, netrelay
job = json.loads(sys.argv[1])
netrelay.simulate(job | {"stop": {"frames": 16}}, workers=1)
with open(sys.argv[2], "w") as control:
    print("enable", file=control)
stop = {"precision": 0, "max_symbols": 1e12, "max_seconds": 4}
netrelay.simulate(job | {"stop": stop}, workers=1)
os._exit(0)
"""


def _kind(library: str) -> str:
    if library.startswith(("_avx", "_baseline", "_scalar")):
        return "kernels"
    return "Python and SimPy" if library.startswith(("python", "libpython")) else "NumPy and libc"


def _shares(scenario: Mapping[str, Any], folder: Path) -> Counter[str]:
    data, control = str(folder / "samples"), str(folder / "control")
    os.mkfifo(control)
    record = ["perf", "record", "-q", "-D", "-1", f"--control=fifo:{control}", "-o", data]
    subprocess.run(
        [*record, sys.executable, "-c", _PROGRAM, json.dumps(scenario), control],
        check=True,
        capture_output=True,
    )
    printed = subprocess.run(
        ["perf", "script", "-i", data, "-F", "ip,dso"], capture_output=True, text=True, check=True
    )
    return Counter(_kind(line.rpartition("/")[2]) for line in printed.stdout.splitlines())


def report(systems: Mapping[str, Mapping[str, Any]]) -> None:
    if not shutil.which("perf"):
        print("Not installed, and skipped: perf")
        return
    print("Shares of the time")
    for name, scenario in systems.items():
        with tempfile.TemporaryDirectory() as folder:
            try:
                counts = _shares(scenario, Path(folder))
            except subprocess.CalledProcessError:
                print("  perf may not sample here; see kernel.perf_event_paranoid")
                return
        parts = (f"{kind} {count / counts.total():4.0%}" for kind, count in sorted(counts.items()))
        print(f"  {name:22}", *parts, sep="  ", flush=True)
