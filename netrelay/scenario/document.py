"""YAML text as plain data, with the place where each key was written."""

import numbers
import os
import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from netrelay.errors import InputError, Key, Problem, refusal, shown
from netrelay.scenario.graphs import network_section
from netrelay.scenario.text import decode

_MAX_VALUES = 200_000  # aliases can make a small file expand without end
_MAX_DEPTH = 30
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,40}(_[0-9]{3}){0,12}")
_DECIMAL = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_TAGS = re.compile(r"tag:yaml\.org,2002:(str|int|float|bool|null|map|seq|merge|timestamp|value)")


@dataclass
class Document:
    data: Any
    places: dict[Key, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)  # those that do not stop the reading
    notes: list[Problem] = field(default_factory=list)

    def place(self, key: Key) -> str:
        """Where a key was written or, failing that, the nearest section that holds it."""
        prefixes = (key[:length] for length in range(len(key), -1, -1))
        return next((self.places[prefix] for prefix in prefixes if prefix in self.places), "")


def read_yaml(path: Path, origin: str) -> Document:
    text, notes = decode(path)
    return replace(parse_yaml(text, origin), notes=notes)


def parse_yaml(text: str, origin: str, numbered: bool = True) -> Document:
    """Read YAML 1.2, whatever version it declares. Places start with `origin`."""
    reader = _Reader(origin, numbered)
    try:
        with warnings.catch_warnings(action="ignore"):
            root = YAML(typ="safe", pure=True).compose(text)
    except MarkedYAMLError as error:
        cause = error.problem or error.context
        if error.problem and error.context and error.context_mark and numbered:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        mark = error.problem_mark or error.context_mark
        cure = _syntax_cure(cause, text.split("\n")[: mark.line + 1] if mark else [])
        if "another document" in cause:
            cause, cure = "a second document starts here", "keep one scenario in a file"
        place = reader.place(mark)
        raise InputError(Problem(f"not valid YAML: {cause}; {cure}", place=place)) from None
    except (YAMLError, RecursionError, AssertionError, ValueError, OverflowError) as error:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        cause = str(error).partition("\n")[0]
        place = f"{origin}:{line}" if numbered else origin
        raise InputError(Problem(f"not valid YAML: {cause}; correct it", place=place)) from None
    reader.document.places[()] = f"{origin}:1" if numbered else origin
    reader.document.data = None if root is None else reader.convert(root, ())
    return reader.document


def _syntax_cure(cause: str, lines: list[str]) -> str:
    if "'\\t'" in cause:
        return "indent with spaces"
    for number, line in enumerate(lines, start=1):
        if ":\xa0" in line or line.lstrip(" ").startswith("\xa0"):
            return f"replace the no-break spaces on line {number} with plain ones"
        if line.startswith("```"):
            return "remove the ``` lines"
    return "check indentation, brackets, quotes"


def _scalar(text: str) -> object:
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _DECIMAL.fullmatch(text) else text


class _Reader:
    def __init__(self, origin: str, numbered: bool) -> None:
        self.document = Document(None)
        self._origin, self._numbered, self._values = origin, numbered, 0

    def place(self, mark: Any) -> str:
        numbered = self._numbered and mark
        return f"{self._origin}:{mark.line + 1}:{mark.column + 1}" if numbered else self._origin

    def _fault(self, node: Node, key: Key, message: str) -> None:
        self.document.problems.append(Problem(message, key, self.place(node.start_mark)))

    def convert(self, node: Node, key: Key, depth: int = 0) -> Any:
        self._values += 1
        if self._values > _MAX_VALUES or depth > _MAX_DEPTH:
            message = "this nests too deeply or expands too far; check the aliases and brackets"
            raise InputError(Problem(message, place=self.place(node.start_mark)))
        if not _TAGS.fullmatch(str(node.tag)):
            self._fault(node, key, f"a scenario takes no tags; remove {node.tag}")
        if isinstance(node, MappingNode):
            return self._mapping(node, key, depth + 1)
        if isinstance(node, SequenceNode):
            for index, item in enumerate(node.value):
                self.document.places[(*key, index)] = self.place(item.start_mark)
            return [self.convert(item, (*key, i), depth + 1) for i, item in enumerate(node.value)]
        assert isinstance(node, ScalarNode)
        is_text = node.style or key == ("title",)
        return _text(node.value) if is_text else _scalar(node.value)

    def _mapping(self, node: MappingNode, key: Key, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for name_node, value in node.value:
            if not isinstance(name_node, ScalarNode):
                self._fault(name_node, key, "a key must be a word; check the brackets")
                continue
            name = _text(name_node.value)
            if name in lines:
                message = f"this key is already set on line {lines[name]}; keep one"
                self._fault(name_node, (*key, name), message)
                continue
            lines[name] = name_node.start_mark.line + 1
            merged = value.value if isinstance(value, SequenceNode) else [value]
            if name == "<<" and all(isinstance(other, MappingNode) for other in merged):
                for other in merged:
                    own = {(*key, k): self.document.places[(*key, k)] for k in mapping}
                    mapping = self.convert(other, key, depth) | mapping
                    self.document.places.update(own)
            else:
                self.document.places[(*key, name)] = self.place(name_node.start_mark)
                mapping[name] = self.convert(value, (*key, name), depth)
        return mapping


def _text(text: str) -> str:
    """JSON writes a rare character as two escapes, which YAML leaves apart."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def plain_data(value: object, key: Key = ()) -> Any:
    """A copy of Python data, such as NumPy arrays and ranges, in the types that YAML gives."""
    if len(key) > _MAX_DEPTH:
        raise refusal(key[:3], "this nests too deeply; check that it does not contain itself")
    if isinstance(value, nx.Graph):
        value = network_section(value)
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or isinstance(value, str | numbers.Real):
        return value
    if isinstance(value, Mapping):
        return {str(name): plain_data(item, (*key, str(name))) for name, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain_data(item, (*key, index)) for index, item in enumerate(value)]
    raise refusal(key, f"found {shown(value)}; use numbers, text, lists and dictionaries")
