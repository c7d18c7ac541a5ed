"""What a scenario's sweep and curves do to its network."""

from collections.abc import Iterable, Iterator
from typing import Any

_GEOMETRY = {"position", "x", "y", "corners"}


def _section(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _varied(data: dict[str, Any]) -> Iterator[tuple[list[str], Any]]:
    """Each key under `network` that they set, as its parts, with each of its values."""
    curves = _section(data.get("curves")).values()
    pairs = [pair for own in curves for pair in _section(own).items()]
    for key, axis in _section(data.get("sweep")).items():
        pairs += [(key, value) for value in (axis if isinstance(axis, list) else [axis])]
    for key, value in pairs:
        if (path := key.split("."))[0] == "network":
            yield path[1:], value


def _words(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        yield from value
    for item in value.values() if isinstance(value, dict) else value:
        if isinstance(item, dict | list):
            yield from _words(item)


def replaces_the_site(data: dict[str, Any]) -> bool:
    """Whether some point has another file, or a `network` section of its own."""
    return any(path in ([], ["file"]) for path, _ in _varied(data))


def moves_things(data: dict[str, Any]) -> bool:
    """Whether some point has other positions of nodes or walls than the scenario's own."""
    moves = (_GEOMETRY & {*path, *_words([value])} for path, value in _varied(data))
    return replaces_the_site(data) or any(moves)


def names_in(data: dict[str, Any], keys: Iterable[str]) -> Iterator[str]:
    """The names that these keys of `network` have, at any point."""
    for path, value in [([], data.get("network")), *_varied(data)]:
        section = {path[0]: value} if len(path) == 1 else None if path else value
        for own in (section.get(key) for key in keys if isinstance(section, dict)):
            yield from (str(n) for n in (own if isinstance(own, list) else [own]) if n is not None)
