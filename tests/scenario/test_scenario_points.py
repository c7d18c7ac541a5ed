"""Sweeps, curves, overrides and the bundled scenarios."""

import jsonschema
import numpy as np
import pytest

import netrelay
from netrelay.scenario.bundled import bundled
from netrelay.scenario.reading.document import read_yaml
from netrelay.scenario.schema import json_schema

SWEPT = {"sweep": {"snr_db": {"from": 0, "to": 10, "step": 10}, "network.relays": [1, 2]}}


def params(scenario, overrides=None):
    return [tuple(point.params.values()) for point in netrelay.load(scenario, overrides).points]


def test_the_full_product_runs_with_the_first_key_fastest():
    settings = [point.settings for point in netrelay.load(SWEPT).points]
    assert [(s.snr_db, s.network.relays) for s in settings] == [(0, 1), (10, 1), (0, 2), (10, 2)]


@pytest.mark.parametrize(
    ("start", "end", "step", "values"),
    [(0, 0.3, 0.1, [0, 0.1, 0.2, 0.3]), (4, 0, -2, [4, 2, 0]), (0, 5, 3, [0, 3]), (1, 1, 1, [1])],
)
def test_ranges_reach_their_ends_exactly(start, end, step, values):
    sweep = {"snr_db": {"from": start, "to": end, "step": step}}
    assert params({"sweep": sweep}) == [(value,) for value in values]


@pytest.mark.parametrize(("step", "cure"), [(0, "positive"), (-1, "positive"), (1e-9, "larger")])
def test_ranges_that_never_end_are_refused(step, cure):
    with pytest.raises(netrelay.InputError, match=f"sweep.snr_db: .* use a {cure} step"):
        netrelay.load({"sweep": {"snr_db": {"from": 0, "to": 1, "step": step}}})


def test_a_curve_changes_only_its_own_points():
    curves = {"Short": {"detector.memory": 1}, "Usual": {}}
    points = netrelay.load({"detector": {"memory": 3}, "curves": curves}).points
    assert [(p.curve, p.settings.detector.memory) for p in points] == [("Short", 1), ("Usual", 3)]


def test_a_curve_wins_over_the_sweep():
    assert params(SWEPT | {"curves": {"One": {"network.relays": 1}}}) == [(0, 1), (10, 1)]


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"snr_db": 7}, [(7, 1), (7, 2)]),
        ({"snr_db": np.array([3])}, [(3, 1), (3, 2)]),
        ({"network": {"relays": 3}}, [(0, 3), (10, 3)]),
        ({"network.relays": {"from": 3, "to": 3}}, [(0, 3), (10, 3)]),
        ({"sweep.snr_db.step": 20}, [(0, 1), (0, 2)]),
        ({"sweep": {"seed": range(2)}}, [(0,), (1,)]),
        ({"sweep": {}, "relay": ["detect", "genie"]}, [("detect",), ("genie",)]),
    ],
)
def test_overrides_replace_or_add_sweeps(overrides, expected):
    assert params(SWEPT, overrides) == expected


def test_a_list_is_one_value_for_a_key_that_takes_a_list():
    links = [{"between": ["S", "D"], "gain_db": -3}]
    changes = {"network.nodes.R1.position": [0.2, 0], "network.links": links}
    scenario = netrelay.load("starter", changes)
    assert list(scenario.data["sweep"]) == ["snr_db"]
    assert scenario.points[0].settings.network.nodes["R1"].position == [0.2, 0]


def test_a_swept_position_takes_one_position_or_several():
    key = "network.nodes.R1.position"
    scenario = netrelay.load("starter", {"sweep": {key: [[0.1, 0], [0.2, 0]]}, "curves": {}})
    assert params(scenario, {key: [0.3, 0]}) == [([0.3, 0],)]
    assert params(scenario, {key: [[0.3, 0], [0.4, 0]]}) == [([0.3, 0],), ([0.4, 0],)]


@pytest.mark.parametrize(
    ("scenario", "overrides", "keys"),
    [
        ({"protocol": "direct", "relay": "genie"}, {}, [("relay",)]),
        ({"relay": "genie", "sweep": {"protocol": ["direct", "one-way"]}}, {}, []),
        ({"channel": "awgn"}, {"channel.doppler": [0.1, 0.2]}, [("channel", "doppler")]),
        ({"curves": {"A": {"seed": 1}, "B": {"seed": 2}}}, {"seed": 3}, [("seed",)]),
        ({"curves": {"A": {"seed": 1}, "B": {}}}, {"seed": 3}, []),
    ],
)
def test_keys_that_act_at_no_point_are_noted(scenario, overrides, keys):
    assert [note.key for note in netrelay.load(scenario, overrides).notes] == keys


@pytest.fixture(scope="module")
def validator():
    schema = json_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize("name", bundled())
def test_bundled_scenarios_load_reload_and_fit_the_schema(name, validator):
    scenario = netrelay.load(name)
    again = netrelay.load(scenario.data)

    assert scenario.title
    assert [note for note in scenario.notes if note.severity == "note"] == []
    # Only this one is warned: the paper gates its error-free relay.
    assert bool(scenario.notes) == (name == "zhang-leib-2023-fig-16")
    assert again.data == scenario.data
    assert [(p.curve, p.params) for p in again.points] == [
        (p.curve, p.params) for p in scenario.points
    ]
    for data in read_yaml(bundled()[name], name).data, scenario.data:
        assert [error.message for error in validator.iter_errors(data)] == []


@pytest.mark.parametrize(
    "data", [{"snr": 1}, {"channel": "clark"}, {"channel": {"dopler": 1}}, {"sweep": {"seed": 1}}]
)
def test_the_schema_refuses_mistakes(data, validator):
    assert not validator.is_valid(data)
