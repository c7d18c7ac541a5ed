"""Components' other names, such as BPSK, where a scenario is read and its keys are changed."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from netrelay.core.component import Family
from netrelay.scenario.reading.numbers import plain
from netrelay.scenario.reading.overrides import Override
from netrelay.scenario.reading.shapes import Shape
from netrelay.scenario.settings import type_in


def usual_name(word: str, family: Family[Any]) -> str:
    """The type that an alias is a mere synonym of; or else the alias in its usual spelling."""
    if not (meanings := family.meanings(plain(word))):
        return word
    member, alias = meanings[0]
    says_more = len(meanings) > 1 or alias.settings or alias.requires
    return alias.name if says_more else str(member.name)


def written_out(section: Any, family: Family[Any]) -> Any:
    """A section with its alias as a type and settings, which a sweep can then change one by one.

    An alias that several components share is left for each point to settle.
    """
    if len(family.meanings(type_in(section))) == 1:
        with suppress(ValueError):
            return family.canonical(section)
    return section


def implied_by(override: Override, scenario: Shape) -> list[Override]:
    """What else an alias sets: `modulation.type: BPSK` replaces any order that was there."""
    if not isinstance(override.value, str):
        return []
    shape = scenario.reach(".".join(override.path))[1]
    family = shape.family or shape.type_of
    meanings = family.meanings(override.value) if family else []
    section = override.path if shape.family else override.path[:-1]
    settings = meanings[0][1].settings if meanings else {}
    return [Override((*section, k), v, override.written_at) for k, v in settings.items()]


def with_implied(overrides: Sequence[Override], scenario: Shape) -> Iterator[Override]:
    """A point's overrides, each followed by what it implies for keys that none of the others sets.

    Where another does set the key, a contradiction must be refused, and not settled by their order.
    """
    for override in overrides:
        yield override
        for implied in implied_by(override, scenario):
            if not any(other.value_at(implied.path) for other in overrides):
                yield implied
