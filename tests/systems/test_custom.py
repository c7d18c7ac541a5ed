"""Users' own schedules. Every statistical comparison has a false-alarm rate of 1e-5."""

from contextlib import suppress

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import event, given, settings
from hypothesis import strategies as st
from running import assert_agrees, assert_mean, counts, recorded, run, samples_of, system_of

import netrelay
from netrelay.cli import commands
from netrelay.engine.simulation import Simulation

ONE_WAY = {"a": {"from": "S", "to": "D"}}
TWO_WAY = {"a": {"from": "A", "to": "B"}, "b": {"from": "B", "to": "A"}}


def custom(flows, *phases, **keys):
    """Each phase is text such as 'R1 a+b A,B; R2 a B', and a fourth word names who acks."""

    def send(node, sends, to, acks=None):
        keys = {"node": node, "sends": sends.split("+"), "to": to.split(",")}
        return keys | ({"unless_acked": acks.split(",")} if acks else {})

    written = [[send(*text.split()) for text in phase.split(";") if text] for phase in phases]
    return {"type": "custom", "flows": flows, "phases": written, **keys}


def totals_of(stride=None, batch=64, **scenario):
    return counts(Simulation(system_of(**scenario), stride, batch).run(0, 50))


def test_p1_written_out_gives_the_counts_of_the_built_in():
    flows = {"y": TWO_WAY["b"], "x": TWO_WAY["a"]}
    written = custom(flows, "A x B,R1", "B y R1,A", "R1 y+x A,B")
    assert totals_of(protocol=written) == totals_of(protocol="two-way")


@pytest.mark.parametrize("name", ["one-way", "two-way", "custom", "incremental"])
def test_check_prints_each_protocol_as_yaml_with_the_same_counts(name, tmp_path):
    printed = CliRunner().invoke(commands, ["check", name, "--as-custom", "--set", "snr_db=12"])
    points = netrelay.load(name, {"snr_db": 12}).points
    for point, text in zip(points, printed.stdout.split("---\n"), strict=True):
        (tmp_path / "copy.yaml").write_text(text)
        original = point.settings.as_data()
        copied = original | {"protocol": netrelay.load(tmp_path / "copy.yaml").data["protocol"]}
        assert totals_of(**copied) == totals_of(**original)


@pytest.mark.parametrize(
    ("protocol", "message"),
    [
        (custom(ONE_WAY, "S a R1", "R1 a D; S a R1"), "phase 2, R1 would listen while it sends"),
        (custom(ONE_WAY, "S a D", "R1 a D"), "phase 2, R1 forwards a, which it has not heard"),
        (custom(ONE_WAY, "S a R1"), "flow a never reaches D"),
        (custom(TWO_WAY, "A a R1,B", "B b R1,A", "R1 a+b R2"), "phase 3, R2 cannot undo"),
        (custom(ONE_WAY, "S a R1", "R1 a D", "S a R1"), "phase 3, R1 hears a after it acted"),
        (custom(ONE_WAY, "S a R1", "R1 a S,D"), "phase 2, S would hear only its own data"),
        (custom(ONE_WAY, "S a D; S a R1"), "phase 1, S sends twice"),
        (custom(ONE_WAY, "S c D"), "phase 1, S sends the unknown flow 'c'"),
        (custom(ONE_WAY, "S a D,Relay"), "there is no node 'Relay'"),
        (custom(ONE_WAY, "S a R1", "R1 a D D"), "phase 2, D cannot acknowledge a"),
    ],
)
def test_a_schedule_that_cannot_work_is_refused(protocol, message):
    with pytest.raises(netrelay.InputError, match=message):
        system_of(protocol=protocol)


def test_a_refusal_names_the_line_of_the_phase(tmp_path):
    file = tmp_path / "bad.yaml"
    head = "protocol:\n  type: custom\n  flows: {a: {from: S, to: D}}\n  phases:\n"
    file.write_text(head + "    - {node: S, sends: a, to: D}\n    - {node: R1, sends: a, to: D}\n")
    with pytest.raises(netrelay.InputError, match=r"bad\.yaml:6:"):
        netrelay.load(file)


