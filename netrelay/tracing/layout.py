"""Where nodes stand on a map."""

import networkx as nx

from netrelay.engine.system import System

Places = dict[str, tuple[float, float]]


def node_order(system: System) -> list[str]:
    """Rows from the first source down to the last destination."""
    plan = system.plan
    if system.carries_packets:
        return _by_routes(system)
    sources = dict.fromkeys(flow.source for flow in plan.schedule.flows.values())
    first = [name for name in sources if name not in plan.destinations] or list(sources)[:1]
    last = [name for name in plan.destinations if name not in first]
    between = [name for name in [*plan.senders, *plan.nodes] if name not in (*first, *last)]
    return list(dict.fromkeys([*first, *between, *last]))


def _towards_sources(system: System) -> "nx.DiGraph[str]":
    return nx.DiGraph((hop.listener, hop.sender) for hop in system.queueing.hops)


def _by_routes(system: System) -> list[str]:
    """Each node comes after those whose packets it forwards."""
    queueing = system.queueing
    if queueing.access.routed:
        return list(nx.dfs_postorder_nodes(_towards_sources(system), queueing.destination))
    ends = {*queueing.sources, queueing.destination}
    between = [name for name in system.plan.nodes if name not in ends]
    return [*queueing.sources, *between, queueing.destination]


def _columns(system: System, order: list[str]) -> list[list[str]]:
    """Sources, relays and destinations; or for routed packets, the nodes by their hops to go."""
    if system.carries_packets:
        queueing = system.queueing
        if not queueing.access.routed:
            count = len(queueing.sources)
            return [order[:count], order[count:-1], order[-1:]]
        layers = nx.bfs_layers(_towards_sources(system), queueing.destination)
        return [sorted(layer, key=order.index) for layer in layers][::-1]
    flows = list(system.plan.schedule.flows.values())
    ends = {name for own in flows for name in (own.source, own.destination)}
    right = [name for name in order if name in system.plan.destinations and name != flows[0].source]
    left = [name for name in order if name in ends and name not in right]
    return [left, [name for name in order if name not in ends], right]


def places(system: System) -> Places:
    """The scenario's positions, or else columns by the order in which data reaches the nodes."""
    order = node_order(system)
    given = {name: system.network.graph.nodes[name]["position"] for name in order}
    if all(given.values()) and len({(x, y) for x, y, *_ in given.values()}) == len(given):
        return {name: (x, y) for name, (x, y, *_) in given.items()}
    if route := system.plan.route():
        return {name: (index, 0) for index, name in enumerate(route)}
    columns = _columns(system, order)
    is_tree = system.carries_packets and system.queueing.access.routed
    found: Places = {}
    for x, column in enumerate(columns):
        # An odd number of relays would put one on the line between the ends.
        lift = 0.5 * (x == 1 and not is_tree and len(column) % 2)
        spacing = min(1, 1.6 / max(len(column) - 1, 1))
        found |= {
            n: (x, spacing * ((len(column) - 1) / 2 - i + lift)) for i, n in enumerate(column)
        }
    return found
