import json
import xml.etree.ElementTree as ET
from collections import Counter

import pytest
from click.testing import CliRunner
from running import system_of

import netrelay
from netrelay.cli import commands
from netrelay.engine.simulation import Simulation
from netrelay.scenario.bundled import bundled, paper_of

HOSTILE = "</script><b id='x'>$a^$ & \"q\""


def has_queues(name):
    text = bundled()[name].read_text("utf-8")
    return "store-and-forward" in text or "type: harq" in text


# The papers' figures are many, and use the same systems as these. Packets count no symbol errors.
@pytest.mark.parametrize("name", [n for n in bundled() if not paper_of(n) and not has_queues(n)])
def test_every_bundled_scenario_replays_the_errors_that_simulate_counts(name):
    # Weights would scale simulate's counts, and the longest frames are shortened for speed.
    data = netrelay.load(name).data
    symbols, power = min(data["frame"]["symbols"], 300), {"snr_db": 7} if "snr_db" in data else {}
    changes = {"frame.symbols": symbols, "sampling": "plain", "stop.frames": 3, **power}
    scenario = netrelay.load(name, changes | {"stop.max_symbols": 1000})
    trace = netrelay.trace(scenario, frame=2, slots=symbols + 10)
    for panel in trace.panels:
        busy = Counter((e["node"], e["start"]) for e in panel.events if e["end"] > e["start"])
        assert set(busy.values()) == {1}
        (point,) = [
            p
            for p in scenario.points
            if p.params == panel.params and p.curve in (None, panel.label)
        ]
        settings = point.settings.as_data() | {"stop": {"frames": 3}}
        (result,) = netrelay.simulate(settings, workers=1).points
        counted = result.groups[result.headline][0][2]  # frame 2 is alone in group 2
        assert panel.errors["frames" if panel.ideal else "bits"] == counted
        flows = system_of(**settings).plan.schedule.flows
        decisions = [(e["node"], d) for e in panel.events for d in e.get("decisions", ())]
        at_ends = [d for node, d in decisions if flows[d["flow"]].destination == node]
        assert sum(d["lost" if panel.ideal else "wrong_bits"] for d in at_ends) == counted
        assert all(event["caption"].endswith(".") for event in panel.events)


def test_a_silent_relay_is_explained_by_its_mistake():
    trace = netrelay.trace("lesson-silent-relay", find="silence")
    event = trace.events[trace.panels[0].focus]
    heard = next(e for e in trace.events if (e["node"], e["slot"]) == ("R1", event["slot"]))
    decided, true = (heard["decisions"][0][key] for key in ("decided", "true"))
    assert decided != true
    assert (
        event["caption"]
        == f"R1 decided {decided} but S sent {true}, so it stays silent in phase 2."
    )


@pytest.mark.parametrize("detector", ["wdfdc", "nmld"])
def test_the_reference_shown_is_the_one_that_the_decision_came_from(detector):
    events = netrelay.trace({"protocol": "direct", "snr_db": 8, "detector": detector}).events
    decided = [event for event in events if event.get("decisions")]
    assert len(decided) == 50
    for event in decided:
        z = complex(*event["samples"][0]) / complex(*event["reference"])
        scores = [(z / 1j**symbol).real for symbol in range(4)]
        assert scores[event["decisions"][0]["decided"]] > max(scores) - 2e-3 * abs(z)


@pytest.mark.parametrize(
    ("sought", "node", "rate"),
    [
        ("error", None, "ber"),
        ("silence", "R1", "silence"),
        ("false-alarm", "D", "false_alarm"),
        ("miss", "D", "miss"),
    ],
)
def test_find_gives_the_first_such_frame_and_shows_the_place(sought, node, rate):
    scenario = {"snr_db": 38, "frame": {"symbols": 200}}
    (panel,) = netrelay.trace(scenario, find=sought, frame=5, slots=6).panels
    assert sought in panel.events[panel.focus]["marks"]
    simulation = Simulation(system_of(**scenario))
    assert simulation.run(5, panel.frame - 4).sums[node, rate, 1.0][2].sum() == 1


def test_a_late_window_of_a_long_frame_is_traced_slot_by_slot():
    events = netrelay.trace({"frame": {"symbols": 100_000}}, start=77_777, slots=2).events
    assert [(e["slot"], e["start"]) for e in events if e["node"] == "S"] == [
        (77_777, 155_554),
        (77_778, 155_556),
    ]


def test_a_weighted_frame_reports_its_own_errors():
    (panel,) = netrelay.trace("diversity", curves="1 relay", find="error").panels
    shown = [d["wrong_bits"] for e in panel.events if e["node"] == "D" for d in e["decisions"]]
    assert panel.errors["bits"] == sum(shown) > 0


def invoke(*arguments):
    return CliRunner().invoke(commands, ["trace", *map(str, arguments)])


def test_json_has_the_first_timeline_and_the_others_beside_it():
    printed = json.loads(
        invoke(
            "lesson-half-duplex",
            "two-way",
            "--curve",
            "Direct",
            "--curve",
            "P1",
            "--slots",
            3,
            "--format",
            "json",
        ).stdout
    )
    assert {event["slot"] for event in printed["events"]} == {0, 1, 2}
    assert [panel["label"] for panel in printed["beside"]] == ["two-way: P1"]


@pytest.mark.parametrize(
    ("suffix", "start"), [("pdf", b"%PDF"), ("html", b"<!doctype"), ("txt", b"A relay")]
)
def test_the_suffix_chooses_the_format(tmp_path, suffix, start):
    assert invoke("lesson-silent-relay", "--out", tmp_path / f"t.{suffix}").exit_code == 0
    assert (tmp_path / f"t.{suffix}").read_bytes().startswith(start)


def test_users_text_stays_text_in_svg_and_in_notebooks():
    scenario = {"title": HOSTILE, "network": {"nodes": {HOSTILE: {"role": "relay"}}}}
    picture = ET.fromstring(netrelay.trace(scenario, slots=2).render("svg"))
    assert HOSTILE in picture.itertext()
    shown = [netrelay.trace(scenario)._repr_html_(), netrelay.network_of(scenario)._repr_svg_()]
    shown += [
        netrelay.simulate(scenario, {"stop.frames": 1})._repr_html_(),
        netrelay.analyze(scenario)._repr_html_(),
    ]
    assert all("script&gt;" in text and "<b id" not in text for text in shown)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--slots 54 --format svg", "at most 150 phases"),
        ("--set frame.symbols=5000 --slots 350 --format html", "the limit is 2"),
        ("--set frame.symbols=1e6 --slots 100000", "at most 100000 events"),
        ("--start 54", "has 54 slots"),
        ("--curve 4", "no curve is '4'"),
        ("--set relay=detect --find silence --set stop.max_symbols=1000", "have no silence"),
        ("--set protocol=direct --find miss", "no node here can have a miss"),
    ],
)
def test_what_cannot_be_traced_is_refused(arguments, message):
    result = invoke("one-way", *arguments.split())
    assert result.exit_code == 2
    assert message in result.stderr
