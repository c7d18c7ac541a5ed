"""GML, the Graph Modelling Language."""

import re
from pathlib import Path

import networkx as nx

from netrelay.scenario.sites.graphs import graph_records
from netrelay.scenario.sites.records import Records, fault


def read_gml(text: str, path: Path) -> Records:
    """The graph in a file's text. A node's `graphics` place it, if nothing else does."""
    # Few programs declare parallel edges, and networkx refuses those that are not declared.
    if not re.search(r"\bmultigraph\s", text):
        text = re.sub(r"\bgraph\s*\[", r"\g<0> multigraph 1 ", text, count=1)
    try:
        graph = nx.parse_gml(text, label="id")
    except (nx.NetworkXError, ValueError, TypeError, LookupError, AttributeError) as error:
        line = re.search(r"at \((\d+), \d+\)", str(error))
        message = f"this is not GML ({str(error)[:100]}); export it again, or use a CSV"
        raise fault(f"{path}:{line[1] if line else 1}", message) from None
    is_drawn = False
    for own in graph.nodes.values():
        box = own.get("graphics")
        if isinstance(box, dict) and {"x", "y"} <= {*box} and not {"x", "pos", "position"} & {*own}:
            own["x"], own["y"], is_drawn = box["x"], box["y"], True
            del own["graphics"]
    records = graph_records(graph, str(path))
    records.is_drawing, records.prefers_ids = is_drawn, False
    return records
