"""A scenario in its usual spelling: keys and words in their own case, and numbers without units.

This is done once, to what was written, so that it costs a sweep's points nothing.
"""

from typing import Any

from netrelay.core.errors import InputError, Key, Problem, refuse
from netrelay.scenario.reading.aliases import usual_name, written_out
from netrelay.scenario.reading.document import Document
from netrelay.scenario.reading.matlab import as_range, without_commas
from netrelay.scenario.reading.numbers import as_fraction
from netrelay.scenario.reading.quantities import Measure, misread, unit_in
from netrelay.scenario.reading.shapes import ScenarioShape, Shape, as_known
from netrelay.scenario.sweep import MAX_POINTS, Range, Study

FLAG_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def respell(document: Document) -> None:
    """Put a document's data in its usual spelling, keeping the place of every key."""
    speller = _Speller(document)
    document.data = speller.spelled(document.data, ScenarioShape(), (), ())
    document.places |= speller.places


def spelled_key(dotted_key: str) -> str:
    """A dotted key in its usual letter case."""
    return ScenarioShape().reach(dotted_key)[0]


def spelled_change(dotted_key: str, value: Any) -> tuple[str, Any]:
    """A key and its new value, as `--set` gives them, in their usual spelling."""
    dotted_key, shape = ScenarioShape().reach(dotted_key)
    document = Document(value)
    speller, key = _Speller(document), (dotted_key,)
    # A key of a point is swept by giving it several values.
    if shape.is_number and not shape.item and dotted_key.partition(".")[0] not in Study.key_names():
        value = speller.axis(value, shape, key, key)
    else:
        value = speller.spelled(value, shape, key, key)
    refuse(document.problems)
    return dotted_key, value


class _Speller:
    def __init__(self, document: Document) -> None:
        self._document = document
        self.places: dict[Key, str] = {}  # of the keys whose spelling has changed

    def spelled(self, value: Any, shape: Shape, written: Key, key: Key) -> Any:
        if key != written and written in self._document.places:
            self.places[key] = self._document.places[written]
        if shape.is_axis and shape.item and shape.item.is_number:
            return self.axis(value, shape.item, written, key)
        if isinstance(value, dict):
            return self._mapping(value, shape, written, key)
        if isinstance(value, list):
            inner = shape.item or shape  # as --set sweeps a key by giving it a list
            items = _with_units_on_all(value, shape.measure)
            return [self.spelled(v, inner, (*written, i), (*key, i)) for i, v in enumerate(items)]
        if type(value) is not str:
            return value
        if shape.item and not shape.words:
            shape = shape.item
        word = as_known(value, shape.words)
        if family := shape.family or shape.type_of:
            return usual_name(word, family)
        if shape.is_flag and word not in shape.words and word.lower() in FLAG_WORDS:
            return FLAG_WORDS[word.lower()]
        if shape.is_number and word not in shape.words:
            return as_fraction(shape.measure.read(word))
        return word

    def axis(self, value: Any, shape: Shape, written: Key, key: Key) -> Any:
        """The values of a swept number. Ranges within a list are written out."""
        if not isinstance(value, list):
            return self.spelled(as_range(value), shape, written, key)
        values: list[Any] = []
        for index, item in enumerate(_with_units_on_all(without_commas(value), shape.measure)):
            ends, at = as_range(item), (*written, index)
            own = [self.spelled(ends, shape, at, (*key, len(values)))]
            if ends is not item:
                own = _values_of(item, own[0], MAX_POINTS - len(values))
            if place := self._document.places.get(at):
                self.places |= {(*key, len(values) + i): place for i in range(len(own))}
            values += own
        return values

    def _mapping(self, data: dict[str, Any], shape: Shape, written: Key, key: Key) -> Any:
        if len(data) > 1 and {"from", "to"} <= {name.lower() for name in data}:
            data = _range_with_units_on_all(data, shape.measure)
        spelled = {}
        first: dict[str, str] = {}
        for own, value in data.items():
            name, inner = shape.child(own)
            if name in first:
                message = f"this key is already set as {first[name]}; keep one"
                place = self._document.place((*written, own))
                self._document.problems.append(Problem(message, (*key, own), place))
            else:
                first[name] = own
                spelled[name] = self.spelled(value, inner, (*written, own), (*key, name))
                if inner.family:
                    spelled[name] = written_out(spelled[name], inner.family)
        return spelled


def _values_of(text: str, ends: dict[str, Any], room: int) -> list[Any]:
    """A range's values, if there is room for more; or else its text, marked with the fault."""
    try:
        if room <= 0:
            raise ValueError(f"this list has over {MAX_POINTS} values; use fewer")
        return Range.parse(ends).values()
    except InputError as error:
        return [misread(text, error.problems[0].message)]
    except ValueError as error:
        return [misread(text, str(error))]


def _with_units_on_all(values: list[Any], measure: Measure) -> list[Any]:
    """In [1, 2 km], the 1 could be in either unit."""
    other = next((v for v in values if isinstance(v, str) and measure.rescales(v)), None)
    if other is None:
        return values
    cure = f"beside {other} its unit is unclear; give it one too"
    # Zero is zero in any unit but dBm.
    sure = () if measure.unit == "dBm" else (0,)
    read = [
        as_fraction(measure.read(v)) if type(v) is str and not unit_in(v) else v for v in values
    ]
    return [misread(v, cure) if type(v) in (int, float) and v not in sure else v for v in read]


def _range_with_units_on_all(ends: dict[str, Any], measure: Measure) -> dict[str, Any]:
    other = next(filter(measure.rescales, ends.values()), None)
    if other is not None and "step" not in map(str.lower, ends):
        cure = "the unit of the step is unclear; add a step with a unit"
        return {name: misread(v, cure) if v is other else v for name, v in ends.items()}
    return dict(zip(ends, _with_units_on_all(list(ends.values()), measure), strict=True))
