"""What a scenario with queues is refused, and what its author is told before it runs."""

import pytest

import netrelay

QUEUED = "channel: block\nprotocol: store-and-forward\n"
LINE = """\
channel: block
network:
  nodes: {S: {position: [0, 0]}, R1: {position: [1, 0]}, D: {position: [11, 0]}}
  path_loss: {exponent: 3}
"""


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "s.yaml").write_text(text)
        return netrelay.load(tmp_path / "s.yaml")

    return load


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (QUEUED + "sampling: importance", "3.*use sampling: plain"),
        (QUEUED + "report: {ber_by_position: true}", "3.*counts whole packets"),
        (QUEUED + "traffic: {type: periodic, interval_seconds: 1}", "3.*symbol_rate_hz"),
        (QUEUED + "traffic: {type: random, interval_slots: 0.5}", "3.*interval_slots"),
        (QUEUED + "frame: {bytes: 8, symbols: 64}", "3.*keep one"),
        ("protocol: {type: harq, attempts: 0}", "1.*or unlimited"),
        ("protocol: {type: store-and-forward, access: csma}", "1.*csma"),
        ("protocol: {type: store-and-forward, route: [R1, R1]}", "1.*R1"),
        (
            LINE + "protocol: {type: store-and-forward, min_gain_db: -20}",
            "5.*no route joins S to D.*from R1 to D, has -30.0 dB",
        ),
    ],
)
def test_a_misfit_is_refused_at_its_line(load, text, message):
    with pytest.raises(netrelay.InputError, match=f"s.yaml:{message}"):
        load(text)


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("traffic: {type: random, interval_slots: 4}", "which has no queues"),
        ("protocol: harq", "fades many times in a packet"),
        (QUEUED + "relay: amplify", "forward what they decode"),
        (QUEUED + "radio: {circuit_power_dbm: 10}", "without powers in dBm"),
        (LINE + "protocol: store-and-forward", "even one of -31.2 dB, so no relay is used"),
        (
            LINE + "protocol: {type: store-and-forward, route: [R1]}\n"
            "traffic: {type: periodic, interval_slots: 1}",
            "would need 2 times its turns",
        ),
    ],
)
def test_a_doubtful_choice_gets_a_remark(load, text, remark):
    assert remark in "\n".join(map(str, load(text).notes))


@pytest.mark.parametrize(
    ("study", "more", "message"),
    [
        (netrelay.exit_chart, {"detector": "msdd"}, "use direct"),
        (netrelay.capacity, {"detector": "msdd"}, "use direct"),
        (netrelay.refit, {"sweep": {"snr_db": [0, 5, 10]}}, "nothing here is regularized"),
    ],
)
def test_studies_of_single_frames_refuse_packets(study, more, message):
    with pytest.raises(netrelay.InputError, match=message):
        study({"protocol": "harq", "channel": "block"} | more)
