"""Draw the manual's pictures: python docs/make_pictures.py"""

import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

import netrelay
from netrelay.scenario.bundled import bundled

FOLDER = Path(__file__).with_name("pictures")


def draw_the_live_page(browser):
    command = [sys.executable, "-m", "netrelay", "explore", "starter", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        page = browser.new_page(viewport={"width": 1280, "height": 760})
        finished = page.locator("#status", has_text="Finished, with")
        page.goto(server.stdout.readline())
        finished.wait_for()
        page.click("#pin")
        page.locator(".node.relay").drag_to(
            page.locator("#map"), target_position={"x": 170, "y": 70}
        )
        page.get_by_text("Map the metric").click()
        page.locator(".heat").wait_for(timeout=120_000)
        finished.wait_for()
        page.screenshot(path=FOLDER / "explore.png")
        server.terminate()


if __name__ == "__main__":
    for name in (name for name in bundled() if name.startswith("lesson-")):
        netrelay.trace(name).plot().savefig(FOLDER / f"{name}.png", dpi=110)
    for name in "laneman", "best-relay", "two-way-phases", "aloha":
        results = netrelay.simulate(name)
        metric = results.scenario["report"]["plot"]
        theory = netrelay.analyze(name) if results.scenario["report"]["theory"] else None
        results.plot(metric, theory=theory).savefig(FOLDER / f"{name}.png", dpi=110)
    netrelay.network_of("site").plot().savefig(FOLDER / "site.png", dpi=110)
    one = netrelay.place("site", {"placement.grid": 41, "placement.coverage": True}, move="R1")
    one.plot().savefig(FOLDER / "site-map.png", dpi=110, bbox_inches="tight")
    one.plot_coverage().savefig(FOLDER / "site-coverage.png", dpi=110, bbox_inches="tight")
    netrelay.network_of("sensors").plot().savefig(FOLDER / "sensors.png", dpi=110)
    netrelay.simulate("sensors").plot("latency").savefig(FOLDER / "sensors-latency.png", dpi=110)
    fewest = netrelay.place("sensors", fewest=True)
    fewest.plot().savefig(FOLDER / "sensors-fewest.png", dpi=110, bbox_inches="tight")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        draw_the_live_page(browser)
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_content(netrelay.trace("lesson-collisions", sweep=True).render("html").decode())
        for _ in range(2):
            page.click("#notable")
        page.screenshot(path=FOLDER / "page.png", full_page=True)
