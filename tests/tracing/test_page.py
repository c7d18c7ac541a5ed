"""The HTML page, driven in headless Chromium."""

import pytest

import netrelay

HOSTILE = "</script><b id='x'>&amp; <!--"


@pytest.fixture
def open_page(browser, tmp_path):
    """Fails the test if the page logs anything, or asks for anything but itself."""
    complaints, file = [], tmp_path / "trace.html"
    page = browser.new_page()
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda r: r.url == file.as_uri() or complaints.append(r.url))

    def show(trace, width=1280, height=800):
        trace.save(file)
        page.set_viewport_size({"width": width, "height": height})
        page.goto(file.as_uri())
        return page

    yield show
    page.close()
    assert complaints == []


def position(page):
    """The highlighted event's caption, which must be the one shown."""
    assert page.locator(".current").count() == 1
    caption = page.text_content("#caption")
    assert page.text_content(".current > title") == caption
    return int(page.input_value("#scrub")), caption


def test_mouse_and_keyboard_move_the_caption_and_the_highlight(open_page):
    trace = netrelay.trace("lesson-silent-relay")
    page, captions = open_page(trace), list(enumerate(e["caption"] for e in trace.events))
    assert position(page) == captions[0]
    page.click("#step")
    assert position(page) == captions[1]
    page.keyboard.press("ArrowRight")
    assert position(page) == captions[2]
    page.click("#back")
    assert position(page) == captions[1]
    page.fill("#scrub", "30")
    assert position(page) == captions[30]
    page.locator(".event").nth(12).click()
    assert position(page) == captions[12]
    page.keyboard.press("n")
    assert trace.events[position(page)[0]]["marks"]
    page.keyboard.press("End")
    assert position(page) == captions[-1]


def test_play_advances_until_it_is_paused(open_page):
    page = open_page(netrelay.trace("lesson-silent-relay"))
    page.clock.install()
    page.clock.pause_at(4_000_000_000)
    page.keyboard.press(" ")
    page.clock.run_for(3500)
    assert (position(page)[0], page.text_content("#play")) == (3, "Pause")
    page.click("#play")
    page.clock.run_for(3500)
    assert position(page)[0] == 3
    page.select_option("#speed", "4")
    page.click("#play")
    page.clock.run_for(1200)
    assert position(page)[0] == 7


def test_a_selector_changes_the_trace_and_a_lesson_fits_a_projector(open_page):
    page = open_page(netrelay.trace("lesson-reuse", sweep=True), height=720)
    assert "several frames are on their way" in " ".join(page.inner_text("#lesson").split())
    assert "Interference" in page.text_content("#words")
    assert "; 0 wrong bits" in page.text_content(".panel >> nth=0")
    page.focus("#selectors select")
    page.keyboard.press("Home")
    assert "exponent: 2" in page.text_content("#settings")
    assert "; 0 wrong bits" not in page.text_content(".panel >> nth=0")
    spare = "e => [e.clientWidth - e.scrollWidth, e.clientHeight - e.scrollHeight]"
    assert [page.eval_on_selector(part, spare) for part in ("html", "#timelines")] == [[0, 0]] * 2


@pytest.mark.parametrize(
    ("name", "width"),
    [
        ("one-way", 400),
        ("two-way", 1280),
        ("lesson-successive", 400),
        ("lesson-reuse", 1280),
        ("incremental", 400),
        ("detectors", 400),
        ("uwb-coded", 400),
    ],
)
def test_every_kind_of_event_draws_and_the_page_fits_its_width(open_page, name, width):
    trace = netrelay.trace(name, slots=6)
    page = open_page(trace, width)
    every = """trace.panels.forEach((panel, p) => {
        const lasts = new Map(panel.events.map((event, i) => [event.look + event.phase, i]));
        for (const i of [...lasts.values()].sort((a, b) => a - b)) show(p, i);
    })"""
    page.evaluate(every)
    assert position(page)[1] == trace.panels[-1].events[-1]["caption"]
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_a_packet_is_followed_through_the_queues(open_page):
    protocol = {"type": "store-and-forward", "route": ["R1"], "slots": 20}
    scenario = {"protocol": protocol, "channel": "awgn", "radio": {"symbol_rate_hz": 1000}}
    page = open_page(netrelay.trace(scenario, slots=2), 400)
    page.locator(".event", has_text="R1 sends packet 1").click()
    assert page.locator("#queues li").all_text_contents() == ["S#2", "R1#1"]
    followed = page.locator("#timelines .followed > text").all_text_contents()
    assert sorted(followed) == sorted(["+1", "#1", "r", "A", "#1", "r", "A", "✓1"])
    assert "ms" in page.text_content("#axis")


def test_users_text_stays_text(open_page):
    scenario = {"title": HOSTILE, "curves": {HOSTILE: {}}, "lesson": {"text": HOSTILE}}
    page = open_page(
        netrelay.trace(scenario | {"network": {"nodes": {HOSTILE: {"role": "relay"}}}}), 400
    )
    assert page.text_content("h1") == page.title() == page.text_content("#lesson") == HOSTILE
    assert HOSTILE in position(page)[1]
    assert page.locator("#x").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 400


@pytest.mark.parametrize(
    ("modulation", "key"),
    [("gaussian", "lost in an outage"), ("16QAM", "the constellation"), ("4FSK", "tone's energy")],
)
def test_each_kind_of_signal_has_its_own_view(open_page, modulation, key):
    scenario = {"modulation": modulation, "channel": "block", "snr_db": 5}
    page = open_page(netrelay.trace(scenario, find="error", slots=2))
    assert key in page.text_content("#constellation-key")
    assert page.locator("#constellation rect").count()
    assert "NaN" not in page.inner_html("main")
