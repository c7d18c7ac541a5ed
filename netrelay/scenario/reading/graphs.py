"""A networkx graph that stands for the `network` section."""

from typing import Any

import networkx as nx

from netrelay.scenario.sites.crs import apply_crs
from netrelay.scenario.sites.graphs import graph_records
from netrelay.scenario.sites.names import Naming
from netrelay.scenario.sites.reader import read_site
from netrelay.scenario.sites.records import Hints


def network_section(graph: "nx.Graph[Any]") -> dict[str, Any]:
    """The `network` section that a graph describes.

    With positions, every pair of nodes is a link. Without, only the edges are.
    """
    records = graph_records(graph, "", {name: f"node {name}" for name in graph})
    if "crs" in graph.graph:
        apply_crs(records, graph.graph["crs"])
    site = read_site(records, Hints(), Naming([str(name) for name in graph]))
    is_listed = bool(site.links) and not site.is_placed
    links = [link for link in site.links or () if is_listed or len(link) > 1]
    section: dict[str, Any] = {"nodes": site.nodes, "links": links}
    if is_listed:
        section["only_listed_links"] = True
    if site.in_degrees:
        section["coordinates"] = "degrees"
    return section
