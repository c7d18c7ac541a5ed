"""A networkx graph as records, whether it was made in Python or read from a file."""

from collections.abc import Mapping
from typing import Any

import networkx as nx

from netrelay.scenario.sites.records import Records, tabulated

_GEPHI_STYLE = {"x", "y", "size", "r", "g", "b"}


def graph_records(
    graph: "nx.Graph[Any]", place: str, places: Mapping[Any, str] | None = None
) -> Records:
    """A graph's nodes and edges as two tables, with their attributes as the columns.

    `places` are those of nodes, and of edges by their two ends, where the format tells them.
    """
    places = places or {}
    nodes = ((places.get(name, place), (str(name),), own) for name, own in graph.nodes.items())
    edges = (
        (places.get((a, b)) or places.get((b, a), place), (str(a), str(b)), own)
        for a, b, own in graph.edges(data=True)
    )
    records = Records(tabulated(place, nodes), tabulated(place, edges), prefers_ids=True)
    if graph.is_directed():
        records.one_way = sum(not graph.has_edge(b, a) for a, b in graph.edges())
    records.is_drawing = {*map(str.lower, records.nodes.headings)} >= _GEPHI_STYLE
    return records
