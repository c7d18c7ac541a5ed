"""Equal keys in the store promise equal counts, from release to release."""

import json

import pytest
from pinned import FILE, POINTS, key_of, settings_of, sums_of

from netrelay.kernels import BUILD
from netrelay.network.schedulers.acknowledgements import Acknowledgements
from netrelay.scenario.building import build_system
from netrelay.scenario.settings import FAMILIES

PINNED = json.loads(FILE.read_text())


@pytest.mark.parametrize("name", POINTS)
def test_a_seed_gives_the_pinned_sums_under_the_pinned_key(name):
    """If you meant to change them, raise a number in `REVISIONS` and run pinned.py."""
    pinned, sums = PINNED[name], sums_of(name)
    assert key_of(name) == pinned["key"]
    assert list(sums) == list(pinned["sums"])
    for label, expected in pinned["sums"].items():
        # Another build rounds differently, which may tip a decision, and a burst of errors with it.
        exact = pinned["build"] == BUILD or label == "batch"
        close = {"rel": 1e-5} if exact else {"rel": 0.2, "abs": 8}
        assert sums[label] == pytest.approx(expected, **close), label


def test_every_component_has_a_pinned_point():
    points = [settings_of(name) for name in POINTS]
    used = {type(part) for settings in points for _, part in settings}
    for system in map(build_system, points):
        schedule = system.plan.schedule
        used |= {*map(type, system.metrics), type(schedule.scheduler)}
        used |= {Acknowledgements} if schedule.has_acks else set()
        used |= {type(schedule.queueing.access)} if schedule.queueing else set()
    assert [member.name for family in FAMILIES for member in family if member not in used] == []
