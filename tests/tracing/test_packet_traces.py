"""Traces of packets: their times, their radios, and their counts against those of `simulate`."""

import itertools
import json
import xml.etree.ElementTree as ET
from collections import Counter

import pytest

import netrelay

SHORT = {"slots": 40, "warm_up_slots": 10}
LINE = {
    "network": {"relays": 1},
    "radio": {"symbol_rate_hz": 100_000},
    "channel": "awgn",
    "modulation": "qpsk",
    "frame": {"symbols": 100},
    "timing": {"processing_symbols": 5, "turnaround_seconds": 125e-6, "ack_symbols": 20},
    "protocol": {"type": "store-and-forward", "route": ["R1"], **SHORT},
}
# Three sources reach D through a relay, which may be sending when they do.
CROWD = {
    "network": {
        "nodes": {"A": {}, "B": {}, "C": {}, "R1": {}, "D": {}},
        "source": ["A", "B", "C"],
        "destination": "D",
    },
    "snr_db": 12,
    "channel": "block",
    "modulation": "gaussian",
    "frame": {"symbols": 16},
    "traffic": {"type": "random", "interval_slots": 4},
    "timing": {"turnaround_symbols": 1.5, "ack_symbols": 4},
    "protocol": {
        "type": "store-and-forward",
        "route": ["R1"],
        "access": {"type": "aloha", "probability": 0.4},
        "buffer": 2,
        "attempts": 2,
        **SHORT,
    },
}
HARQ = {
    "network": {"relays": 2, "links": [{"between": ["S", "D"], "gain_db": -10}]},
    "snr_db": 6,
    "channel": "block",
    "modulation": "gaussian",
    "protocol": {"type": "harq", "attempts": 3, **SHORT},
}
SYSTEMS = {
    "aloha": CROWD,
    "dbpsk in running fades": CROWD | {"modulation": "dbpsk", "channel": "clarke"},
    "harq": HARQ,
}


@pytest.fixture(scope="module", params=SYSTEMS)
def whole_trial(request):
    scenario = SYSTEMS[request.param]
    return scenario, netrelay.trace(scenario, frame=2, start=0, slots=1000).panels[0]


def test_a_packets_two_hops_have_the_times_worked_out_by_hand():
    trace = netrelay.trace(LINE, slots=2)
    # A slot is 100 + 5 + 12.5 + 20 = 137.5 symbols, of 10 µs each.
    assert [(e["node"], e["action"], e["start"], e["end"]) for e in trace.events] == [
        ("S", "make", 0, 0),
        ("S", "transmit", 0, 100),
        ("R1", "receive", 0, 100),
        ("R1", "processing", 100, 105),
        ("R1", "turnaround", 105, 117.5),
        ("R1", "ack", 117.5, 137.5),
        ("S", "make", 137.5, 137.5),
        ("R1", "transmit", 137.5, 237.5),
        ("D", "receive", 137.5, 237.5),
        ("D", "processing", 237.5, 242.5),
        ("D", "turnaround", 242.5, 255),
        ("D", "ack", 255, 275),
        ("D", "deliver", 275, 275),
    ]
    assert trace.events[-1]["end_seconds"] == pytest.approx(2.75e-3)
    assert trace.events[-1]["caption"] == "D has packet 1 from S, after 2 slots (2.75 ms)."
    assert {(q["node"], q["start"], q["end"], *q["packets"]) for q in trace.panels[0].queues} == {
        ("S", 0, 137.5, 1),
        ("S", 137.5, 275, 2),
        ("R1", 137.5, 275, 1),
    }


def test_no_radio_sends_and_listens_at_once(whole_trial):
    _, panel = whole_trial
    both = 0
    for node in panel.nodes:
        own = [e for e in panel.events if e["node"] == node["name"] and e["end"] > e["start"]]
        assert all(a["end"] <= b["start"] for a, b in itertools.pairwise(own))
        both += {"transmit", "receive"} <= {event["action"] for event in own}
    assert both


