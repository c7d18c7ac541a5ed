"""`netrelay compare` names what was swept."""

import json
from dataclasses import replace

import pytest
from click.testing import CliRunner

import netrelay
from netrelay.cli import commands


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """Saves one curve as if this key had been swept, and gives its folder."""
    scenario = {"protocol": "direct", "sweep": {"snr_db": [0, 20]}, "stop": {"frames": 512}}
    results = netrelay.simulate(scenario, workers=1)

    def save(key):
        points = [replace(p, params={key: p.params["snr_db"]}) for p in results.points]
        replace(results, points=points).save(folder := tmp_path_factory.mktemp("r"), plot=False)
        return str(folder)

    return save


def compare(*arguments):
    return CliRunner().invoke(commands, ["compare", "--target", "0.1", *arguments])


@pytest.mark.parametrize("key", ["ebn0_db", "radio.power_dbm", "network.nodes.S.power_dbm"])
@pytest.mark.parametrize("style", ["table", "csv", "json"])
def test_the_reading_stands_under_the_swept_key(saved, key, style):
    output = compare(saved(key), "--format", style).output
    assert key in output
    assert "snr_db" not in output


def test_there_is_no_gain_between_levels_of_two_kinds(saved):
    result = compare(saved("snr_db"), saved("ebn0_db"), "--format", "json")
    first, second = json.loads(result.stdout)["curves"].values()
    assert (list(first), list(second)) == (["snr_db", "gain_db", "slope"], ["ebn0_db", "slope"])
    assert "no gain to read" in result.stderr


def test_a_key_that_is_no_power_is_named_in_the_refusal(saved):
    result = compare(saved("channel.doppler"))
    assert result.exit_code == 2
    assert "but against channel.doppler" in result.stderr
