"""One parser reads every text. ruamel.yaml, which follows YAML 1.2, is its independent check."""

import io
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

import netrelay
from netrelay.scenario.reading.document import parse_yaml

quick = settings(derandomize=True, database=None, deadline=None, max_examples=60)
PADDING = "#" + "-" * 5000


@pytest.mark.parametrize(
    ("text", "data"),
    [
        ("a: 1\t# a tab before a comment", {"a": 1}),
        ("a:\t1\t\n\t\n\t# note\nb: [1,\t2]", {"a": 1, "b": [1, 2]}),
        ("a: &slow.fading 1\nb: *slow.fading", {"a": 1, "b": 1}),
        ("a: &é 1\nb: &0 2\nc: [*é, *0]", {"a": 1, "b": 2, "c": [1, 2]}),
        ("a: &x:y 1", {"a": 1}),
        ("a:\xa0\n\xa0\xa0-\xa0b:\xa0c\xa0d", {"a": [{"b": "c\xa0d"}]}),
        ('a: R &D. *é\nb: "x &y.\\x41"', {"a": "R &D. *é", "b": "x &y.A"}),
        ("a: b\u2028c\x85d\ufeff", {"a": "b\u2028c\x85d\ufeff"}),
        (r"""[\ud83d, '\ud83d', "\\ud83d", "\ud83d\udce1"]""", [*[r"\ud83d"] * 3, "📡"]),
    ],
)
def test_what_the_two_versions_of_yaml_differ_on(text, data):
    assert parse_yaml(text, "s.yaml").data == data


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('a: "C:\\Users\\site.csv"', "s.yaml:1:.*single quotes"),
        ("a: {b:[1]}", "s.yaml:1:.*space after the colon"),
        ("a: 1\nb: \x07", "s.yaml:2: .*control character"),
        ("a: 1\n\tb: 2", "s.yaml:2:.*indent with spaces"),
        ("a: [1\nb: 2", "s.yaml:2:.*from line 1"),
        ("a: *no.such", "s.yaml:1:4: there is no anchor &no.such"),
    ],
)
def test_a_fault_of_syntax_has_its_line_and_cure(text, message):
    with pytest.raises(netrelay.InputError, match=message):
        parse_yaml(text, "s.yaml")


def outcome(text):
    try:
        return parse_yaml(text, "s.yaml", numbered=False).data
    except netrelay.InputError:
        return "refused"


pieces = st.sampled_from(
    [
        *("a", "b", "1", "0:5", "é", "\u2028", "\x85", "\ufeff", "\\ud83d", "\\", "&a.b ", "*a.b"),
        *(": ", ": ", ":", "{", "[", "}", "]", ", ", "\n", "\n  ", "\t", " ", "- ", "'", '"', "#"),
    ]
)


@settings(quick, max_examples=150)
@given(st.lists(pieces, max_size=10).map("".join))
def test_a_text_means_the_same_whatever_its_length(text):
    assert outcome(f"{PADDING}\n{text}") == outcome(f"#\n{text}")


# With a letter first, as words that look like numbers are ours to interpret.
words = st.text("ab é:,#&*\\'\"\t\n[{-📡", max_size=6).map("x{}".format)
trees = st.recursive(
    words | st.integers(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=3),
    max_leaves=6,
)


@quick
@given(trees, st.booleans(), st.booleans())
def test_what_another_library_writes_is_read_back(data, flow, escaped):
    writer, text = YAML(typ="safe", pure=True), io.StringIO()
    writer.default_flow_style, writer.allow_unicode, writer.width = flow, not escaped, 10**6
    writer.dump(data, text)
    assert parse_yaml(text.getvalue(), "s.yaml").data == data


@quick
@given(st.lists(st.text("a \\u&*.\u2028\x85\ufeff📡\U000f0000", max_size=6)), st.booleans())
def test_stand_ins_leave_no_trace(texts, escaped):
    assert parse_yaml(json.dumps(texts, ensure_ascii=escaped, indent="\t"), "").data == texts
