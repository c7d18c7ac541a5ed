"""Mixes of the components in the manual's table.

Their number is fixed, however many components there are. NETRELAY_MIXES=all runs every one.
"""

import itertools
import os

import pytest
from combinations import bands, choices, mixes, refusal_of, scenario_of

from netrelay.core.errors import InputError
from netrelay.engine.simulation import Simulation
from netrelay.network.protocols.family import PROTOCOLS
from netrelay.scenario.building import build_system
from netrelay.scenario.settings import PointSettings

MODULATIONS = list(choices()["modulation"])
STEPS = None if os.environ.get("NETRELAY_MIXES") == "all" else 1500 // len(MODULATIONS)

# Each mix that stores and forwards takes the next of these.
QUEUEING = [
    {"route": ["R1"], "access": access, "combining": combining}
    for combining in ("none", "chase")
    for access in ("tdma", "max-link")
]


def without_noise(mix, queueing=QUEUEING[0]):
    scenario = scenario_of(mix) | {"snr_db": 110, "frame": {"symbols": 18}}
    if mix["protocol"] == "successive":  # where interference is noise that no SNR removes
        blocked = [{"between": ends, "blocked": True} for ends in (["S", "D"], ["R1", "R2"])]
        scenario["network"] = {"links": blocked}
    if mix["protocol"] == "store-and-forward":
        scenario["protocol"] |= queueing
    if PROTOCOLS.built_in[scenario["protocol"]["type"]].carries_packets:
        scenario["protocol"] |= {"slots": 2, "warm_up_slots": 0}
    scenario["channel"]["doppler"] = 0
    return build_system(PointSettings.parse(scenario))


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_each_mix_is_refused_with_a_cure_or_is_error_free_without_noise(modulation):
    ran, queueing = set(), itertools.cycle(QUEUEING)
    for mix in mixes(modulation, STEPS):
        if reason := refusal_of(mix):
            assert "; use " in reason, mix
            continue
        if tuple(mix.values()) in ran:
            continue
        system = without_noise(mix, next(queueing))
        # A relay whose send is cancelled is silent too.
        faults = {"ber", "ser", "outage", "failed", *["silence"] * system.plan.schedule.is_fixed}
        totals = Simulation(system, None, 16).run(0, 16)
        assert not [q for q, sums in totals.sums.items() if q.name in faults and sums[0].any()], mix
        assert all(own[0].any() for q, own in totals.sums.items() if q.name == "delivery_ratio")
        ran.add(tuple(mix.values()))
    assert len(ran) >= 10


def test_parts_of_different_bands_are_refused_with_a_cure():
    usual, *others = ({k: own[0] for k, own in band.items()} for band in bands().values())
    assert others
    for other in others:
        for key in (key for key in other if other[key] != usual[key]):
            with pytest.raises(InputError, match="do not mix; use "):
                without_noise(usual | {key: other[key]})
