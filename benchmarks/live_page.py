"""The live page in headless Chromium: how soon it answers a drag, and whether its memory grows."""

import shutil
import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psutil

_RELAY = """[data-id='["node","R1"]']"""
_DRAWN = "() => document.querySelector('#chart:not(.stale) .measured .mark')"
_WHOLE = "() => document.querySelectorAll('#chart .measured .mark').length == 14"
_FINISHED = "() => document.getElementById('status').textContent.startsWith('Finished')"


@contextmanager
def opened(scenario: str, chromium: str) -> Iterator[tuple[Any, psutil.Process]]:
    """The page of a scenario once its first run has finished, and its server."""
    from playwright.sync_api import sync_playwright

    command = [sys.executable, "-m", "netrelay", "explore", scenario, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        assert server.stdout
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=chromium)
                page = browser.new_page(viewport={"width": 1280, "height": 720})
                page.goto(server.stdout.readline())
                wait_for(page, _FINISHED)
                yield page, psutil.Process(server.pid)
        finally:
            server.send_signal(signal.SIGINT)


def wait_for(page: Any, condition: str) -> float:
    """The time at which a function in the page became true."""
    while not page.evaluate(f"() => Boolean(({condition})())"):
        time.sleep(0.02)
    return time.perf_counter()


def drag(page: Any, dx: float, dy: float) -> float:
    """Move the relay by so many pixels. Gives the time at which it began to move."""
    box = page.locator(_RELAY).bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    began = time.perf_counter()
    page.mouse.move(x + dx, y + dy)
    page.mouse.up()
    return began


def _memory(page: Any, server: psutil.Process) -> str:
    wait_for(page, _FINISHED)
    time.sleep(2)  # for the trace and the theory
    family = [server, *server.children(recursive=True)]
    megabytes = sum(own.memory_info().rss for own in family) / 1e6
    tools = page.context.new_cdp_session(page)
    tools.send("HeapProfiler.collectGarbage")
    heap = tools.send("Runtime.getHeapUsage")["usedSize"] / 1e6
    files = f"{server.num_fds()} open files"
    return f"{len(family)} processes of {megabytes:.0f} MB in all, {files}; page {heap:.1f} MB"


def report(rounds: int) -> None:
    if not (chromium := shutil.which("chromium")):
        print("The live page: skipped, as it needs chromium")
        return
    with opened("starter", chromium) as (page, server):
        print("The live page of starter, by wall time from a drag: median (least to most)")
        steps = {"first points": _DRAWN, "every point": _WHOLE, "finished": _FINISHED}
        seconds: dict[str, list[float]] = {name: [] for name in steps}
        for turn in range(rounds):
            began = drag(page, *((-40, -30) if turn % 2 == 0 else (40, 30)))
            for name, condition in steps.items():
                seconds[name].append(wait_for(page, condition) - began)
        for name, own in seconds.items():
            print(f"  {name}: {statistics.median(own):.2f} s ({min(own):.2f} to {max(own):.2f})")
        print(f"  before:           {_memory(page, server)}")
        for hundred in 100, 200:
            for turn in range(100):
                drag(page, 10 if turn % 2 else -10, 0)
                wait_for(page, _DRAWN)  # so that each change has a run to cancel
            print(f"  after {hundred} drags:  {_memory(page, server)}")
