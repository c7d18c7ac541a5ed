"""YAML text as a tree, refused as soon as it proves too deep or too large."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import yaml

from netrelay.core.errors import InputError, Problem
from netrelay.scenario.reading.dialect import Masked

MAX_VALUES = 200_000  # aliases can make a small file expand without end
MAX_DEPTH = 30
_MAX_KEYS = 20_000  # as many as there may be curves
TOO_DEEP = f"this nests too deeply, past {MAX_DEPTH} levels; check the aliases and brackets"
_TOO_MANY = f"here the scenario passes {MAX_VALUES:,} values"
_UNPRINTABLE = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")

Place = Callable[[int, int | None], str]  # of a line and a column, both from 0


@dataclass(slots=True)
class Node:
    """A value as it was written, with its line and column, both from 0."""

    kind: str  # Scalar, Sequence or Mapping
    value: Any  # text, or nodes; a mapping's keys and values alternate
    tag: str | None
    quoted: bool
    line: int
    column: int
    size: int = 0  # its values, with aliases written out; 0 until it ends


def compose(text: str, place: Place) -> Node | None:
    """The tree of a YAML 1.2 or JSON text, or None if it is empty. Raises `InputError`."""
    if odd := _UNPRINTABLE.search(text):
        cause = f"it has the control character {odd[0]!a}; remove it"
        where = place(text.count("\n", 0, odd.start()), None)
        raise InputError(Problem(f"not valid YAML: {cause}", place=where))
    masked = Masked(text)
    try:
        # libyaml is over ten times as fast as the parsers in Python, and PyYAML's wheels have it.
        parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)(masked.text)
        return _tree(iter(parser.get_event, None), masked, place)
    except yaml.MarkedYAMLError as error:
        cause, mark, lines = error.problem, error.problem_mark, text.split("\n")
        if error.context and error.context_mark and error.context_mark.line != mark.line:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        # libyaml ends a text with a line break of its own.
        line = min(mark.line, len(lines) - 1)
        column = mark.column if line == mark.line else len(lines[line])
        message = f"not valid YAML: {cause}; {_cure(cause, lines[: line + 1], column)}"
        raise InputError(Problem(message, place=place(line, column))) from None


def _cure(cause: str, lines: list[str], column: int) -> str:
    """For a fault at this column of the last of these lines."""
    if "tab character" in cause or lines[-1][column : column + 1] == "\t":
        return "indent with spaces"
    if "unexpected ':'" in cause:
        return "put a space after the colon"
    if "escape" in cause or "hexdecimal" in cause:
        return "put text that has a backslash in single quotes"
    for number, line in enumerate(lines, start=1):
        if line.lstrip().startswith("//"):
            return f"start the comment on line {number} with #"
        if re.match(r"[\w .-]*\uff1a", line):
            return f"replace the wide colon on line {number} with a plain one and a space"
        if ":\xa0" in line:
            return f"replace the no-break spaces on line {number} with plain ones"
        if line.startswith("```"):
            return "remove the ``` lines"
    return "check indentation, brackets, quotes"


def _tree(events: Iterable[Any], masked: Masked, place: Place) -> Node | None:
    """From the parser's events, which come one by one, so that the limits also bound the work."""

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
                missing = masked.anchor(event.anchor)
                raise refusal(f"there is no anchor &{missing} above; add it, or use quotes")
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
                text, quoted = masked.scalar(event.value, event.style), bool(event.style)
                node = Node("Scalar", text, event.tag, quoted, mark.line, mark.column, 1)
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
