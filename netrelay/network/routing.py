"""Finding a route through the relays."""

from bisect import bisect_left

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from netrelay.network.graph import Network


def find_route(
    network: Network, source: str, destination: str, fewest_hops: bool, min_gain_db: float
) -> list[str] | None:
    """The route with the fewest hops, or the best weakest link. The other aim settles ties."""
    names = [source, *network.with_role("relay"), destination]
    gains = network.gains_db(names)
    usable = gains >= min_gain_db
    depth = _depths(usable)
    if depth[-1] < 0:
        return None
    if fewest_hops:
        usable &= (depth[:, None] >= 0) & (depth == depth[:, None] + 1)
    # Drop the weakest links for as long as a route remains, and take the shortest.
    levels = np.unique(gains[usable])
    cut = bisect_left(levels, True, key=lambda level: _depths(usable & (gains >= level))[-1] < 0)
    kept = usable & (gains >= levels[cut - 1])
    graph: nx.DiGraph[int] = nx.DiGraph((a, b) for a, b in np.argwhere(kept).tolist())
    return [names[index] for index in nx.shortest_path(graph, 0, len(names) - 1)]


def _depths(links: NDArray[np.bool_]) -> NDArray[np.int_]:
    """Hops from the first node, or -1. Whole rows at a time, as a field has a million links."""
    depth = np.full(len(links), -1)
    front, hops = np.arange(len(links)) == 0, 0
    while front.any():
        depth[front] = hops
        front, hops = links[front].any(axis=0) & (depth < 0), hops + 1
    return depth
