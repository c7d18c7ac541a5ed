"""Scenarios at and past the stated limits, and long ones, which a faster parser reads."""

import pytest

import netrelay
from netrelay.scenario import loading
from netrelay.scenario.bundled import bundled
from netrelay.scenario.reading import syntax
from netrelay.scenario.reading.document import parse_yaml

BOMB = "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}]\n" for i in range(25))
CHAIN = "a0: &a0 [1]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}]\n" for i in range(40))
NODES = "Network:\n  nodes:\n" + "".join(f"    R{i + 1}: {{}}\n" for i in range(2003))
PAST_A_LIMIT = {
    "size": ("#" * (2**22 + 1), ": is over 4 MB"),
    "brackets": ("seed: " + "[" * 100, ":1:37: this nests too deeply, past 30"),
    "chain": (CHAIN, ":30:1: a29: this nests too deeply, past 30"),
    "aliases": (BOMB, ":17:12: here the scenario passes 200,000 values"),
    "keys": ("".join(f"k{i}:\n" for i in range(20_001)), ":20001:1: here one section passes"),
    "nodes": (NODES, ":2:3: network.nodes: found 2003 nodes; use at most 2002"),
    "relays": ("curves: {A: {network: {relays: 2001}}}", ":1:24: network.relays: found 2001"),
    "frame": ("sweep: {frame.symbols: [5, 1e8]}", ":1:28: frame.symbols: found 100000000"),
    "frames": ("sweep: {frame.symbols: {from: 1, to: 2e7, step: 1e7}}", ":1:9: frame.symbols"),
    "points": ("sweep:\n seed: {from: 1, to: 2e4}\n snr_db: [1, 2]", ":3:2: sweep.snr_db: this"),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_past_a_limit_no_point_is_worked_on(load, monkeypatch, case):
    monkeypatch.setattr(loading, "build_system", None)
    text, start = PAST_A_LIMIT[case]
    with pytest.raises(netrelay.InputError) as caught:
        load(text)
    assert str(caught.value).startswith(f"s.yaml{start}")


def test_a_limit_itself_is_allowed(load):
    load("frame: {symbols: 1e7}\nnetwork: {relays: 2000}\nprotocol: direct")
    assert parse_yaml("[" * 30 + "1" + "]" * 30, "s.yaml").data


def test_a_swept_value_that_no_point_takes_is_past_no_limit(load):
    load("sweep: {frame.symbols: [1e8]}\ncurves: {A: {frame.symbols: 5}}")


def test_values_are_counted_with_aliases_written_out_and_without_keys(monkeypatch):
    text = "a: &a {x: 1, y: [2]}\nb: {<<: [*a], z: 3}"
    monkeypatch.setattr(syntax, "MAX_VALUES", 11)
    assert parse_yaml(text, "s.yaml").data["b"] == {"x": 1, "y": [2], "z": 3}
    monkeypatch.setattr(syntax, "MAX_VALUES", 10)
    with pytest.raises(netrelay.InputError, match=r"s\.yaml:2:18: here the scenario passes"):
        parse_yaml(text, "s.yaml")


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [({"seed": range(10**20)}, "over 200,000 values"), ({"a." * 2000: 1}, "over 30 parts")],
)
def test_python_data_has_limits_too(overrides, cause):
    with pytest.raises(netrelay.InputError, match=cause):
        netrelay.load({}, overrides)


@pytest.mark.parametrize(
    "text",
    [
        bundled()["starter"].read_text("utf-8"),
        bundled()["custom"].read_text("utf-8"),
        '{"title": "\\ud83d\\udce1",\n\t"a":1}',
        "a: &x:y [é, 5:5, '1']\nb: *x:y",
        "a: &x:y 1",
        "a: b\u2028  c",
    ],
    ids=range(6),
)
def test_length_does_not_change_how_a_text_is_read(text):
    assert parse_yaml(f"{text}\n#{'-' * 5000}", "s.yaml") == parse_yaml(text, "s.yaml")
