"""Seeded searches for input that the loader neither accepts nor explains."""

import copy
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrelay
from netrelay.core.component import Component
from netrelay.scenario.bundled import bundled
from netrelay.scenario.reading.document import parse_yaml
from netrelay.scenario.reading.overrides import Override
from netrelay.scenario.sweep import Range

quick = settings(derandomize=True, database=None, deadline=None, max_examples=120)

STARTER = bundled()["starter"].read_text("utf-8")
BASE = netrelay.load("starter", {"snr_db": [0, 5]}).data


def keys_of(data, prefix=""):
    for key, value in enumerate(data) if isinstance(data, list) else data.items():
        yield f"{prefix}{key}"
        if isinstance(value, dict | list):
            yield from keys_of(value, f"{prefix}{key}.")


def nested(leaves, keys):
    return st.recursive(
        leaves,
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner, max_size=3),
        max_leaves=5,
    )


keys = st.sampled_from([*keys_of(BASE), "", "sweep.seed", "sweep.relay.type", "curves.A.channel"])
words = st.sampled_from(["type", "from", "to", "S", "R1", "awgn", "direct", "erasure", "fixed", ""])
numbers = st.sampled_from([0, 1, 2, -1, 0.5, 1e-320, 1e308, 10**400, float("nan"), float("inf")])
values = nested(st.none() | st.booleans() | numbers | words, words | keys)


def acting(point):
    """A point without its idle keys, which filling in defaults may add to."""
    sections = {
        key: (type(section), section.model_dump()) if isinstance(section, Component) else section
        for key, section in point.settings
    }
    plain = {k: s.as_data() if hasattr(s, "as_data") else s for k, s in sections.items()}
    return point.curve, point.params, plain


def assert_loads_again_or_is_explained(source, overrides=None):
    try:
        scenario = netrelay.load(source, overrides)
    except netrelay.InputError as error:
        assert error.problems
        assert all(problem.message and "\n" not in str(problem) for problem in error.problems)
        return error.problems
    again = netrelay.load(json.loads(json.dumps(scenario.data, allow_nan=False)))
    assert list(map(acting, again.points)) == list(map(acting, scenario.points))
    return []


@settings(quick, max_examples=300)
@given(st.dictionaries(keys, values, min_size=1, max_size=2))
def test_any_override_loads_or_is_explained(overrides):
    before = copy.deepcopy(BASE)
    assert_loads_again_or_is_explained(BASE, overrides)
    assert before == BASE


@pytest.mark.parametrize(
    "scenario",
    [
        {"sweep": {"channel.type": ["awgn", "block", "clarke"]}},
        {"sweep": {"network.relays": [0, 2]}, "curves": {"A": {"relay": {"type": "detect"}}}},
        {"power": "fixed", "curves": {"A": {"power.shares": {"S": 1, "R1": 2}}}},
    ],
)
def test_filled_in_defaults_change_no_point(scenario):
    assert assert_loads_again_or_is_explained(scenario) == []


@quick
@given(
    st.integers(0, len(STARTER)),
    st.integers(0, 9),
    st.text("{}[]:,-#&*!|>?%'\"\\ \t\n.e0\0é", max_size=3),
)
def test_any_slip_of_the_keyboard_loads_or_is_placed(tmp_path_factory, at, cut, typed):
    path = tmp_path_factory.getbasetemp() / "slip.yaml"
    text = STARTER[:at] + typed + STARTER[at + cut :]
    path.write_text(text.replace("to: 30", "to: 0"), encoding="utf-8")
    for problem in assert_loads_again_or_is_explained(path):
        assert problem.place.startswith(f"{path}:")


pieces = st.sampled_from(
    [
        *("Sweep", "curves", "SNR_dB", "network", "nodes", "frame.symbols", "from", "to", "S"),
        *("1", "1e9", "0,5", " km", "\u2212", "\u2028", "\ufeff", "\0", "é", "\\U9", "%YAML 1.3"),
        *(": ", ": ", ": {", ": [", "}", "]", ", ", "\n", "\r\n  ", "\t", "- ", "? ", "'", '"'),
        *("&a ", "*a", "<<: ", "!", "!!set ", "|", "---", "#"),
    ]
)
encodings = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "shift_jis"])
files = st.binary(max_size=20) | st.builds(
    lambda parts, padding, encoding: ("".join(parts) + padding).encode(encoding, "replace"),
    st.lists(pieces, max_size=14),
    st.sampled_from(["", "\n#" + "-" * 4000]),
    encodings,
)


@settings(quick, max_examples=250)
@given(files)
def test_any_file_loads_or_is_placed(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "any.yaml"
    path.write_bytes(content)
    for problem in assert_loads_again_or_is_explained(path):
        assert problem.place.startswith(f"{path}:")


scalars = st.integers(-(10**18), 10**18) | st.floats(allow_nan=False, allow_infinity=False)


@quick
@given(nested(st.none() | st.booleans() | scalars | st.text(max_size=8), st.text("ab.é ")))
def test_json_reads_back_as_itself(data):
    assert parse_yaml(json.dumps(data), "s.json").data == data


@quick
@given(st.integers(-999, 999), st.integers(-99, 99).filter(bool), st.integers(0, 50))
def test_a_range_holds_the_decimals_that_one_would_write(start, step, steps):
    ends = {"from": start / 100, "to": (start + steps * step) / 100, "step": step / 100}
    assert Range.parse(ends).values() == [(start + i * step) / 100 for i in range(steps + 1)]


@quick
@given(st.lists(st.sampled_from("abc"), min_size=1, max_size=4), st.integers())
def test_an_override_sets_its_key_in_a_copy(path, value):
    data = {"a": {"b": {}}, "b": "word", "other": 1}
    changed = Override(tuple(path), value).apply(data)
    assert data == {"a": {"b": {}}, "b": "word", "other": 1}
    assert changed["other"] == 1
    for step in path:
        changed = changed[step]
    assert changed == value