def test_the_packets_shown_are_those_that_simulate_counts(whole_trial):
    scenario, panel = whole_trial
    (point,) = netrelay.simulate(scenario, {"stop.frames": 3}, workers=1).points

    def sums(name):  # trial 2 is alone in group 2
        hits, chances = point.groups[name]
        return hits[2], chances[2]

    made = {e["packets"][0]: e["slot"] for e in panel.events if e["action"] == "make"}
    counted = {number for number, slot in made.items() if 10 <= slot < 50}
    ends = {"deliver": {}, "drop": {}}
    for event in (event for event in panel.events if event["action"] in ends):
        ends[event["action"]] |= {n: event["slot"] for n in event["packets"] if n in counted}
    latency = sum(slot + 1 - made[number] for number, slot in ends["deliver"].items())
    assert ends["deliver"]
    assert ends["drop"]
    assert sums("delivery_ratio") == (len(ends["deliver"]), len(counted))
    assert sums("latency_slots") == (latency, len(ends["deliver"]))
    assert {*ends["deliver"], *ends["drop"]} == counted
    assert (panel.counts["made"], panel.counts["dropped"]) == (len(counted), len(ends["drop"]))


def test_only_the_oldest_packet_of_a_queue_is_sent_and_none_too_often():
    (panel,) = netrelay.trace(CROWD, start=0, slots=50).panels
    sends = [event for event in panel.events if event["action"] == "transmit"]
    so_far = Counter()
    for event in sends:
        own = (q for q in panel.queues if q["node"] == event["node"])
        (queue,) = (q["packets"] for q in own if q["start"] <= event["start"] < q["end"])
        assert queue[:1] == event["packets"]
        assert len(queue) <= 2
        so_far[event["node"], queue[0]] += 1
        assert event["attempt"] == so_far[event["node"], queue[0]] <= 2
    marks = {mark for event in panel.events for mark in event["marks"]}
    assert marks >= {"collision", "capture", "retry", "unheard", "drop"}


def test_an_sinr_is_what_the_powers_shown_make_it():
    (panel,) = netrelay.trace(CROWD, start=0, slots=20).panels
    powers = {
        (link["from"], link["to"], tick): 10 ** (level / 10)
        for link in panel.links
        for tick, level in link["points"]
    }
    crowded = [event for event in panel.events if len(event.get("heard", ())) > 1]
    assert crowded
    for event in crowded:
        heard = {own: powers[own, event["node"], event["start"] + 8] for own in event["heard"]}
        for decision in event["decisions"]:
            sinr = heard[decision["from"]] / (1 + sum(heard.values()) - heard[decision["from"]])
            assert 10 ** (decision["sinr_db"] / 10) == pytest.approx(sinr, rel=0.01)
            margin = decision["sinr_db"] - decision["needed_db"]  # both are rounded
            assert margin <= 0 if decision["lost"] else margin >= 0


@pytest.mark.parametrize(("sought", "sign"), [("collision", "#"), ("drop", "!")])
def test_find_shows_what_was_sought_in_every_format(sought, sign):
    trace = netrelay.trace(CROWD, {"traffic.interval_slots": 12}, find=sought)
    event = trace.events[trace.panels[0].focus]
    assert sought in event["marks"]
    number = event["packets"][-1]
    assert f"#{number} made at" in str(trace)
    assert f"{sign}{number}" in ET.fromstring(trace.render("svg")).itertext()
    assert number in [own["number"] for own in json.loads(trace.render("json"))["packets"]]


def test_the_default_slots_of_sparse_traffic_follow_a_packet_to_its_end():
    traffic = {"traffic": {"type": "periodic", "interval_slots": 250}, "protocol.slots": 300}
    actions = [event["action"] for event in netrelay.trace(LINE, traffic).events]
    assert (actions[0], actions[-1]) == ("make", "deliver")


def test_slots_in_which_nothing_happens_can_be_shown():
    traffic = {"traffic": {"type": "periodic", "interval_slots": 250}, "protocol.slots": 300}
    delivered = netrelay.trace(LINE, traffic).events[-1]["slot"]
    trace = netrelay.trace(LINE, traffic, start=delivered + 1, slots=3)
    assert "No packet moves" in str(trace)
    assert trace.plot().axes


def test_a_map_of_packets_has_the_routes_and_not_the_interferers():
    edges = {frozenset(edge) for edge in netrelay.network_of(CROWD).graph.edges}
    assert edges == {frozenset(["R1", other]) for other in "ABCD"}


@pytest.mark.parametrize(
    ("changes", "arguments", "message"),
    [
        ({}, {"find": "collision"}, "no node here can have a collision"),
        ({}, {"find": "silence"}, "no node here can have a silence"),
        ({}, {"start": 500}, "this trial has 5. slots"),
        ({"protocol.slots": 10**5}, {}, "at most 50000 slots"),
    ],
)
def test_what_cannot_be_shown_is_refused(changes, arguments, message):
    with pytest.raises(netrelay.InputError, match=message):
        netrelay.trace(LINE, changes, **arguments)
