"""Traces and phase tables of ideal codes, the textbook's protocols, QAM and FSK."""

import math
import re

import numpy as np
import pytest

import netrelay
from netrelay.report.phases import phase_table
from netrelay.scenario.building import build_system

FADING = {"channel": "block", "snr_db": 10, "frame": {"symbols": 4}}
IDEAL = {"channel": "block", "snr_db": 10, "modulation": "gaussian"}
TWO_PHASE = {"type": "two-way", "variant": "two-phase"}
REPEATING = {"type": "one-way", "source_repeats": True}
PROTOCOLS = ["one-way", "best-relay", "incremental", "alamouti", TWO_PHASE, REPEATING]


@pytest.mark.parametrize("protocol", PROTOCOLS, ids=str)
def test_the_outage_found_is_the_first_that_simulate_counts(protocol):
    scenario = IDEAL | {"protocol": protocol, "stop": {"max_symbols": 1000}}
    trace = netrelay.trace(scenario, find="outage")
    (panel,) = trace.panels
    (point,) = netrelay.simulate(scenario, {"stop.frames": panel.frame + 1}, workers=1).points
    assert point.metrics["outage"].events == 1
    assert "outage" in trace.events[panel.focus]["marks"]
    assert "lost frame" in trace.events[panel.focus]["caption"]
    assert not re.search("symbol|wrong|interference", str(trace))
    for decision in (own for event in trace.events for own in event.get("decisions", ())):
        assert decision["lost"] == (decision["sinr_db"] < decision["needed_db"])


def test_a_destinations_sinr_is_the_sum_of_its_links():
    (panel,) = netrelay.trace(IDEAL, {"relay": "genie", "modulation.rate": 2}).panels
    (decision,) = panel.events[-1]["decisions"]
    snrs = [10 ** (link["points"][0][1] / 10) for link in panel.links if link["to"] == "D"]
    assert decision["sinr_db"] == pytest.approx(10 * math.log10(sum(snrs)), abs=0.02)
    assert decision["needed_db"] == pytest.approx(10 * math.log10(2**4 - 1), abs=0.01)


def test_real_symbols_have_no_outage_to_find():
    with pytest.raises(netrelay.InputError, match="no node here can have an outage"):
        netrelay.trace(FADING, find="outage")


@pytest.mark.parametrize(
    ("protocol", "caption", "remark"),
    [
        ("best-relay", "is chosen, and forwards frame a", "scheduler best-relay"),
        ("alamouti", "the second half of Alamouti's code", "half 2 of Alamouti's code"),
        (TWO_PHASE, "for their sum, which is right", "superposed at R1"),
    ],
)
def test_senders_that_share_a_phase_by_design_do_not_interfere(protocol, caption, remark):
    scenario = netrelay.load(FADING | {"protocol": protocol, "modulation": "QPSK", "snr_db": 50})
    events = netrelay.trace(scenario).events
    assert any(caption in event["caption"] for event in events)
    assert not any("interference" in event["marks"] for event in events)
    table = "\n".join(phase_table(build_system(scenario.points[0].settings).plan))
    assert remark in table
    assert "interferes" not in table


@pytest.mark.parametrize("changes", [{"relay": "amplify"}, {"protocol": "two-way"}])
def test_a_clean_qam_sample_lies_on_the_point_marked_true(changes):
    (panel,) = netrelay.trace(FADING | {"modulation": "16QAM", "snr_db": 60} | changes).panels
    points = np.array(panel.constellation) @ [1, 1j]
    marked = [event for event in panel.events if "turns" in event]
    assert {event["phase"] for event in marked} >= {1, 2}
    for event in marked:
        equalized = complex(*event["samples"][0]) / complex(*event["reference"])
        assert equalized == pytest.approx(points[event["turns"][1]], abs=0.1)


def test_a_clean_fsk_symbol_has_its_energy_on_its_own_tone():
    events = netrelay.trace(FADING | {"modulation": "4FSK", "snr_db": 50}).events
    sent = {event["slot"]: event["symbol"] for event in events if event["node"] == "S"}
    heard = {e["slot"]: np.argmax(e["tones"][0]) for e in events if e.get("from") == ["S"]}
    assert heard == sent
