"""GraphML, as networkx, igraph, Gephi, Cytoscape, yEd and OSMnx write it.

networkx's own reader gives no line numbers, drops the defaults of keys that are for all
elements, and refuses a whole file over a value that we do not use.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

import networkx as nx
from typing_extensions import override

from netrelay.core.errors import Problem, shown
from netrelay.network.settings import LinkSettings, NodeSettings
from netrelay.scenario.sites import cells
from netrelay.scenario.sites.crs import apply_crs
from netrelay.scenario.sites.graphs import graph_records
from netrelay.scenario.sites.records import Records, fault, some_of

_TYPES: dict[str, Any] = {"int": int, "integer": int, "long": int, "float": float, "double": float}
_TYPES["boolean"] = cells.flag


class _Key(NamedTuple):
    name: str
    type: str
    owner: str
    default: str | None


def read_graphml(text: str, path: Path) -> Records:
    """The first graph in a file's text, with the nodes of any groups inside it."""
    root = _parse(text, path)
    tops = root.findall("graph")
    if root.tag != "graphml" or not tops:
        cause = "this has no graph" if root.tag == "graphml" else f"this is <{root.tag}>"
        raise fault(f"{path}:1", f"{cause}, and not GraphML; export it as GraphML, GeoJSON or CSV")
    top, keys = tops[0], dict(_keys(root))
    is_directed = top.get("edgedefault") == "directed"
    graph: nx.Graph[str] = nx.MultiDiGraph() if is_directed else nx.MultiGraph()
    places: dict[Any, str] = {}
    groups, is_drawn = [], False
    for node in top.iter("node"):
        place, name = f"{path}:{node.get('line')}", node.get("id")
        if not name or name in graph:
            cause = f"the id {shown(name)} is already at {places[name]}" if name else "it has no id"
            raise fault(place, f"{cause}; give each node its own")
        values = _values(node, keys)
        if node.find("graph") is not None and (not values or node.get("yfiles.foldertype")):
            groups.append(name)
            continue
        drawn = _drawn(node)
        is_drawn |= "x" in drawn and not {"x", "y"} <= {*map(str.lower, values)}
        graph.add_node(name)
        graph.nodes[name].update(drawn | values)
        places[name] = place
    for edge in top.iter("edge"):
        place, ends = f"{path}:{edge.get('line')}", (edge.get("source"), edge.get("target"))
        if not (ends[0] and ends[1]):
            raise fault(place, "this edge lacks a source or a target; add it")
        if not {*ends} & {*groups}:
            graph.add_edges_from([(ends[0], ends[1], _values(edge, keys))])
            places.setdefault(ends, place)
    records = graph_records(graph, str(path), places)
    if is_drawn:
        records.is_drawing, records.prefers_ids = True, False
    if not is_directed:
        records.one_way = sum(edge.get("directed") == "true" for edge in top.iter("edge"))
    if crs := _values(top, keys).get("crs"):
        apply_crs(records, crs)
    omitted = {
        f"the groups {some_of(groups)} and their edges are left out, but not their nodes": groups,
        "only the first graph is read": tops[1:],
        "hyperedges are left out": top.findall(".//hyperedge"),
    }
    records.notes += [Problem(text, place=str(path)) for text, found in omitted.items() if found]
    return records


def _parse(text: str, path: Path) -> Element:
    """The tree, with tags less their namespaces and with each element's `line`."""
    from defusedxml.common import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser

    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))

    class Builder(TreeBuilder):
        @override
        def start(self, tag: Any, attributes: Any) -> Element:
            line = str(parser.parser.CurrentLineNumber + skipped)
            return super().start(tag.rpartition("}")[2], attributes | {"line": line})

        @override
        def end(self, tag: Any) -> Element:
            return super().end(tag.rpartition("}")[2])

    parser = DefusedXMLParser(target=Builder())
    try:
        parser.feed(body)
        root: Element = parser.close()
    except ParseError as error:
        message = f"this is not GraphML ({error}); export it again, or use a CSV"
        raise fault(f"{path}:{error.position[0] + skipped}", message) from None
    except DefusedXmlException:
        message = "this declares XML entities, which are not expanded; write their text in place"
        raise fault(str(path), message) from None
    return root


def _keys(root: Element) -> Iterator[tuple[str, _Key]]:
    for key in root.findall("key"):
        name, default = key.get("id", ""), key.findtext("default")
        kind, owner = key.get("attr.type", "string"), key.get("for", "all")
        heading = key.get("attr.name", name)
        yield name, _Key(heading, kind, _owner(heading) if owner == "all" else owner, default)


def _owner(heading: str) -> str:
    """A key for all elements is the nodes' or the edges' alone, if only they can use it."""
    of_nodes = heading.lower() in NodeSettings.key_names()
    of_edges = heading.lower() in [*LinkSettings.column_names(), "path_loss_db"]
    return "all" if of_nodes == of_edges else "node" if of_nodes else "edge"


def _values(element: Element, keys: dict[str, _Key]) -> dict[str, Any]:
    """An element's data by name, over the defaults of the keys that are for its kind."""
    written = [(key, key.default) for key in keys.values() if key.owner in ("all", element.tag)]
    for data in element.findall("data"):
        name = data.get("key", "")
        written.append((keys.get(name, _Key(name, "string", "all", None)), data.text))
    values = {}
    for key, text in written:
        if text and text.strip():
            values[key.name] = text.strip()
            with suppress(ValueError):  # the reader says so, if it needs the value
                values[key.name] = _TYPES.get(key.type, str)(text.strip())
    return values


def _drawn(node: Element) -> dict[str, Any]:
    """The label and the centre of a node in yEd, which gives the corner of its box."""
    labels = (label.text or "" for label in node.iterfind("data//NodeLabel"))
    drawn: dict[str, Any] = {"label": " ".join(next(filter(str.strip, labels), "").split())}
    if (box := node.find("data//Geometry")) is not None:
        with suppress(KeyError, ValueError):
            for axis, size in ("x", "width"), ("y", "height"):
                drawn[axis] = float(box.attrib[axis]) + float(box.get(size, 0)) / 2
    return drawn
