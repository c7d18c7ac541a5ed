"""Mixes of the built-in components, for the manual's table and the test of it."""

import itertools
import random
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, get_args

from netrelay.core.errors import InputError
from netrelay.network.protocols.family import PROTOCOLS
from netrelay.phy.modulations.family import MODULATIONS
from netrelay.scenario.building import build_system
from netrelay.scenario.settings import FAMILIES, PointSettings

Mix = dict[str, str]  # a label for each key

_KEYS = "channel", "modulation", "relay", "detector", "code"
_FAMILIES = {family.key: family for family in FAMILIES}
_BANDED = [key for key in _KEYS if hasattr(_FAMILIES[key].default, "band")]
# The protocols whose defaults would leave something untried, each with its settings by label.
_VARIANTS: dict[str, dict[str, dict[str, Any]]] = {
    "one-way": {"one-way": {}, "one-way with branches": {"branches": [["R1", "R2"], ["R3"]]}},
    "multi-hop": {"multi-hop": {"route": ["R1", "R2"]}},
    "successive": {"successive": {"train": 2}},
    "two-way": {
        f"two-way {variant}": {"variant": variant}
        for variant in get_args(PROTOCOLS.built_in["two-way"].model_fields["variant"].annotation)
    },
}


@cache
def choices() -> dict[str, dict[str, dict[str, Any]]]:
    """For each scenario key, its sections by label."""
    protocols = {
        label: {"type": name, **settings}
        for name, protocol in PROTOCOLS.built_in.items()
        if not protocol.written_out
        for label, settings in _VARIANTS.get(name, {name: {}}).items()
    }
    others = {key: {name: {"type": name} for name in _FAMILIES[key].built_in} for key in _KEYS}
    return {"protocol": protocols} | others


def band_of(key: str, label: str) -> str | None:
    """The band that a choice belongs to; None if it serves any."""
    return _FAMILIES[key].built_in[label].band if key in _BANDED else None


def bands() -> dict[str, dict[str, list[str]]]:
    """For each band, the labels of each key that can be used in it. The usual band is first."""
    names = dict.fromkeys(member.band for member in MODULATIONS.built_in.values())
    return {
        band: {
            key: [label for label in labels if band_of(key, label) in (None, band)]
            for key, labels in choices().items()
        }
        for band in names
    }


def is_mixed_up(mix: Mix) -> bool:
    """Whether parts of different bands are together."""
    return len({band_of(key, label) for key, label in mix.items()} - {None}) > 1


def mixes(modulation: str, steps: int | None = None) -> Iterator[Mix]:
    """Every mix of a modulation within its band; or a seeded walk of so many steps among them.

    Each step changes two choices of the last mix that ran, as most mixes drawn blindly are refused.
    """
    options = bands()[MODULATIONS.built_in[modulation].band] | {"modulation": [modulation]}
    if steps is None:
        yield from _every_mix(options)
        return
    rng, last = random.Random(0), _home("modulation", modulation)
    free = [key for key in options if len(options[key]) > 1]
    for _ in range(steps):
        mix = last | {key: rng.choice(options[key]) for key in rng.sample(free, 2)}
        yield mix
        last = mix if _runs(mix) else last


def _every_mix(options: Mapping[str, Iterable[str]]) -> Iterator[Mix]:
    return (dict(zip(options, own, strict=True)) for own in itertools.product(*options.values()))


def scenario_of(mix: Mix) -> dict[str, Any]:
    return {key: dict(choices()[key][label]) for key, label in mix.items()}


def refusal_of(mix: Mix) -> str | None:
    return _refusal(tuple(sorted(mix.items())))


@cache
def _refusal(mix: tuple[tuple[str, str], ...]) -> str | None:
    try:
        build_system(PointSettings.parse(scenario_of(dict(mix))))
    except InputError as error:
        return error.problems[0].message
    return None


def _runs(mix: Mix) -> bool:
    return not is_mixed_up(mix) and refusal_of(mix) is None


@cache
def _usual_mixes() -> list[Mix]:
    """For each modulation, the first mix with a relay that runs."""
    found = []
    for name, modulation in MODULATIONS.built_in.items():
        options = bands()[modulation.band]
        options |= {"modulation": [name], "detector": [modulation().usual_detector]}
        options["protocol"].remove("direct")
        found.append(next(filter(_runs, _every_mix(options))))
    return found


@cache
def _home(key: str, label: str) -> Mix:
    """A mix that runs with this choice, and differs from a usual one in one more key at most."""
    plain = [usual | {key: label} for usual in _usual_mixes()]
    plain.sort(key=lambda mix: mix not in _usual_mixes())
    others = [(k, own) for k, labels in choices().items() if k != key for own in labels]
    mended = (mix | {k: own} for mix in plain for k, own in others if own != "direct")
    return next(filter(_runs, itertools.chain(plain, mended)), plain[0])


def refused_pairs() -> Iterator[tuple[Mix, str]]:
    """The pairs of choices that run with none of the parts that suit either, and the reason."""
    options = choices()
    for keys in itertools.combinations(options, 2):
        for labels in itertools.product(*(options[key] for key in keys)):
            pair = dict(zip(keys, labels, strict=True))
            homes = [_home(key, label) for key, label in pair.items()]
            crossed = _every_mix({k: dict.fromkeys(home[k] for home in homes) for k in options})
            tried = [mix | pair for mix in (*crossed, *_usual_mixes())]
            tried = [mix for mix in tried if not is_mixed_up(mix)]
            if tried and not any(map(_runs, tried)):
                yield pair, str(Counter(map(refusal_of, tried)).most_common(1)[0][0])
