"""The keys that turn one scenario into many points: `sweep` and `curves`."""

import itertools
import json
import math
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Any, NamedTuple, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from netrelay.core.component import Number, Settings
from netrelay.core.errors import shown
from netrelay.scenario.lesson import LessonSettings
from netrelay.scenario.placement import PlacementSettings
from netrelay.scenario.reading.matlab import RANGE_PATTERN
from netrelay.scenario.reading.overrides import Override

MAX_POINTS = 20_000


class Range(Settings):
    """Evenly spaced values, ends included."""

    start: Number = Field(alias="from")
    to: Number
    step: Number = 1

    def values(self) -> list[float]:
        """Every value, as integers if the start and step are whole. A bad step is refused."""
        # Decimals, so that steps of 0.1 give 0.3 and reach the end.
        start, end, step = (Decimal(repr(x)) for x in (self.start, self.to, self.step))
        if not step or (end - start) / step < 0:
            cure = f"use a {'positive' if end >= start else 'negative'} step"
            raise ValueError(f"steps of {self.step:g} do not lead to {self.to:g}; {cure}")
        count = math.floor((end - start) / step + Decimal("1e-9")) + 1
        if count > MAX_POINTS:
            raise ValueError(f"this has over {MAX_POINTS} values; use a larger step")
        kind = int if self.start.is_integer() and self.step.is_integer() else float
        return [kind(start + index * step) for index in range(count)]


def _axis(value: object) -> list[Any]:
    if isinstance(value, dict):
        return Range.model_validate(value).values()
    if not isinstance(value, list) or not value:
        raise ValueError(f"found {shown(value)}; use a list, {{from, to, step}} or from:step:to")
    seen = set()
    for item in value:
        if isinstance(item, float) and not math.isfinite(item):
            raise ValueError(f"found {item}; use finite numbers")
        if (mark := item if type(item) in (int, float) else json.dumps(item)) in seen:
            raise ValueError(f"{shown(item)} is listed twice; keep one")
        seen.add(mark)
    return value


def _title(value: object) -> object:
    return str(value) if type(value) in (int, float) else value


_RANGE_SCHEMA = {
    "type": "object",
    "properties": {key: {"type": "number"} for key in Range.key_names()},
    "required": ["from", "to"],
    "additionalProperties": False,
}
_MATLAB_SCHEMA = {"type": "string", "pattern": RANGE_PATTERN}
Axis = Annotated[
    list[Any],
    BeforeValidator(_axis),
    WithJsonSchema({"anyOf": [{"type": "array", "minItems": 1}, _RANGE_SCHEMA, _MATLAB_SCHEMA]}),
]


class Variant(NamedTuple):
    """One point before it is checked: its curve, its swept values, and the keys that they set."""

    curve: str | None
    params: dict[str, Any]
    overrides: list[Override]  # in the order in which they apply


class Study(Settings):
    """The keys of a scenario that are about all its points, and not settings of any one."""

    title: Annotated[str, BeforeValidator(_title)] = ""
    """The heading of tables and plots."""
    sweep: dict[str, Axis] = Field(default_factory=dict)
    """Dotted keys to a list, {from, to, step} or from:step:to. Every combination runs; the first
    key is x."""
    curves: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """Labels to the dotted keys that each curve changes. A curve's value wins over a sweep."""
    placement: PlacementSettings | None = None
    """What `netrelay place` is to find."""
    lesson: LessonSettings | None = None
    """What `netrelay trace` shows a class."""

    @model_validator(mode="after")
    def _is_of_finite_size(self) -> Self:
        if max(len(self.curves), 1) * math.prod(map(len, self.sweep.values())) > MAX_POINTS:
            raise ValueError(f"sweep and curves give over {MAX_POINTS} points; use fewer values")
        return self

    def variants(self) -> Iterator[Variant]:
        """Every point, curve by curve, with the first swept key changing fastest."""
        for label in self.curves or [None]:
            changes = {} if label is None else self.curves[label]
            own = [Override.at(k, v, ("curves", str(label), k)) for k, v in changes.items()]
            axes = [self._settings_of(key, own) for key in self.sweep]
            for backwards in itertools.product(*reversed(axes)):
                swept = backwards[::-1]
                params = {key: item.value for key, item in zip(self.sweep, swept, strict=True)}
                # Sections go before the keys inside them.
                yield Variant(label, params, sorted([*swept, *own], key=lambda o: len(o.path)))

    def _settings_of(self, key: str, curve: list[Override]) -> list[Override]:
        path = tuple(key.split("."))
        for override in curve:
            for value in override.value_at(path):
                return [Override(path, value, override.written_at)]
        return [Override(path, v, ("sweep", key, index)) for index, v in enumerate(self.sweep[key])]
