"""The field's own names and notations mean what a textbook means by them."""

import json

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrelay
from netrelay.core.component import Alias, Family
from netrelay.phy.relays.amplify import Amplify
from netrelay.phy.relays.detect import Detect
from netrelay.scenario.reading.document import parse_yaml
from netrelay.scenario.reading.spelling import spelled_change
from netrelay.scenario.schema import json_schema

quick = settings(derandomize=True, database=None, deadline=None, max_examples=60)

SAME = [
    ("modulation: bpsk", "{modulation: {type: psk, order: 2}, detector: mrc}"),
    ("modulation: {type: QPSK, order: 4}", "{modulation: psk, detector: mrc}"),
    ("modulation: 16-PSK", "{modulation: {type: psk, order: 16}, detector: mrc}"),
    ("modulation: DBPSK", "{modulation: {order: 2}, detector: wdfdc}"),
    ("modulation: D8PSK", "modulation: {order: 8}"),
    ("modulation: 8-DPSK", "modulation: {order: 8}"),
    ("modulation: gdm", "{modulation: gdm, detector: nmld}"),
    ("modulation: {type: gdm, block: 1}", "{modulation: {type: gdm, block: 1}, detector: wdfdc}"),
    (
        "{modulation: psk, detector: {threshold: known}}",
        "{modulation: psk, detector: {type: mrc, threshold: known}}",
    ),
    (
        "{protocol: direct, channel: uwb, modulation: ir-uwb}",
        "{protocol: direct, channel: uwb, modulation: ir-uwb, detector: autocorrelation}",
    ),
    ("channel: Rayleigh", "channel: block"),
    ("channel: {type: rayleigh, doppler: 0.01}", "channel: {doppler: 0.01}"),
    ("channel: {type: rician, k_factor_db: 6}", "channel: {type: block, k_factor_db: 6}"),
    (
        "{channel: rayleigh, sweep: {channel.doppler: [0, 0.1]}}",
        "sweep: {channel.doppler: [0, 0.1]}",
    ),
    (
        "{channel: rayleigh, network: {links: [{between: [S, D], doppler: 0.1}]}}",
        "network: {links: [{between: [S, D], doppler: 0.1}]}",
    ),
    ("curves: {A: {channel: rayleigh}}", "curves: {A: {channel: {type: block}}}"),
    ("relay: AF", "relay: amplify"),
    ("relay: Decode and Forward", "relay: detect"),
    ("network: {nodes: {R1: {relay: df}}}", "network: {nodes: {R1: {relay: detect}}}"),
    ("sweep: {relay.type: [SDF, DF]}", "sweep: {relay.type: [selective, detect]}"),
    ("curves: {A: {modulation: DBPSK}}", "curves: {A: {modulation: {type: dpsk, order: 2}}}"),
    (
        "{modulation: QPSK, sweep: {modulation.order: [2, 8]}}",
        "{modulation: psk, sweep: {modulation.order: [2, 8]}}",
    ),
    ("detector: {regularized: No}", "detector: {regularized: false}"),
    ("sweep: {report.theory: [yes, off]}", "sweep: {report.theory: [true, false]}"),
    ("channel: {doppler: 1/8}", "channel: {doppler: 0.125}"),
    ("sweep: {snr_db: 0:5:12}", "sweep: {snr_db: [0, 5, 10]}"),
    ("sweep: {snr_db: -1:1}", "sweep: {snr_db: [-1, 0, 1]}"),
    ("sweep: {snr_db: [3:-1.5:0, 9]}", "sweep: {snr_db: [3.0, 1.5, 0.0, 9]}"),
    ("sweep: {radio.carrier_hz: 1:2 GHz}", "sweep: {radio.carrier_hz: [1e9, 2e9]}"),
    ("sweep: {channel.doppler: 0:1/8:1/4}", "sweep: {channel.doppler: [0, 0.125, 0.25]}"),
]


def data_of(text):
    return parse_yaml(text, "").data


@pytest.fixture(scope="module")
def validator():
    return jsonschema.Draft202012Validator(json_schema())


@pytest.mark.parametrize(("words", "canonical"), SAME)
def test_words_load_as_their_canonical_form_and_fit_the_schema(load, validator, words, canonical):
    written, plain = load(words), netrelay.load(data_of(canonical))
    assert written.data == plain.data
    assert [p.settings.as_data() for p in written.points] == [
        p.settings.as_data() for p in plain.points
    ]
    assert validator.is_valid(data_of(words))


@pytest.mark.parametrize("text", ["modulation: 32QAM", "seed: many", "report: {theory: perhaps}"])
def test_the_schema_refuses_other_words(validator, text):
    assert not validator.is_valid(data_of(text))