def test_nodes_on_the_air_together_interfere_by_the_graphs_gains():
    flows = {"a": {"from": "A", "to": "B"}, "s": {"from": "S", "to": "D"}}
    links = [{"between": ["A", "D"], "gain_db": -5}, {"between": ["S", "B"], "blocked": True}]
    scenario = {"protocol": custom(flows, "A a B; S s D"), "network": {"links": links}}
    scenario |= {"snr_db": 10, "power": "per-node"}
    events, _ = recorded(4096, **scenario)
    assert_mean((np.abs(samples_of(events, "D", 1)) ** 2).mean(axis=1), 10 + 10**0.5 + 1)
    point, alone = run(20_000, **scenario), run(20_000, snr_db=10, protocol="direct").metrics["ber"]
    assert_agrees(point.nodes["B"]["ber"], alone.value, alone.stderr)
    assert point.nodes["D"]["ber"].low > 1.5 * alone.high


def test_a_flow_overheard_earlier_undoes_a_coded_symbol():
    flows = {"a": {"from": "A", "to": "X"}, "b": {"from": "B", "to": "Y"}}
    butterfly = custom(flows, "A a R1,Y", "B b R1,X", "R1 a+b X,Y")
    assert run(100, snr_db=40, channel="awgn", protocol=butterfly).metrics["ser"].value == 0


def test_an_idle_phase_costs_throughput():
    point = run(16, snr_db=40, channel="awgn", protocol=custom(ONE_WAY, "S a D", ""))
    assert point.metrics["throughput"].value == pytest.approx(100 / (2 * 54))


INCREMENTAL = ONE_WAY, "S a R1,D", "R1 a D D"


def test_a_relay_speaks_for_exactly_the_frames_that_the_direct_link_loses():
    common = {"snr_db": 14, "power": "per-node", "channel": "block", "relay": "genie"}
    lost = run(3000, protocol="direct", **common).metrics["fer"].value
    metrics = run(3000, protocol=custom(*INCREMENTAL, burst="frame"), **common).metrics
    assert metrics["skipped"].value == pytest.approx(1 - lost)
    assert 0 < metrics["fer"].value < lost / 2
    delivered = (1 - metrics["fer"].value) * 100
    assert metrics["throughput"].value == pytest.approx(delivered / (54 * (1 + lost)))


def test_acknowledging_symbols_skips_the_right_ones_and_never_a_pilot():
    """With true symbols fed back, the direct branch does not depend on what the relay did."""
    common = {"snr_db": 12, "power": "per-node", "detector": {"feedback": "genie"}}
    wrong = run(2000, protocol="direct", **common).metrics["ser"].value
    point = run(2000, protocol=custom(*INCREMENTAL), relay="genie", **common)
    assert point.metrics["skipped"].value == pytest.approx((1 - wrong) * 50 / 54)
    assert point.nodes["R1"]["silence"].value == pytest.approx(1 - wrong)
    assert point.metrics["ser"].value < wrong


def test_the_record_shows_the_verdict_before_the_relays_turn():
    events, _ = recorded(snr_db=60, channel="awgn", protocol=custom(*INCREMENTAL, burst="frame"))
    shown = [(e.start, e.node, e.action) for e in events if e.start]
    assert shown == [(54, "D", "ack"), (54, "R1", "silent"), (54, "D", "receive")]


@st.composite
def schedules(draw):
    """After two sound phases, anything."""
    phases = ["A a R1,R2,B", "B b R1,R2,A"]
    for _ in range(draw(st.integers(1, 3))):
        senders = draw(st.lists(st.sampled_from(["R1", "R2", "A"]), max_size=2, unique=True))
        ends = st.sampled_from(["a B", "b A", "a+b A,B", "a+b B", "a B B", "a+b A,B A,B", "a R2"])
        phases.append(";".join(f"{sender} {draw(ends)}" for sender in senders))
    return custom(TWO_WAY, *phases, burst=draw(st.sampled_from(["symbol", "frame"])))


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(schedules(), st.sampled_from(["calculated", "known"]))
def test_any_schedule_is_refused_or_runs_alike_in_any_batch(protocol, threshold):
    scenario = {"protocol": protocol, "frame": {"symbols": 6}, "detector": {"threshold": threshold}}
    with suppress(netrelay.InputError):
        assert totals_of(1, 16, snr_db=12, **scenario) == totals_of(snr_db=12, **scenario)
        event("ran")
