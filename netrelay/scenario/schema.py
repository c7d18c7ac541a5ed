"""The JSON Schema of a scenario file, for editors and for the reference page."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from netrelay.extension.registry import load_installed
from netrelay.scenario.settings import PointSettings
from netrelay.scenario.sweep import Study


class ScenarioFile(Study, PointSettings):
    """A netrelay scenario."""


def json_schema() -> dict[str, Any]:
    load_installed()
    dialect = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return dialect | ScenarioFile.model_json_schema()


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


def homes_of(name: str) -> list[str]:
    """The sections that have a key of this name."""
    schema = json_schema()
    homes = []
    for section, form in schema["properties"].items():
        form = next((part for part in form.get("anyOf", ()) if "$ref" in part), form)
        target = schema["$defs"][form["$ref"].rpartition("/")[2]] if "$ref" in form else form
        if any(name in choice.get("properties", ()) for choice in target.get("anyOf", [target])):
            homes.append(section)
    return homes
