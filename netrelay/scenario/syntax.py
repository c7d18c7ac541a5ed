"""YAML text as a tree, refused as soon as it proves too deep or too large."""

import re
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import yaml
from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from netrelay.errors import InputError, Problem

MAX_VALUES = 200_000  # aliases can make a small file expand without end
MAX_DEPTH = 30
_MAX_KEYS = 20_000  # as many as there may be curves
TOO_DEEP = f"this nests too deeply, past {MAX_DEPTH} levels; check the aliases and brackets"
_TOO_MANY = f"here the scenario passes {MAX_VALUES:,} values"
_SHORT = 4000  # characters, which ruamel reads in a fraction of a second
_READ_OTHERWISE_BY_LIBYAML = re.compile(r"[\x85\u2028\u2029\ufeff]|[\s,\[{](&[\w-]+[:?%@`]|![!<])")

Place = Callable[[int, int | None], str]  # of a line and a column, both from 0


@dataclass(slots=True)
class Node:
    kind: str  # Scalar, Sequence or Mapping
    value: Any  # text, or nodes; a mapping's keys and values alternate
    tag: str | None
    quoted: bool
    line: int
    column: int
    size: int = 0  # its values, with aliases written out; 0 until it ends


def compose(text: str, place: Place) -> Node | None:
    """ruamel defines the syntax. libyaml, which follows YAML 1.1, is over ten times as fast."""
    with suppress(yaml.YAMLError, UnicodeError):
        loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
        root = _tree(iter(loader(text).get_event, None), place)
        if len(text) > _SHORT and not _READ_OTHERWISE_BY_LIBYAML.search(text):
            return root
    try:
        with warnings.catch_warnings(action="ignore"):
            return _tree(YAML(typ="safe", pure=True).parse(text), place)
    except InputError:
        raise
    except MarkedYAMLError as error:
        cause, mark = error.problem or error.context, error.problem_mark or error.context_mark
        if error.problem and error.context and error.context_mark and "\n" in text:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        cure = _cure(cause, text.split("\n")[: mark.line + 1] if mark else [])
        where = place(mark.line, mark.column) if mark else place(0, None)
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        cause, cure = str(error).partition("\n")[0], "correct it"
        where = place(text.count("\n", 0, getattr(error, "position", 0)), None)
    raise InputError(Problem(f"not valid YAML: {cause}; {cure}", place=where))


def _cure(cause: str, lines: list[str]) -> str:
    if "'\\t'" in cause:
        return "indent with spaces"
    for number, line in enumerate(lines, start=1):
        if ":\xa0" in line or line.lstrip(" ").startswith("\xa0"):
            return f"replace the no-break spaces on line {number} with plain ones"
        if line.startswith("```"):
            return "remove the ``` lines"
    return "check indentation, brackets, quotes"


def _tree(events: Iterable[Any], place: Place) -> Node | None:
    """Both parsers give the same events, in classes of their own."""

    def refusal(message: str) -> InputError:
        mark = event.start_mark
        return InputError(Problem(message, place=place(mark.line, mark.column)))

    parent = top = Node("Sequence", [], None, False, 0, 0)
    above: list[tuple[Node, int]] = []  # with the count of values when each was left
    anchors: dict[str, Node] = {}
    values = 0
    for event in events:
        name, siblings = type(event).__name__, parent.value
        if name in ("SequenceEndEvent", "MappingEndEvent"):
            outer, before = above.pop()
            parent.size, parent = values - before + 1, outer
        elif name == "AliasEvent":
            if (node := anchors.get(event.anchor)) is None:
                raise refusal(f"there is no anchor &{event.anchor} above; add it, or use quotes")
            if not node.size:
                raise refusal("this alias is inside its own anchor, and never ends; remove it")
            values += node.size
            if values > MAX_VALUES:
                raise refusal(f"{_TOO_MANY}, with its aliases written out; use fewer aliases")
            siblings.append(node)
        elif name in ("ScalarEvent", "SequenceStartEvent", "MappingStartEvent"):
            if len(above) > MAX_DEPTH:
                raise refusal(TOO_DEEP)
            mark, keyed = event.start_mark, parent.kind == "Mapping"
            if keyed and len(siblings) == 2 * _MAX_KEYS:
                raise refusal(f"here one section passes {_MAX_KEYS:,} keys; list fewer")
            if name == "ScalarEvent":
                quoted = bool(event.style)
                node = Node("Scalar", event.value, event.tag, quoted, mark.line, mark.column, 1)
                values += not keyed or len(siblings) % 2
            else:
                kind = "Mapping" if name == "MappingStartEvent" else "Sequence"
                node = Node(kind, [], event.tag, False, mark.line, mark.column)
                merges = keyed and kind == "Sequence" and siblings and siblings[-1].value == "<<"
                values += not merges
                above.append((parent, values))
                parent = node
            if values > MAX_VALUES:
                raise refusal(f"{_TOO_MANY}; split it, or use ranges and network.file")
            siblings.append(node)
            if event.anchor:
                anchors[event.anchor] = node
        elif name == "DocumentStartEvent" and top.value:
            raise refusal(
                "not valid YAML: a second document starts here; keep one scenario in a file"
            )
    return top.value[0] if top.value else None
