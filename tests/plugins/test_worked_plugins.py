"""The manual's harvesting relay and secrecy outage, against exact results."""

import math

import numpy as np
import pytest
from running import assert_agrees, run
from scipy.integrate import quad

import netrelay

IDEAL = {"protocol": "multi-hop", "modulation": "gaussian", "channel": "block", "power": "per-node"}


def harvesting_outage(snr, onward, split, efficiency, rate, amplifies):
    """One integral over the first hop's SNR x, given which the second must exceed a level."""
    threshold = 4**rate - 1

    def succeeds(x):
        first = (1 - split) * x
        needed = threshold * (first + 1) / (first - threshold) if amplifies else threshold
        return math.exp(-x / snr - needed / (efficiency * split * x * onward)) / snr

    return 1 - quad(succeeds, threshold / (1 - split), np.inf)[0]


def test_the_harvesting_relay_gives_the_exact_outage(load):
    """The value is an integral worked out apart from this one, for Nasir et al.'s model (2013)."""
    load("harvesting")
    exact = 1.008188e-01
    assert harvesting_outage(10**2.5, 1, 0.6, 0.8, 1, True) == pytest.approx(exact, rel=1e-5)
    relay = {"type": "harvesting", "split": 0.6, "efficiency": 0.8}
    point = run(400_000, **IDEAL, relay=relay, snr_db=25)
    assert_agrees(point.metrics["outage"], exact, resolution=0.005)


@pytest.mark.parametrize("kind", ["Amplifying", "Decoding"])
@pytest.mark.parametrize("sampling", ["plain", "importance"])
def test_harvesters_ignore_their_share_of_the_budget(load, examples, kind, sampling):
    load(examples["harvesting"].replace("Amplifying", kind))
    scenario = IDEAL | {
        "relay": {"type": "harvesting", "split": 0.3, "efficiency": 0.5},
        "modulation": {"type": "gaussian", "rate": 1.5},
        "power": {"type": "fixed", "shares": {"S": 1, "R1": 0.01}},
        "network": {"links": [{"between": ["R1", "D"], "gain_db": -10}]},
    }
    point = run(50_000, **scenario, snr_db=35, sampling=sampling)
    exact = harvesting_outage(10**3.5, 0.1, 0.3, 0.5, 1.5, kind == "Amplifying")
    assert_agrees(point.metrics["outage"], exact)


def test_no_closed_form_takes_a_harvester_for_an_ordinary_relay(load):
    load("harvesting")
    (point,) = netrelay.analyze(IDEAL | {"relay": "harvesting"}).points
    assert not [name for name in point.metrics if name.startswith(("outage", "ergodic"))]


@pytest.mark.parametrize(("senders", "target"), [(["S"], 1.0), (["S", "R1"], 0.4)])
def test_secrecy_outage_gives_its_closed_form(load, senders, target):
    load("secrecy")
    snr, gains_db = 10**1.5, dict(zip(senders, (-10, -15), strict=False))
    network = {
        "nodes": {node: {} for node in (*senders, "D")} | {"E": {"role": "terminal"}},
        "links": [{"between": [node, "E"], "gain_db": own} for node, own in gains_db.items()],
    }
    metrics = [{"type": "secrecy_outage", "senders": senders, "target": target}]
    point = run(100_000, **IDEAL, relay="detect", network=network, metrics=metrics, snr_db=15)
    t, decay = 2 ** (len(senders) * target), len(senders) / snr
    leaks = math.prod(1 + decay * t * snr * 10 ** (own / 10) for own in gains_db.values())
    assert_agrees(point.metrics["secrecy_outage"], 1 - math.exp(-decay * (t - 1)) / leaks)


def test_a_plugin_rule_judges_ideal_codes_too(load):
    load("receivers")
    scenario = IDEAL | {"protocol": "one-way", "snr_db": 10}
    own, selective = (run(2000, **scenario, relay=rule) for rule in ("few-errors", "selective"))
    assert own.metrics["outage"] == selective.metrics["outage"]


@pytest.mark.parametrize("name", ["harvesting", "secrecy"])
def test_the_worked_plugins_are_short(examples, name):
    assert len(examples[name].splitlines()) <= 60
