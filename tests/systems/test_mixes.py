"""The table of components that the manual shows, run in full."""

import pytest
from combinations import choices, is_mixed_up, mixes, refusal_of, scenario_of

from netrelay.engine.simulation import Simulation
from netrelay.scenario.building import build_system
from netrelay.scenario.settings import PointSettings


@pytest.mark.parametrize("protocol", choices()["protocol"])
def test_each_mix_is_refused_with_a_cure_or_is_error_free_without_noise(protocol):
    ran = 0
    for mix in (mix for mix in mixes() if mix["protocol"] == protocol):
        if is_mixed_up(mix) and (protocol != "direct" or mix["relay"] != "detect"):
            continue  # refused before the protocol or the rule matters
        if mix["code"] != "none" and mix["channel"] in ("clarke", "awgn"):
            continue  # without Doppler these are block fading to a code
        if reason := refusal_of(mix):
            assert "; use " in reason, mix
            continue
        scenario = scenario_of(mix) | {"snr_db": 110, "frame": {"symbols": 18}}
        if protocol == "successive":  # where interference is noise that no SNR removes
            blocked = [{"between": ends, "blocked": True} for ends in (["S", "D"], ["R1", "R2"])]
            scenario["network"] = {"links": blocked}
        scenario["channel"] = {"type": mix["channel"], "doppler": 0}
        totals = Simulation(build_system(PointSettings.parse(scenario)), None, 16).run(0, 16)
        faults = [
            q
            for q, sums in totals.sums.items()
            if q.name in ("ber", "ser", "silence") and sums[0].any()
        ]
        assert not faults, mix
        ran += 1
    assert ran > 200
