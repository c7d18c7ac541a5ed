"""Stopping a run that has workers."""

import os
import signal
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

import netrelay

# The command, reporting each step of progress where the test can wait for it.
COMMAND = """
import contextlib, signal, sys
from netrelay.cli import main, progress

def report(step):
    print("done", step.points_done, file=sys.stderr, flush=True)

signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs inherit it ignored
progress.progress_display = lambda **_: contextlib.nullcontext(report)
main()
"""
SCENARIO = """
curves:
  Short: {stop.frames: 64}
  Long: {stop: {precision: 0, max_symbols: 1e15, max_seconds: 60}}
"""


def living_in_group(group):
    """Spawning leaves a tracker of resources, which ends by itself but may never be reaped."""
    found = []
    for process in psutil.process_iter():
        with suppress(ProcessLookupError, psutil.Error):
            if os.getpgid(process.pid) == group and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


@pytest.mark.skipif(sys.platform != "linux", reason="relies on workers in a process group")
@pytest.mark.parametrize("how", ["Ctrl-C", "terminate"])
def test_an_interrupt_keeps_results_and_leaves_no_worker(tmp_path, how):
    (tmp_path / "s.yaml").write_text(SCENARIO)
    (tmp_path / "results.json").write_text("earlier")
    arguments = ["simulate", "s.yaml", "--workers", "2", "--out", "."]
    with subprocess.Popen(
        [sys.executable, "-c", COMMAND, *arguments],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        try:
            assert "done 1\n" in iter(process.stderr.readline, "")
            if how == "Ctrl-C":
                os.killpg(process.pid, signal.SIGINT)
            else:
                process.terminate()
            stdout, stderr = process.communicate(timeout=30)
            assert not psutil.wait_procs(living_in_group(process.pid), timeout=10)[1]
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)

    assert process.returncode == 130
    assert "Traceback" not in stderr
    assert "Short" in stdout
    assert (tmp_path / "results.json").read_text() == "earlier"
    kept = netrelay.read_results(tmp_path / "interrupted.json").points[0]
    assert (kept.curve, kept.frames, kept.stopped) == ("Short", 64, "frames")
