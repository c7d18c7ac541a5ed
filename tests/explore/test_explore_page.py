"""The live page, driven in headless Chromium."""

import json

import pytest
from running import counted

import netrelay
from netrelay.scenario.loading import load_text


@pytest.fixture
def page(browser, server):
    """Fails the test if the page logs anything, or asks any other host for anything."""
    complaints, own = [], (f"http://127.0.0.1:{server.port}/", "blob:", "data:")
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on(
        "request", lambda request: request.url.startswith(own) or complaints.append(request.url)
    )
    page.goto(server.address)
    finish(page)
    yield page
    page.close()
    assert complaints == []


def finish(page):
    page.locator("#status", has_text="Finished, with").wait_for()


def part(page, *name):
    return page.locator(f"[data-id='{json.dumps(name, separators=(',', ':'))}']")


def marks(page, layer="measured"):
    return page.locator(f"#chart .{layer} .mark title").all_text_contents()


def downloaded(page, kind, folder):
    with page.expect_download() as download:
        page.click(f"[data-kind={kind}]")
    download.value.save_as(file := folder / download.value.suggested_filename)
    return file


def test_a_drag_changes_the_scenario_and_the_curve_and_downloads_agree(page, server, tmp_path):
    before = marks(page)
    page.click("#pin")
    part(page, "node", "R1").hover()
    page.mouse.down()
    page.mouse.move(200, 100, steps=3)
    page.mouse.up()
    finish(page)
    text = page.input_value("#text")
    (changed,) = set(text.splitlines()) - set(server.text.splitlines())
    assert changed.startswith("    R1: {position: [0.")
    assert changed.endswith("# the mast")
    assert marks(page, "pinned") == before != marks(page)
    page.locator("#chart .theory polyline").first.wait_for(state="attached")

    shown = netrelay.read_results(downloaded(page, "json", tmp_path))
    again = netrelay.simulate(downloaded(page, "yaml", tmp_path), workers=1)
    assert counted(shown) == counted(again)
    assert f"{again.points[0].metrics['ber'].value:.4g} (" in marks(page)[0]
    assert "Pin 1" in downloaded(page, "svg", tmp_path).read_text()
    page.click("#undo")
    finish(page)
    assert (page.input_value("#text"), marks(page)) == (server.text, before)


def test_a_typed_mistake_is_marked_at_its_line_and_words_stay_words(page, server):
    assert page.text_content("#title") == "<b id=x>Bold</b> & co"
    page.fill("#text", server.text.replace("relay: amplify", "relay: <i id=x>"))
    assert page.text_content("#lines .error") == "9"
    assert "mine.yaml:9:1: relay: unknown relay '<i id=x>'" in page.text_content("#problems")
    assert page.locator("#chart.stale").count() == 1
    assert page.locator("#x").count() == 0
    page.fill("#text", server.text)
    finish(page)
    assert page.locator(".error").count() == 0


def test_a_link_bends_round_a_node_in_its_way_and_takes_its_gain_along(page):
    relay = part(page, "node", "R1").bounding_box()
    label = page.locator("#map .gain", has_text="0.0 dB").bounding_box()
    assert label["y"] > relay["y"] + relay["height"]
    page.mouse.click(label["x"] + label["width"] / 2, label["y"] + label["height"] / 2)
    assert page.text_content("#chosen b") == "D to S"


def test_the_keyboard_reaches_the_map_and_the_controls(page):
    part(page, "node", "R1").focus()
    page.keyboard.press("ArrowUp")
    page.get_by_label("relay.type").select_option("detect")
    page.get_by_label("frame.symbols").fill("4")
    page.keyboard.press("Enter")
    page.get_by_text("Add wall").press("Enter")
    page.keyboard.press("ArrowLeft")
    finish(page)
    settings = load_text(page.input_value("#text"), "s").points[0].settings
    assert settings.network.nodes["R1"].position == [0.5, 0.02]
    assert (settings.relay.name, settings.frame.symbols) == ("detect", 4)
    assert len(settings.network.walls) == 1
    assert page.get_by_label("snr_db", exact=True).is_disabled()
    assert "R1" in page.frame_locator("#trace").locator("svg").first.text_content()
    page.set_viewport_size({"width": 400, "height": 720})
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
