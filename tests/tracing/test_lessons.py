"""Every lesson shows its point, timelines carry equal data, and a sweep gives a page its views."""

import json
import re
import shlex
from pathlib import Path

import pytest

import netrelay
from netrelay.cli.options import load_scenario
from netrelay.scenario.bundled import bundled
from netrelay.tracing.symbols import look_of

MANUAL = (Path(__file__).parents[2] / "docs/lessons.md").read_text("utf-8")
# The kinds of event that make each lesson's point, and the phases of each of its timelines.
POINTS = {
    "lesson-half-duplex": ({"transmit"}, [9, 18, 27]),
    "lesson-silent-relay": ({"silent", "false-alarm"}, [22]),
    "lesson-relay-selection": ({"silent"}, [16, 8]),
    "lesson-network-coding": ({"coded"}, [16, 12]),
    "lesson-two-phase": ({"coded"}, [15, 10, 10]),
    "lesson-successive": ({"interference"}, [8, 5]),
    "lesson-reuse": ({"interference", "error"}, [15, 12]),
    "lesson-collisions": ({"collision", "retry"}, None),
}


@pytest.mark.parametrize("name", [name for name in bundled() if name.startswith("lesson-")])
def test_a_lesson_shows_its_point_in_a_still_picture_as_on_the_page(name):
    scenario, (looks, phases) = netrelay.load(name), POINTS[name]
    still, page = netrelay.trace(scenario, compact=True), netrelay.trace(scenario)
    assert still.panels == page.panels
    assert looks <= {look_of(event) for panel in still.panels for event in panel.events}
    assert len({panel.bits for panel in still.panels}) == 1
    assert phases in (None, [panel.span[1] / panel.phase_ticks for panel in still.panels])
    assert page.lesson
    assert f"netrelay simulate {name}" in MANUAL or f"netrelay trace {name}" in MANUAL


@pytest.mark.parametrize(
    "command", re.findall(r"^netrelay \w+ (.* --set .*)", MANUAL, re.MULTILINE)
)
def test_an_exercises_changes_are_valid_and_take_effect(command):
    name, *arguments = shlex.split(command)
    assert not load_scenario(name, tuple(arguments[1::2])).notes


def test_the_relays_sum_is_the_one_that_the_lesson_has_a_student_undo():
    events = netrelay.trace("lesson-network-coding", curves="Network coded").events
    sent = {event["label"]: event["symbol"] for event in events if "label" in event}
    for n in "123":
        assert (sent[f"a{n}⊕b{n}"] - sent[f"a{n}"]) % 4 == sent[f"b{n}"]


def test_the_silences_and_gates_that_are_counted_are_those_shown():
    changes = {"frame.symbols": 60, "detector.threshold": 1}
    (panel,) = netrelay.trace("lesson-silent-relay", changes, slots=99).panels
    for name, (count, _) in panel.notable.items():
        assert sum(name.replace("_", "-") in e["marks"] for e in panel.events) == count > 0


def test_frames_in_a_row_are_those_that_would_be_traced_alone():
    changes = {"snr_db": 5, "timing.turnaround_symbols": 2.5}
    row = netrelay.trace("lesson-relay-selection", changes, frame=3).panels[1]
    alone = [
        netrelay.trace("lesson-relay-selection", changes, frame=frame, slots=1).panels[1]
        for frame in range(3, 7)
    ]
    assert row.errors["bits"] == sum(own.errors["bits"] for own in alone) > 0
    assert [(e["start"], e["node"], look_of(e)) for e in row.events] == [
        (e["start"] + place * 37, e["node"], look_of(e))  # two phases of 16, and two turnarounds
        for place, own in enumerate(alone)
        for e in own.events
    ]


def test_fewer_bits_in_a_symbol_take_more_symbols_and_then_more_frames():
    curves = {"8": {"modulation": "8PSK"}, "4": {"modulation": "QPSK"}}
    scenario = {"protocol": "direct", "frame": {"symbols": 4}, "lesson": {"frames": 1}}
    panels = netrelay.trace(scenario | {"curves": curves}).panels
    assert [(own.bits, own.frames, own.span[1]) for own in panels] == [(12, 1, 4), (12, 2, 6)]
    assert panels[1].events[-2]["label"] == "a6"


def views_in(trace):
    (data,) = re.findall(r'application/json">(.*?)</script>', trace.render("html").decode())
    return json.loads(data)


def test_a_long_sweep_is_thinned_about_its_middle_and_each_view_is_its_own_trace():
    scenario = {"protocol": "direct", "sweep": {"snr_db": "0:30", "channel.doppler": [0.01, 0.05]}}
    data = views_in(netrelay.trace(scenario, slots=1, sweep=True))
    assert {"0", "15", "30"} < {*data["keys"]["snr_db"]}
    assert len(data["views"]) == 2 * len(data["keys"]["snr_db"]) == 24
    assert data["views"][0]["at"] == {"snr_db": "15", "channel.doppler": "0.05"}
    (view,) = (v for v in data["views"] if v["at"] == {"snr_db": "30", "channel.doppler": "0.01"})
    alone = netrelay.trace(scenario, {"snr_db": 30, "channel.doppler": 0.01}, slots=1)
    assert view["panels"][0]["links"] == alone.panels[0].links
    assert len(views_in(netrelay.trace(scenario, slots=1))["views"]) == 1
