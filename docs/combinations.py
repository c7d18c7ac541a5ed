"""Every mix of the built-in components, for the manual's table and the test of it."""

import itertools
from collections.abc import Iterator
from typing import Any

from netrelay.core.errors import InputError
from netrelay.scenario.building import build_system
from netrelay.scenario.settings import FAMILIES, PointSettings

UWB_DETECTORS = "autocorrelation", "rake"
_PROTOCOLS: dict[str, Any] = {
    "direct": "direct",
    "one-way": "one-way",
    "multi-hop": {"type": "multi-hop", "route": ["R1", "R2"]},
    "successive": {"type": "successive", "train": 2},
    "one-way with branches": {"branches": [["R1", "R2"], ["R3"]]},
    **{f"two-way P{n}": {"type": "two-way", "variant": f"P{n}"} for n in range(1, 8)},
}


def choices() -> dict[str, dict[str, Any]]:
    """For each scenario key, its values by label."""
    families = [family for family in FAMILIES if family.key not in ("protocol", "power")]
    return {"protocol": _PROTOCOLS} | {f.key: {name: name for name in f.members} for f in families}


def is_mixed_up(mix: dict[str, str]) -> bool:
    """Whether UWB and narrowband parts are together."""
    parts = mix["channel"] == "uwb", mix["modulation"] == "ir-uwb", mix["detector"] in UWB_DETECTORS
    return any(parts) and not all(parts)


def mixes() -> Iterator[dict[str, str]]:
    """Each combination, as a label for every key."""
    options = choices()
    for labels in itertools.product(*options.values()):
        yield dict(zip(options, labels, strict=True))


def scenario_of(mix: dict[str, str]) -> dict[str, Any]:
    options = choices()
    return {key: options[key][label] for key, label in mix.items()}


def refusal_of(mix: dict[str, str]) -> str | None:
    try:
        build_system(PointSettings.parse(scenario_of(mix)))
    except InputError as error:
        return error.problems[0].message
    return None
