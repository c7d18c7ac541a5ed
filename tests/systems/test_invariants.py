"""What must be true of any mix of components, with every other key at its default.

The mixes are drawn from the registries with a fixed seed. Set NETRELAY_MIXES to draw more.
"""

import math
import os

import numpy as np
import pytest
from running import Z, run, system_of

from netrelay.core.errors import InputError
from netrelay.network.protocols.custom import as_custom
from netrelay.scenario.settings import FAMILIES

MIXES = int(os.environ.get("NETRELAY_MIXES", 12))
NAMES = {family.key: list(family.members) for family in FAMILIES}
PROTOCOLS = [
    "direct",
    "one-way",
    {"type": "one-way", "branches": [["R1", "R2"], ["R3"]]},
    {"type": "multi-hop", "route": ["R1", "R2"]},
    {"type": "multi-hop", "route": ["R1", "R2", "R3"], "reuse": 3, "train": 3},
    {"type": "successive", "train": 2},
    *({"type": "two-way", "variant": f"P{n}"} for n in range(1, 8)),
]


def drawn(seed, orders=(2, 4, 8), channels=NAMES["channel"], **fixed):
    """A scenario that loads. A key in `fixed` is drawn from the list given for it."""
    rng = np.random.default_rng(seed)

    def pick(options):
        return options[rng.integers(len(options))]

    for _ in range(2000):
        scenario = {
            "modulation": {"type": pick(NAMES["modulation"]), "order": pick(orders)},
            "detector": pick(NAMES["detector"]),
            "channel": pick(channels),
            "snr_db": pick([0, 5, 10, 20]),
            **{key: pick(options) for key, options in fixed.items()},
        }
        if scenario["detector"] == "msdd":  # its default window takes long at order 8
            scenario["detector"] = {"type": "msdd", "window": 3}
        try:
            system_of(**scenario)
        except InputError:
            continue
        return scenario
    raise AssertionError("no mix loads")


def rates(point):
    return {name: point.metrics[name].value for name in ("ber", "ser", "fer")}


@pytest.mark.parametrize("seed", range(MIXES))
def test_a_route_of_detect_hops_is_its_hops_in_series(seed):
    """With Gray labels of one or two bits, 1 - 2 BER multiplies from hop to hop."""
    hops = 2 + seed % 2
    route = {"protocol": ["multi-hop"], "relay": ["detect"], "network": [{"relays": hops - 1}]}
    scenario = drawn(seed, orders=(2, 4), power=["per-node"], **route)
    if scenario["detector"] == "autocorrelation":  # by default each hop adds an encoding
        scenario["modulation"]["encodings"] = 1
    whole = run(2000, **scenario).metrics["ber"]
    alone = {"network": {"relays": 0}, "seed": 1, "report": {"ber_by_position": True}}
    one = run(2000, **scenario | alone)
    # Place by place, since a symbol far from its reference errs more often on every hop.
    expected = np.mean([(1 - (1 - 2 * own.value) ** hops) / 2 for own in one.ber_by_position])
    allowed = Z * math.hypot(whole.stderr, hops * one.metrics["ber"].stderr)
    assert whole.value == pytest.approx(expected, abs=allowed), scenario


@pytest.mark.parametrize("seed", range(MIXES))
def test_a_relay_that_cannot_reach_the_destination_changes_nothing(seed):
    cut_off = {"relays": 1, "links": [{"between": ["R1", "D"], "blocked": True}]}
    options = {"relay": NAMES["relay"], "code": NAMES["code"], "network": [cut_off]}
    scenario = drawn(100 + seed, power=["per-node"], **options)
    direct = run(64, **scenario | {"protocol": "direct"})
    assert rates(run(64, **scenario)) == rates(direct), scenario


@pytest.mark.parametrize("seed", range(MIXES))
def test_a_genie_relay_does_no_harm_on_fading_links(seed):
    options = {"relay": ["genie"], "network": [{"relays": 1}, {"relays": 2}]}
    scenario = drawn(200 + seed, channels=["clarke", "block"], power=["per-node"], **options)
    if scenario["modulation"]["type"] == "gaussian":  # which has no bits, and pays for the phase
        scenario["modulation"]["type"] = "psk"
    helped = run(1000, **scenario).metrics["ber"]
    direct = run(1000, **scenario | {"protocol": "direct", "seed": 1}).metrics["ber"]
    assert helped.value <= direct.value + Z * math.hypot(helped.stderr, direct.stderr), scenario


@pytest.mark.parametrize("seed", range(MIXES))
def test_a_schedule_written_out_gives_the_built_in_counts(seed):
    options = {"protocol": PROTOCOLS, "relay": NAMES["relay"], "code": NAMES["code"]}
    scenario = drawn(300 + seed, **options)
    written = as_custom(system_of(**scenario).plan.schedule)
    built_in, custom = run(32, **scenario), run(32, **scenario | {"protocol": written})
    assert (custom.nodes, rates(custom)) == (built_in.nodes, rates(built_in)), scenario
