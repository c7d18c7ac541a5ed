"""A networkx graph, or a GraphML file, as a `network` section."""

import io
import warnings
from pathlib import Path
from typing import Any

import networkx as nx

from netrelay.errors import InputError, Problem
from netrelay.network.settings import LinkSettings, NodeSettings
from netrelay.scenario.text import read_bytes


def _known(attributes: dict[Any, Any], keys: list[str]) -> dict[str, Any]:
    """Editors add colours and shapes, which are no concern of ours."""
    lower = {str(key).lower(): value for key, value in attributes.items() if value is not None}
    return {key: lower[key] for key in keys if key in lower}


def network_section(graph: "nx.Graph[Any]") -> dict[str, Any]:
    """With positions, every pair of nodes is a link. Without, only the edges are."""
    nodes = {}
    for name, attributes in graph.nodes.items():
        own = _known(attributes, [*NodeSettings.key_names(), "pos"])
        if "pos" in own:
            own.setdefault("position", own.pop("pos"))
        if "position" not in own and {"x", "y"} <= {*own}:
            own["position"] = [own.pop(axis) for axis in "xyz" if axis in own]
        nodes[str(name)] = own
    listed = bool(graph.edges) and not any("position" in own for own in nodes.values())
    links: list[dict[str, Any]] = []
    seen = []
    for a, b, attributes in graph.edges(data=True):
        own = _known(attributes, LinkSettings.key_names())
        if (own or listed) and not (graph.is_directed() and (b, a, own) in seen):
            links.append(own | {"between": [str(a), str(b)]})
            seen.append((a, b, own))
    return {"nodes": nodes, "links": links} | ({"only_listed_links": True} if listed else {})


def read_graphml(path: Path) -> dict[str, Any]:
    raw = read_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            graph = nx.read_graphml(io.BytesIO(raw))
    except (SyntaxError, nx.NetworkXError, ValueError, LookupError, TypeError) as error:
        line = getattr(error, "position", [1])[0]
        message = f"this is not GraphML ({error}); export it again, or use a CSV"
        raise InputError(Problem(message, place=f"{path}:{line}")) from None
    for attributes in graph.nodes.values():
        attributes.update(graph.graph.get("node_default", {}) | attributes)
    for *_, attributes in graph.edges(data=True):
        attributes.update(graph.graph.get("edge_default", {}) | attributes)
    return network_section(graph)
