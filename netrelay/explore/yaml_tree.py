"""A scenario's text as a tree that can be changed, and written again with its comments."""

import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedBase, CommentedMap
from ruamel.yaml.error import YAMLError
from ruamel.yaml.events import AliasEvent

from netrelay.core.errors import InputError, Problem, refuse
from netrelay.report.yaml_text import as_yaml, on_one_line, tidied
from netrelay.scenario.reading.document import parse_yaml
from netrelay.scenario.reading.spelling import respell

Path = Sequence[str]


class YamlTree:
    """Keys are reached by their paths. `is_rewritten` says that comments could not be kept."""

    def __init__(self, text: str, file_name: str) -> None:
        document = parse_yaml(text, file_name)
        refuse(document.problems)
        written = {} if document.data is None else document.data
        if not isinstance(written, dict):
            raise InputError(Problem("write keys and values", place=document.place(())))
        root = _faithful_tree(text, written)
        self.is_rewritten = root is None and bool(written)
        if root is None:
            document.data = written
            respell(document)
            root = _tree(as_yaml(_quoted(document.data)))
        self._root = root

    def text(self) -> str:
        """The scenario as it now stands."""
        return as_yaml(self._root)

    def get(self, path: Path) -> Any:
        """The value of a key, which may be changed in place; None if it has none."""
        value = self._root
        for step in path:
            value = value.get(_as_written(step, value)) if isinstance(value, dict) else None
        return value

    def set(self, path: Path, value: Any) -> None:
        """Set a key, making the sections above it. A bare word there becomes their `type`."""
        section = self._root
        for depth, step in enumerate(path[:-1], start=1):
            step = _as_written(step, section)
            if not isinstance(inner := section.get(step), dict):
                made = CommentedMap({"type": inner} if isinstance(inner, str) else {})
                is_tall = tuple(path[:depth]) in (("network",), ("network", "nodes"))
                section[step] = made if is_tall else on_one_line(made)
            section = section[step]
        if tuple(path[:-1]) in ((), ("network",), ("network", "nodes")):
            self.unfold(path[:-1])
        section[_as_written(path[-1], section)] = tidied(value, len(path))

    def unfold(self, path: Path) -> None:
        """Give each entry of a section a line. One that grows would become too long to read."""
        for depth in range(len(path) + 1):
            if isinstance(section := self.get(path[:depth]), CommentedBase):
                section.fa.set_block_style()

    def remove(self, path: Path) -> None:
        """Remove a key, if it is there."""
        if isinstance(section := self.get(path[:-1]), dict):
            section.pop(_as_written(path[-1], section), None)


def _as_written(key: str, section: dict[Any, Any]) -> Any:
    """Users may write a key in any letter case, and a node's name as a number."""
    alike = [own for own in section if str(own).lower() == key.lower()]
    return next((own for own in alike if str(own) == key), alike[0] if alike else key)


def _quoted(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _quoted(item) for key, item in value.items()}
    return [_quoted(item) for item in value] if isinstance(value, list) else tidied(value, 0)


def _tree(text: str) -> Any:
    reader = YAML()
    reader.preserve_quotes = True
    return reader.load(text)


def _faithful_tree(text: str, meant: dict[str, Any]) -> Any:
    """None if the library reads the text in another way than netrelay, or an edit might spread."""
    with suppress(YAMLError, InputError, ValueError), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if not any(isinstance(event, AliasEvent) for event in YAML().parse(text)):
            tree = _tree(text)
            if tree and parse_yaml(as_yaml(tree), "").data == meant:
                return tree
    return None
