"""Units, letter case and typographic signs mean what their author meant, or are refused."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import netrelay
from netrelay.scenario.bundled import bundled
from netrelay.scenario.reading.document import read_yaml
from netrelay.scenario.reading.numbers import readings_of
from netrelay.scenario.reading.spelling import respell, spelled_change

MINUS = "\u2212"


@pytest.mark.parametrize(
    ("key", "text", "number"),
    [
        ("snr_db", f"{MINUS}3", -3),
        ("snr_db", f"{MINUS}3.5\u202fDB", -3.5),
        ("stop.precision", f"1e{MINUS}2", 0.01),
        ("stop.precision", "5%", 0.05),
        ("stop.max_symbols", "1 000 000", 10**6),
        ("stop.max_seconds", "1.5 min", 90.0),
        ("radio.power_dbm", "100 mW", 20),
        ("radio.power_dbm", "1 \xb5W", -30),
        ("radio.power_dbm", "-3 dBW", 27),
        ("radio.carrier_hz", "2.4GHz", 2.4e9),
        ("radio.symbol_rate_hz", "250 kbaud", 250_000),
        ("detector.bandwidth_ghz", "2400 mhz", 2.4),
        ("modulation.pulse_period_ns", "0.07 us", 70.0),
        ("channel.speed_mps", "36 km/h", 10),
        ("network.nodes.R1.position.0", "1.1 km", 1100.0),
        ("network.nodes.x.antenna_gain_db", "3 dBi", 3),
        ("network.layout.spacing", "10 ft", 3.048),
        ("placement.keep_out.0.radius", "50 cm", 0.5),
        ("curves.v1.network.walls.0.loss_db", "6 dB", 6),
        ("sweep.radio.power_dbm.step", "3 dB", 3),
    ],
)
def test_a_quantity_becomes_a_number_in_the_unit_of_its_key(key, text, number):
    assert repr(spelled_change(key, text)) == repr((key, number))


def test_units_and_case_leave_no_trace_in_the_points(load):
    written = load(
        "RADIO: {Power_dBm: 1 W, carrier_hz: 1 GHz, symbol_rate_hz: 1 MBd}\n"
        "Network: {Nodes: {S: {Position: [0, 0]}, R1: {X: 5 m}, D: {position: [0.1 km, 0]}}}\n"
        "Sweep: {Radio.Carrier_Hz: {From: 1 GHz, To: 2 GHz, Step: 1000 MHz}, Channel: [AWGN]}\n"
        "Curves: {Loud: {radio.POWER_DBM: 10 W}, loud: {Detector.Threshold: Known}}"
    )
    plain = load(
        "radio: {power_dbm: 30, carrier_hz: 1e9, symbol_rate_hz: 1e6}\n"
        "network: {nodes: {S: {position: [0, 0]}, R1: {x: 5}, D: {position: [100, 0]}}}\n"
        "sweep: {radio.carrier_hz: [1e9, 2e9], channel: [awgn]}\n"
        "curves: {Loud: {radio.power_dbm: 40}, loud: {detector.threshold: known}}"
    )
    assert (written.data, list(written.points)) == (plain.data, list(plain.points))


def test_a_change_finds_its_key_in_any_case():
    changes = {"SNR_dB": {"FROM": "0 dB", "To": "1 dB"}, "Channel": {"Doppler": "0.01"}}
    plain = {"snr_db": [0, 1], "channel.doppler": 0.01}
    assert netrelay.load("starter", changes).data == netrelay.load("starter", plain).data


def test_the_users_own_text_is_kept(load):
    nodes = f"Type: {{role: Source}}, 5 m: {{role: RELAY}}, {MINUS}1: {{role: destination}}"
    route = "{type: Multi-Hop, route: [5 m]}"
    data = load(f"Title: 1.10\nnetwork: {{nodes: {{{nodes}}}}}\nprotocol: {route}").data
    assert list(data["network"]["nodes"]) == ["Type", "5 m", f"{MINUS}1"]
    assert (data["title"], data["protocol"]["route"]) == ("1.10", ["5 m"])


def shouted(data, names=False):
    """With keys and types in capitals, except where they are names."""
    if isinstance(data, list):
        return [shouted(item) for item in data]
    if not isinstance(data, dict):
        return data
    result = {}
    for key, value in data.items():
        head, nodes, rest = key.partition(".nodes.")
        is_word = key.rpartition(".")[2] in ("type", "role", "relay") and isinstance(value, str)
        holds_names = key.rpartition(".")[2] in ("nodes", "flows", "shares", "curves")
        value = value.upper() if is_word else shouted(value, holds_names)
        result[key if names else (head + nodes).upper() + rest] = value
    return result


@pytest.mark.parametrize("name", ["custom", "site", "uwb", "relay-rules"])
def test_a_scenario_in_capitals_is_the_same_scenario(name):
    document = read_yaml(bundled()[name], name)
    data, document.data = document.data, shouted(document.data)
    assert document.data != data
    respell(document)
    assert document.data == data


@pytest.mark.parametrize(
    ("text", "start", "cure"),
    [
        ("snr_db: 20 dBm", "2:1: snr_db: found '20 dBm': dBm is not a unit", "radio.power_dbm"),
        ("radio: {power_dbm: 3 dB}", "2:9: radio.power_dbm", "use dBm, dBW, kW, W, mW"),
        ("radio: {power_dbm: 1 MW}", "2:9: radio.power_dbm", "write mW"),
        ("radio: {power_dbm: 0 W}", "2:9: radio.power_dbm", "positive"),
        ("radio: {carrier_ghz: 2.4}", "2:9: radio.carrier_ghz", "unit after the value"),
        ("stop: {max_seconds: 2 m}", "2:8: stop.max_seconds", "min"),
        ("channel: {doppler: 100 Hz}", "2:11: channel.doppler", "speed_mps"),
        ("detector: {threshold: 3 dB}", "2:12: detector.threshold", "plain number"),
        ("snr_db: 10\xb2", "2:1: snr_db", "use a number"),
        ("snr_db: 2,5", "2:1: snr_db", "write 2.5"),
        ("snr_db: 1,500 dB", "2:1: snr_db", "write 1500 or 1.5"),
        ("channel: {doppler: 0,05}", "2:20: channel.doppler: the comma", "decimal point"),
        ("stop: {frames: 1,000,000}", "2:16: stop.frames: the comma", "no separators"),
        ("sweep: {radio.carrier_hz: [868, 2400 MHz]}", "2:28: radio.carrier_hz", "give it one"),
        ("sweep: {radio.carrier_hz: {from: 1 GHz, to: 2 GHz}}", "2:28: sweep.", "add a step"),
        ("sweep: {radio.power_dbm: {from: 1 W, to: 2 W, step: 1 W}}", "2:47: sweep.", "list the"),
        ("SEED: 2", "2:1: SEED: this key is already set as seed", "keep one"),
        ("Curves:\n  A:\n    Frame: {SYMBOLS: 0}", "4:13: frame.symbols: found 0", "at least 1"),
    ],
)
def test_what_is_wrong_or_unclear_gets_its_place_cause_and_cure(load, text, start, cure):
    with pytest.raises(netrelay.InputError) as caught:
        load(f"seed: 1\n{text}")
    (message,) = map(str, caught.value.problems)
    assert message.startswith(f"s.yaml:{start}")
    assert cure in message


@pytest.mark.parametrize(
    ("values", "notes"), [("0,5, 1", 1), ("0,05", 1), ("0,5,9", 0), ("0, 5", 0)]
)
def test_a_list_that_may_hold_a_decimal_comma_is_noted(load, values, notes):
    assert len(load(f"sweep: {{snr_db: [{values}]}}").notes) == notes


def test_a_raised_digit_is_no_part_of_a_number():
    assert readings_of("10\u2076") == {}


quantities = st.builds(
    "{}{}{}".format,
    st.text(f"019.,e-{MINUS} '", min_size=1, max_size=6) | st.sampled_from(["1e999", "9" * 60]),
    st.sampled_from(["", " ", "\xa0"]),
    st.sampled_from(["", "dB", "dBW", "mW", "MW", "km", "GHz", "%", "km/h", "s", "\xb2"]),
)
values = quantities | st.lists(quantities, max_size=3)
values |= st.dictionaries(st.sampled_from(["from", "TO", "to", "Step"]), quantities, min_size=2)
KEYS = ["SNR_dB", "radio.power_dbm", "stop.precision", "Seed", "network.nodes.S.position"]


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.sampled_from(["sweep", "curves"]), st.sampled_from(KEYS), values)
def test_any_quantity_is_read_or_placed(tmp_path_factory, section, key, value):
    path = tmp_path_factory.getbasetemp() / "quantity.json"
    entry = {key: value} if section == "sweep" else {"A": {key: value}}
    path.write_text(json.dumps({section: entry}), encoding="utf-8")
    try:
        points, problems = netrelay.load(path).points, []
    except netrelay.InputError as error:
        points, problems = [], error.problems
    assert all(problem.place.startswith(f"{path}:1") for problem in problems)
    assert not any(isinstance(v, str) for point in points for v in point.params.values())