def kinds(scenario):
    parts = (
        (p.settings.modulation, p.settings.channel, p.settings.detector) for p in scenario.points
    )
    return [f"{m.order}-{m.name} {channel.name} {detector.name}" for m, channel, detector in parts]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sweep: {modulation: [BPSK, DQPSK]}", ["2-psk clarke mrc", "4-dpsk clarke wdfdc"]),
        ("{modulation: D8PSK, sweep: {modulation.type: [BPSK]}}", ["2-psk clarke mrc"]),
        ("sweep: {channel.type: [awgn, rayleigh]}", ["4-dpsk awgn wdfdc", "4-dpsk block wdfdc"]),
        (
            "{channel: rayleigh, curves: {A: {}, B: {channel.doppler: 0.1, modulation: gdm}}}",
            ["4-dpsk block wdfdc", "4-gdm clarke nmld"],
        ),
    ],
)
def test_each_point_settles_its_own_types_and_does_so_again_from_results(load, text, expected):
    scenario = load(text)
    assert kinds(scenario) == kinds(netrelay.load(scenario.data)) == expected


def test_a_change_is_followed_by_what_was_left_open(load):
    changes = {"modulation.type": "bpsk", "channel.doppler": 0.1}
    assert kinds(netrelay.load(load("channel: rayleigh"), changes)) == ["2-psk clarke mrc"]


def test_a_name_that_is_set_replaces_the_sweep_of_what_it_states():
    changed = netrelay.load({"sweep": {"modulation.order": [2, 4]}}, {"modulation": "8PSK"})
    assert [p.params for p in changed.points] == [{"modulation.order": 8}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("modulation: {type: BPSK, order: 4}", "1:26: modulation.order: BPSK has order 2"),
        ("sweep: {modulation.order: [4], modulation.type: [BPSK]}", "BPSK has order 2"),
        ("channel: rician", "1:1: channel.k_factor_db: this key is required with rician"),
        ("channel: {type: rayleigh, k_factor_db: 3}", "rayleigh has no k_factor_db"),
        ("channel: raleigh", "did you mean 'rayleigh'"),
        ("sweep: {relay: [AF, amplify]}", "listed twice"),
        ("EbNo: 3", "did you mean 'ebn0_db'"),
        ("channel: {k_factor: 3}", "did you mean 'k_factor_db', in dB"),
        ("esn0_db: 3", "use snr_db"),
        ("channel: {doppler: 1/0}", "use a number"),
        ("sweep: {snr_db: 0:0:5}", "steps of 0 do not lead to 5"),
        ("sweep: {snr_db: [1, 9:2:0]}", "1:21: snr_db: .*use a negative step"),
        ("sweep: {snr_db: [0:2, x]}", "1:23: snr_db: found 'x'"),
        ("sweep: {frame.symbols: [50 100]}", "put commas between values"),
    ],
)
def test_a_contradiction_or_a_slip_gets_its_cure(load, text, message):
    with pytest.raises(netrelay.InputError, match=message):
        load(text)


@pytest.mark.parametrize(
    ("key", "word"),
    [
        *(("modulation", word) for word in ("GMSK", "OQPSK", "16APSK", "128PSK", "bspk")),
        *(("relay", word) for word in ("CF", "compress-and-forward", "selective-AF")),
    ],
)
def test_another_thing_with_a_like_name_gets_the_choices_and_no_hint(key, word):
    with pytest.raises(netrelay.InputError, match=f"unknown {key} '{word}'; use one of"):
        netrelay.load({key: word})


def test_a_components_own_name_wins_and_aliases_are_not_inherited():
    class Mine(Amplify):
        name = "AF"

    class Yours(Detect):
        name = "yours"

        @classmethod
        def aliases(cls):
            return [Alias("YF")]

    family = Family("relay", Mine, Yours, Amplify)
    chosen = [type(family.choose(word)) for word in ("AF", "amplify and forward", "yf")]
    assert chosen == [Mine, Amplify, Yours]


def test_full_width_letters_are_letters():
    wide = {code: code + 0xFEE0 for code in range(ord("A"), ord("z") + 1)}
    words = {"modulation": "QPSK", "power": "equal"}
    typed = {key.translate(wide): word.translate(wide) for key, word in words.items()}
    assert netrelay.load(typed).data == netrelay.load(words).data


def test_words_are_kept_where_they_are_names(load):
    nodes = "{no: {role: source}, 1/2: {role: relay}, AF: {role: destination}}"
    data = load(f"title: 0:5\nnetwork: {{nodes: {nodes}}}\ncurves: {{yes: {{}}}}").data
    assert [data["title"], *data["network"]["nodes"], *data["curves"]] == [
        *("0:5", "no", "1/2", "AF", "yes")
    ]


@quick
@given(st.integers(-99, 99), st.integers(-30, 30).filter(bool), st.integers(0, 9))
def test_a_matlab_range_has_its_step_in_the_middle(start, step, steps):
    text = f"{start / 10}:{step / 10}:{(start + steps * step) / 10}"
    expected = [(start + index * step) / 10 for index in range(steps + 1)]
    assert spelled_change("snr_db", [text])[1] == expected


@quick
@given(st.text("019:/-. edB½", max_size=8), st.booleans())
def test_any_notation_gives_numbers_or_is_explained(text, listed):
    try:
        scenario = netrelay.load({"protocol": "direct"}, {"seed": [text] if listed else text})
    except netrelay.InputError as error:
        problems = error.problems
    else:
        problems = []
        assert json.dumps(scenario.data["sweep"].get("seed", [])).count('"') == 0
    assert all("seed" in problem.key for problem in problems)
