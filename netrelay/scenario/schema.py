"""The JSON Schema of a scenario file, for editors and for the reference page."""

from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from netrelay.scenario.plugins.registry import load_installed
from netrelay.scenario.reading.spelling import FLAG_WORDS
from netrelay.scenario.settings import FAMILIES, PointSettings
from netrelay.scenario.sweep import Study

_QUANTITY = "^[-+\u2212]?\\.?[0-9][-+0-9.eE ]*(/ ?[0-9]+|%|[A-Za-z\u00b5\u03bc]+(/[A-Za-z]+)?)?$"
_FLAG = "|".join(case(word) for word in FLAG_WORDS for case in (str.lower, str.title, str.upper))
_AS_TEXT = {"number": _QUANTITY, "integer": _QUANTITY, "boolean": f"^({_FLAG})$"}


class ScenarioFile(Study, PointSettings):
    """A netrelay scenario."""


def json_schema() -> dict[str, Any]:
    """The schema of a scenario file, with the components of installed plugins."""
    load_installed()
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | dict(_with_words(ScenarioFile.model_json_schema()))


def _with_words(part: Any) -> Any:
    """Also allow the text that stands for a number or a flag: 1/2, 2.4 GHz, yes."""
    if isinstance(part, list):
        return [_with_words(item) for item in part]
    if not isinstance(part, dict):
        return part
    if isinstance(kind := part.get("type"), str) and kind in _AS_TEXT:
        return part | {"type": [kind, "string"], "pattern": _AS_TEXT[kind]}
    return {key: _with_words(item) for key, item in part.items()}


@cache
def list_keys() -> frozenset[str]:
    """The names of the keys, in any section, whose one value may be a list."""

    def names(part: Any) -> Iterator[str]:
        if isinstance(part, dict):
            for name, form in part.get("properties", {}).items():
                if any(choice.get("type") == "array" for choice in form.get("anyOf", [form])):
                    yield name
            part = list(part.values())
        for item in part if isinstance(part, list) else ():
            yield from names(item)

    load_installed()
    return frozenset(names(PointSettings.model_json_schema()))


@lru_cache(maxsize=1)
def _schema_with(components: tuple[type, ...]) -> dict[str, Any]:
    """Making it takes far longer than loading a scenario, so it is kept until a plugin comes."""
    return json_schema()


def homes_of(name: str) -> list[str]:
    """The sections that have a key of this name."""
    load_installed()
    components: list[type] = [member for family in FAMILIES for member in family]
    schema = _schema_with(tuple(components))

    def has_it(form: dict[str, Any]) -> bool:
        if "$ref" in form:
            return has_it(schema["$defs"][form["$ref"].rpartition("/")[2]])
        choices = [*form.get("anyOf", ()), *([form["items"]] if "items" in form else ())]
        return name in form.get("properties", ()) or any(map(has_it, choices))

    return [section for section, form in schema["properties"].items() if has_it(form)]
