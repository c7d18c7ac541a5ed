"""Turnaround, processing and acknowledgements take time, in protocols without queues too."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from running import assert_mean, recorded, run, samples_of, system_of
from scipy.special import j0

import netrelay

FRAMES = {
    "modulation": "qpsk",
    "channel": "block",
    "relay": {"type": "selective", "per": "frame"},
    "detector": {"threshold": "known"},
    "frame": {"symbols": 100},
}
PROTOCOLS = [
    {"protocol": "one-way", "network": {"relays": 3}},
    {"protocol": "multi-hop", "network": {"relays": 3}},
    {"protocol": "two-way"},
    {"protocol": "incremental"},
]


def test_phases_open_on_simpys_clock_when_their_nodes_are_ready():
    """R1 hears until 100, works for 20 and turns round in 10. It needs 10 more to listen again."""
    timing = {"turnaround_symbols": 10, "processing_symbols": 20}
    events, _ = recorded(**FRAMES, timing=timing, snr_db=60)
    assert {(e.node, e.start) for e in events if e.action == "transmit"} == {("S", 0), ("R1", 130)}
    assert system_of(**FRAMES, timing=timing).timetable.slot_ticks == 240


def test_a_node_that_had_other_phases_to_get_ready_delays_nobody():
    """R1 holds up phase 2, and R2 is ready by phase 3. R2 then turns round for the next slot."""
    timing = {"turnaround_symbols": 10, "processing_symbols": 20}
    timetable = system_of(**FRAMES, network={"relays": 2}, timing=timing).timetable
    assert (timetable.starts, timetable.slot_ticks) == ([0, 130, 230], 340)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.sampled_from(PROTOCOLS), *[st.floats(0, 5)] * 3)
def test_every_radio_has_time_to_turn_round(protocol, turnaround, processing, ack):
    times = turnaround, processing, ack
    timing = dict(
        zip(["turnaround_symbols", "processing_symbols", "ack_symbols"], times, strict=True)
    )
    system = system_of(**protocol, modulation="gaussian", frame={"symbols": 3}, timing=timing)
    table, last = system.timetable, {}
    for slot in range(2):
        for index, sends in enumerate(system.plan.schedule.phases):
            opens = table.opening(index, slot)
            turns = {node: "listens" for send in sends for node in send.to}
            for node, turn in (turns | {send.node: "sends" for send in sends}).items():
                before, ended = last.get(node, (turn, 0))
                assert opens >= ended + (turn != before) * turnaround - 1e-5
                last[node] = turn, opens + table.phase_ticks


def test_pauses_lower_the_throughput_and_leave_block_fadings_errors_alone():
    slow = {"timing": {"turnaround_seconds": "200 us"}, "radio": {"symbol_rate_hz": "50 kBd"}}
    plain, paused = (run(500, **FRAMES, **more, snr_db=5).metrics for more in ({}, slow))
    assert paused["ber"] == plain["ber"]
    assert paused["throughput"].value == pytest.approx(plain["throughput"].value * 200 / 220)
    delivered_bits = 200 * (1 - plain["fer"].value)
    assert paused["goodput_bps"].value == pytest.approx(delivered_bits / (220 / 50e3))


@pytest.mark.parametrize("turnaround", [0, 2, 4.5])
def test_the_fading_moves_on_through_the_pauses(turnaround):
    """S sends a symbol once in 2 + 2 turnarounds ticks. Its speed gives f_d = 0.02 per tick."""
    moving = {"S": {"speed_mps": 0.02 * 1e3 * 299_792_458 / 1e9}, "R1": {}, "D": {}}
    events, _ = recorded(
        2000,
        modulation="bpsk",
        network={"nodes": moving},
        radio={"carrier_hz": 1e9, "symbol_rate_hz": 1e3},
        timing={"turnaround_symbols": turnaround},
        frame={"symbols": 2},
        power="per-node",
        snr_db=60,
    )
    fades = samples_of(events, "D", 1) / samples_of(events, "S", 1) / 1e3
    lag = 2 + 2 * turnaround
    assert_mean((fades[:, 0] * fades[:, 1].conj()).real, j0(2 * np.pi * 0.02 * lag))


def test_zero_timing_changes_no_count():
    zero = {"turnaround_symbols": 0, "ack_seconds": 0}
    assert run(200, timing=zero).metrics == run(200).metrics


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("timing:\n  ack_seconds: 1 ms", r"s.yaml:2.*need radio.symbol_rate_hz.*ack_symbols"),
        ("timing: {ack_seconds: 1, ack_symbols: 1}", r"s.yaml:1.*keep one"),
        ("radio: {symbol_rate_hz: 1e6}\ntiming: {ack_seconds: 192}", r"s.yaml:2.*check its unit"),
        ("timing: {turnaround_symbols: -1}", r"s.yaml:1.*turnaround_symbols"),
    ],
)
def test_a_wrong_time_is_refused_at_its_line(tmp_path, text, message):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(netrelay.InputError, match=message):
        netrelay.load(tmp_path / "s.yaml")


def test_a_time_that_nothing_waits_for_gets_a_note():
    (note,) = netrelay.load({"timing": {"ack_symbols": 5, "turnaround_symbols": 1}}).notes
    assert "ack_symbols: has no effect where nothing is acknowledged" in str(note)
