"""How the text of a file is read, and how its mistakes are reported."""

import json

import pytest

import netrelay
from netrelay.scenario.reading.document import parse_yaml


@pytest.mark.parametrize("heading", ["", "%YAML 1.1\n---\n"])
@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("1e6", 1e6),
        ("1.0e6", 1e6),
        ("1e-3", 0.001),
        ("1_000_000", 10**6),
        ("0133", 133),
        ("0o133", "0o133"),
        ("5:5:30", "5:5:30"),
        ("no", "no"),
        ("False", False),
        ("2020-01-01", "2020-01-01"),
        ("'12'", "12"),
    ],
)
def test_scalars_mean_what_they_look_like(heading, text, meaning):
    value = parse_yaml(f"{heading}key: {text}", "s.yaml").data["key"]
    assert (value, type(value)) == (meaning, type(meaning))


def test_an_exponent_can_write_a_count(load):
    assert load("stop: {frames: 1e6}").points[0].settings.stop.frames == 10**6


@pytest.mark.parametrize("title", ["1.10", "true", "007"])
def test_a_title_is_kept_as_written(load, title):
    assert load(f"title: {title}").title == title


@pytest.mark.parametrize(
    ("text", "start", "cure"),
    [
        ("", "1: found nothing", "netrelay new"),
        ("seed: 1\nsnr_db: 5:5:30", "2:1: snr_db: found '5:5:30'", "under sweep"),
        ("snr_db: [0, 10]", "1:1: snr_db: found [0, 10]", "under sweep"),
        ("snr_db: 1e999", "1:1: snr_db: found inf", "finite"),
        ("snr_db: true", "1:1: snr_db: found true", "use a number"),
        ("seed: 0o133", "1:1: seed: found '0o133'", "whole number"),
        ("detector:\n  regularized: n", "2:3: detector.regularized:", "true or false"),
        ("seed: 1\nseed: 2", "2:1: seed: this key is already set on line 1", "keep one"),
        ("frame: {symbols: 1, symbols: 2}", "1:21: frame.symbols:", "keep one"),
        ("snr: 3", "1:1: snr: unknown key", "'snr_db'"),
        ("doppler: 0.1", "1:1: doppler: unknown key", "under channel"),
        ("channel.doppler: 0.1", "1:1: channel.doppler:", "channel: {doppler: ...}"),
        ("channel: {doppler:0.1}", "1:11: channel.doppler:0.1", "space after the colon"),
        ("channel: {dopler: 0.1}", "1:11: channel.dopler: unknown key", "'doppler'"),
        ("channel: clark", "1:1: channel: unknown channel", "'clarke'"),
        ("curves:\n  A:", "2:3: curves.A: found nothing", "{} for none"),
        ("curves:\n  A: {}\n  B: {seed: -1}", "3:7: seed: found -1", "at least 0"),
        ("sweep:\n  snr: [1, 2, 3]", "2:3: snr: unknown key", "'snr_db'"),
        ("sweep:\n  snr_db: [1, x]", "2:15: snr_db: found 'x'", "use a number"),
        ("sweep:\n  snr_db: [1, 1.0]", "2:3: sweep.snr_db: 1.0 is listed twice", "keep one"),
        ("sweep: {seed: [1e999]}\ncurves: {A: {seed: 1}}", "1:9: sweep.seed", "finite"),
        ("frame:\n\tsymbols: 5", "2:1: not valid YAML", "indent with spaces"),
        ("seed: 1\n'frame':\xa0\n  symbols: 5", "3:10: not valid YAML", "spaces on line 2"),
        ("// mine\n{\n seed: 1}", "3:6: not valid YAML", "line 1 with #"),
        ("seed\uff1a1\nsnr_db: 2", "2:7: not valid YAML", "wide colon on line 1"),
        ("seed: 1\nframe\u200b: 1", "2:1: frame\\u200b: unknown key", "'frame'"),
        ("```yaml\nseed: 1\n```", "1:1: not valid YAML", "remove the ```"),
        ("seed: 1\n---\nseed: 2", "2:1: not valid YAML: a second document", "one scenario"),
        ("seed: !mine 1", "1:7: seed: a scenario takes no tags", "remove !mine"),
        ("seed: &a [*a]", "1:11: this alias is inside its own anchor", "remove it"),
        (b"seed: 1\ntitle: \x81", "2: this is not text in one", "save it as UTF-8"),
    ],
)
def test_a_mistake_gets_its_place_cause_and_cure(load, text, start, cure):
    with pytest.raises(netrelay.InputError) as caught:
        load(text)
    (message,) = map(str, caught.value.problems)
    assert message.startswith(f"s.yaml:{start}")
    assert cure in message


def test_all_mistakes_come_together_in_file_order(load):
    lines = [
        "frame: {symbols: 0}",
        "sweep: {seed: {from: 0, to: 5, step: -1}}",
        "colour: red",
        "network: {links: [{between: [S, X], gain_db: 3}]}",
        "frame: {}",
    ]
    with pytest.raises(netrelay.InputError) as caught:
        load("\n".join(lines))
    assert [problem.place.split(":")[1] for problem in caught.value.problems] == list("12345")


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
)
def test_files_from_windows_load(load, encoding):
    scenario = load("title: Zürich\r\nseed: 3\r\n".encode(encoding))
    assert (scenario.title, scenario.data["seed"]) == ("Zürich", 3)


def test_json_is_accepted(load):
    data = {"title": "Relay 📡", "stop": {"precision": 1e-5}}
    assert load(json.dumps(data, indent="\t")).data == netrelay.load(data).data


def test_merged_keys_yield_to_own_and_earlier_ones():
    text = "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc:\n  x: 3\n  <<: [*a, *b]"
    document = parse_yaml(text, "s.yaml")
    assert document.data["c"] == {"x": 3, "y": 1, "z": 2}
    assert document.place(("c", "x")) == "s.yaml:4:3"
