"""Data as YAML for a person to read and edit."""

import io
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.comments import CommentedMap, CommentedSeq
from ruamel.yaml.scalarstring import DoubleQuotedScalarString

from netrelay.network.settings import NodeSettings
from netrelay.scenario.reading.document import parse_yaml


def on_one_line(value: Any) -> Any:
    """A list or mapping that `as_yaml` will write in flow style, as in [a, b]."""
    if isinstance(value, dict | list):
        value = CommentedMap(value) if isinstance(value, dict) else CommentedSeq(value)
        value.fa.set_flow_style()
    return value


def as_yaml(data: dict[str, Any]) -> str:
    """Plain data as YAML, with no line wrapped."""
    writer, text = YAML(), io.StringIO()
    writer.width = 10**6
    writer.indent(sequence=4, offset=2)
    writer.dump(data, text)
    return text.getvalue()


def tidied(value: Any, depth: int) -> Any:
    """Without the keys that are unset, and with what is short on one line."""
    if isinstance(value, str) and not value.replace("-", "").isalnum():
        return DoubleQuotedScalarString(value)
    if isinstance(value, str):  # the writer and our reader differ on what looks like a number
        return value if parse_yaml(value, "").data == value else DoubleQuotedScalarString(value)
    if isinstance(value, dict):
        kept = {k: v for k, v in value.items() if v is not None and v != []}
        value = {k: tidied(v, depth + 1) for k, v in kept.items()}
    elif isinstance(value, list):
        value = [tidied(item, depth + 1) for item in value]
    return on_one_line(value) if depth > 2 or (depth and len(str(value)) < 90) else value


def scenario_yaml(data: dict[str, Any]) -> str:
    """Defaults are written out, except those that every node would repeat."""
    plain, network = NodeSettings().as_data(), data["network"]
    nodes = {
        name: {key: value for key, value in node.items() if value != plain[key]}
        for name, node in network["nodes"].items()
    }
    return as_yaml(tidied(data | {"network": network | {"nodes": nodes}}, 0))
