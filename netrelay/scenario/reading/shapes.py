"""What may stand at each key of a scenario, as the settings' annotations tell it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from typing_extensions import override

from netrelay.core.component import Family, Settings
from netrelay.engine.metrics.family import METRICS
from netrelay.scenario.reading.numbers import plain
from netrelay.scenario.reading.quantities import PLAIN, Measure, measure_of, measure_of_metric
from netrelay.scenario.reading.syntax import MAX_DEPTH
from netrelay.scenario.settings import PointSettings
from netrelay.scenario.sweep import Range, Study


def as_known(word: str, known: Iterable[str]) -> str:
    """The known word that differs from this at most in case and width, if there is just one."""
    typed = plain(word).lower()
    alike = {other for other in known if other.lower() == typed}
    return alike.pop() if len(alike) == 1 else word


def _alternatives(form: Any) -> Iterator[Any]:
    origin, parts = get_origin(form), get_args(form)
    if origin is Annotated:
        family = next((part for part in parts if isinstance(part, Family)), None)
        yield from [family, *family, *family.members] if family else _alternatives(parts[0])
    elif origin in (Union, UnionType):
        for part in parts:
            yield from _alternatives(part)
    elif origin is Literal:
        yield from (part if isinstance(part, str) else type(part) for part in parts)
    elif form is not NoneType:
        yield form


class Shape:
    """All the forms of one key. It is worked out only as far as a scenario reaches into it."""

    def __init__(self, forms: Iterable[Any], section: str = "", measure: Measure = PLAIN) -> None:
        self._forms = [one for form in forms for one in _alternatives(form)]
        self._section, self.measure = section, measure
        self.family = next((form for form in self._forms if isinstance(form, Family)), None)
        self.type_of: Family[Any] | None = None  # if this is the key `type` of a family's section
        self._children: dict[str, tuple[str, Shape]] = {}
        is_free = str in self._forms or Any in self._forms  # the user's own text
        self.words = [] if is_free else [form for form in self._forms if isinstance(form, str)]
        self.is_number = not is_free and (int in self._forms or float in self._forms)
        self.is_flag = not is_free and bool in self._forms
        self.is_axis = False  # whether this holds the values of a sweep

    @cached_property
    def item(self) -> "Shape | None":
        """Of a list's entries."""
        return self._inside(list, Sequence)

    @cached_property
    def _named(self) -> "Shape | None":
        return self._inside(dict, Mapping)

    def _inside(self, *origins: type) -> "Shape | None":
        forms = [get_args(form)[-1] for form in self._forms if get_origin(form) in origins]
        return Shape(forms, self._section, self.measure) if forms else None

    @cached_property
    def _keys(self) -> dict[str, list[Any]]:
        keys: dict[str, list[Any]] = {}
        for form in self._forms:
            if isinstance(form, Family):
                keys["type"] = list(form.members)
            elif isinstance(form, type) and issubclass(form, Settings):
                for name, field in form.model_fields.items():
                    families = [part for part in field.metadata if isinstance(part, Family)]
                    own = Annotated[Any, families[0]] if families else field.annotation
                    keys.setdefault(field.alias or name, []).append(own)
        return keys

    def child(self, name: str) -> tuple[str, "Shape"]:
        """A key inside this one, in its usual spelling, and its shape."""
        if self._named:
            return name, self._named
        if name not in self._children:
            self._children[name] = self._child(name)
        return self._children[name]

    def _child(self, name: str) -> tuple[str, "Shape"]:
        # A list of one may be written as its entry.
        if self.item and as_known(name, self._keys) not in self._keys:
            return (name, self.item) if name.isdecimal() else self.item.child(name)
        if self.is_number and name.lower() in Range.key_names():
            measure = self.measure.of_steps if name.lower() == "step" else self.measure
            return name.lower(), Shape([float], self._section, measure)
        name = as_known(name, self._keys)
        section = self._section or name
        if (section, name) == ("placement", "require") and name in self._keys:
            return name, _ByMetric([])
        shape = Shape(self._keys.get(name, ()), section, measure_of(section, name))
        shape.type_of = self.family if name == "type" else None
        return name, shape

    def reach(self, dotted_key: str) -> tuple[str, "Shape"]:
        """As `child`, for a key any number of levels down."""
        first, dot, rest = dotted_key.partition(".")
        name, shape = self.child(first)
        if dot and dotted_key.count(".") <= MAX_DEPTH:
            rest, shape = shape.reach(rest)
        return name + dot + rest, shape


class _ByMetric(Shape):
    def _child(self, name: str) -> tuple[str, Shape]:
        name = as_known(name, METRICS.members)
        return name, Shape([float], measure=measure_of_metric(name))


class _Curve(Shape):
    def __init__(self, point: Shape) -> None:
        super().__init__([])
        self._point = point

    def _child(self, name: str) -> tuple[str, Shape]:
        return self._point.reach(name)

    @override
    def reach(self, dotted_key: str) -> tuple[str, Shape]:
        return self.child(dotted_key)


class _Sweep(_Curve):
    def _child(self, name: str) -> tuple[str, Shape]:
        name, value = super()._child(name)
        axis = Shape([], measure=value.measure)
        axis.item, axis.is_axis = value, True
        return name, axis


class ScenarioShape(Shape):
    """Make one for each reading, as plugins add to the families."""

    def __init__(self) -> None:
        super().__init__([Study, PointSettings])

    def _child(self, name: str) -> tuple[str, Shape]:
        name, shape = super()._child(name)
        if name == "curves":
            shape._named = _Curve(Shape([PointSettings]))
        return name, _Sweep(Shape([PointSettings])) if name == "sweep" else shape
