"""Pauses in the traces of scheduled protocols, against times worked out by hand."""

import itertools

import pytest

import netrelay

FRAMES = {
    "channel": "awgn",
    "modulation": "qpsk",
    "frame": {"symbols": 100},
    "radio": {"symbol_rate_hz": 50_000},
    "timing": {"turnaround_seconds": 200e-6, "processing_symbols": 20, "ack_symbols": 7.5},
}


def rows(events):
    return [(e["node"], e["action"], e["start"], e["end"]) for e in events]


def test_a_relay_processes_and_turns_round_before_it_forwards():
    trace = netrelay.trace(FRAMES | {"relay": {"type": "selective", "per": "frame"}})
    assert rows(trace.events) == [
        ("S", "transmit", 0, 100),
        ("D", "receive", 0, 100),
        ("R1", "receive", 0, 100),
        ("R1", "processing", 100, 120),
        ("R1", "turnaround", 120, 130),
        ("R1", "transmit", 130, 230),
        ("D", "receive", 130, 230),
        ("R1", "turnaround", 230, 240),
    ]
    forwarding = trace.events[5]
    assert (forwarding["start_seconds"], forwarding["end_seconds"]) == pytest.approx((26e-4, 46e-4))
    assert "from 120, turnaround at R1 for 10 symbols (200 µs)" in str(trace)
    assert "of at most 41.667 kbit/s" in str(trace)  # 200 bits in 4.8 ms
    assert trace.plot().axes[0].get_xlim() == pytest.approx((0, 4.8))


def test_an_acknowledgement_takes_its_time_and_so_does_an_ideal_frame():
    events = netrelay.trace(FRAMES | {"protocol": "incremental", "modulation": "gaussian"}).events
    assert rows(event for event in events if event["node"] == "D") == [
        ("D", "receive", 0, 100),
        ("D", "processing", 100, 120),
        ("D", "turnaround", 120, 130),
        ("D", "ack", 130, 137.5),
        ("D", "receive", 137.5, 237.5),
    ]


def test_a_late_slot_of_single_symbols_has_all_the_earlier_pauses_behind_it():
    events = netrelay.trace({"timing": {"turnaround_symbols": 2.5}}, start=40, slots=1).events
    assert rows(event for event in events if event["node"] == "R1") == [
        ("R1", "receive", 280, 281),
        ("R1", "turnaround", 281, 283.5),
        ("R1", "transmit", 283.5, 284.5),
        ("R1", "turnaround", 284.5, 287),
    ]


@pytest.mark.parametrize(
    "protocol", ["two-way", "successive", "multi-hop", "best-relay", "incremental"]
)
def test_a_radio_does_one_thing_at_a_time_and_has_its_turnaround(protocol):
    changes = {"protocol": protocol, "network.relays": 1 if protocol == "two-way" else 2}
    events = netrelay.trace(FRAMES, changes, slots=3).events
    for node in {event["node"] for event in events}:
        own = [event for event in events if event["node"] == node]
        assert all(a["end"] <= b["start"] for a, b in itertools.pairwise(own))
        on_air = [event for event in own if event["action"] in ("transmit", "receive")]
        turns = [(a, b) for a, b in itertools.pairwise(on_air) if a["action"] != b["action"]]
        assert all(b["start"] - a["end"] >= 10 for a, b in turns)
