"""A file's nodes and links, under what the scenario itself says of them."""

from collections.abc import Iterator
from typing import Any

from netrelay.core.errors import Problem
from netrelay.network.graph import usual_role
from netrelay.network.settings import with_named_coordinates
from netrelay.scenario.sites.names import Matcher, folded
from netrelay.scenario.sites.reader import Site
from netrelay.scenario.sites.records import fault, some_of

Section = dict[str, Any]
ENDS = "source", "destination"
_FADING = {"doppler", "speed_mps"}  # two forms of one thing


def merged(site: Site, own: Section, notes: list[Problem]) -> Section:
    """The `network` section that a file and a scenario make together. It adds to `notes`."""
    match = Matcher(site.nodes, site.aliases)
    network = own | {"file": None, "nodes": own.get("nodes", {})}
    if isinstance(network["nodes"], dict):
        network["nodes"] = _nodes_over(site.nodes, network["nodes"], match)
        match = Matcher(network["nodes"], site.aliases)
        network |= {key: match(own[key]) for key in ENDS if key in own}
        _settle_roles(site, network, notes)
    if site.links and not site.is_placed:
        network.setdefault("only_listed_links", True)
    mine = own.get("links", [])
    if isinstance(mine, list):
        links = site.links or []
        acting = [link for link in links if len(link) > 1 or network.get("only_listed_links")]
        network["links"] = _links_over(acting, mine, match)
        notes += _about_edges(site, len(acting))
    return network


def with_matched_names(network: Section) -> Section:
    """A section without a file, with each name in the letter case of the node that it means."""
    nodes = network.get("nodes")
    if not (isinstance(nodes, dict) and nodes):
        return network
    if len({*map(folded, nodes)}) < len(nodes):
        whole = {name: n for name, n in nodes.items() if usual_role(name) or _is_described(n)}
        rest = {name: node for name, node in nodes.items() if name not in whole}
        nodes = _nodes_over(whole, rest, Matcher(whole)) if rest else nodes
    match = Matcher(nodes)
    network = (
        network | {"nodes": nodes} | {key: match(network[key]) for key in ENDS if key in network}
    )
    if isinstance(network.get("links"), list):
        network["links"] = _links_over([], network["links"], match)
    return network


def _is_described(node: Any) -> bool:
    return isinstance(node, dict) and bool(
        node.get("role") or isinstance(node.get("position"), list)
    )


def _nodes_over(read: Section, own: Section, match: Matcher) -> Section:
    nodes = dict(read)
    for written, node in own.items():
        if not isinstance(node, dict):
            nodes[written] = node
            continue
        # An entry that needs nothing from the file is a node of its own, however it is spelled.
        stands_alone = (node.get("role") or usual_role(written)) and node.get("position")
        name = written if stands_alone else match(written)
        given = {k: v for k, v in with_named_coordinates(node).items() if v is not None}
        nodes[name] = (nodes[name] if isinstance(nodes.get(name), dict) else {}) | given
    return nodes


def _settle_roles(site: Site, network: Section, notes: list[Problem]) -> None:
    """Once a file's ends are known, its other nodes are relays."""
    nodes = {name: node for name, node in network["nodes"].items() if isinstance(node, dict)}
    roles = {name: node.get("role") or usual_role(name) for name, node in nodes.items()}
    is_named = any(network.get(key) is not None for key in ENDS)
    if len(nodes) == 1 and (is_named or None in roles.values()):
        cause = f"this has only one node, {some_of(list(nodes))}"
        raise fault(site.place, f"{cause}; a network needs at least a source and a destination")
    for key in (key for key in ENDS if network.get(key) is not None):
        named = [str(name) for end in ENDS for name in _as_list(network.get(end))]
        if former := [name for name in site.nodes if roles.get(name) == key and name not in named]:
            message = f"network.{key} overrules the file, and makes a relay of {some_of(former)}"
            notes.append(Problem(message, place=site.places[former[0]]))
    others = [name for name in site.nodes if name in roles and roles[name] is None]
    if is_named or not others:
        return
    ends = [role for role in roles.values() if role not in (None, "relay")]
    if all(role in ends for role in ENDS):
        others += [n for n in site.nodes if roles.get(n) == "terminal" and "role" not in nodes[n]]
    elif ends != ["terminal"] * 2:
        return
    network["nodes"] |= {name: nodes[name] | {"role": "relay"} for name in others}
    message = f"nodes without a role are relays: {some_of(others)}"
    notes.append(Problem(message, place=site.places[others[0]]))


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _links_over(read: list[Section], own: list[Any], match: Matcher) -> list[Any]:
    unmet = {frozenset(link["between"]): link for link in read}
    links = []
    for link in own:
        if isinstance(link, dict) and isinstance(link.get("between"), list):
            link = link | {"between": match(link["between"])}
            link = _link_over(unmet.pop(frozenset(map(str, link["between"])), {}), link)
        links.append(link)
    return links + list(unmet.values())


def _link_over(read: Section, own: Section) -> Section:
    """The scenario's entry adds to the file's, less whatever it contradicts."""
    if not read or own.get("blocked") is True:
        return own
    given = {key: value for key, value in own.items() if value is not None}
    replaced = _FADING if _FADING & {*given} else set()
    replaced = replaced | ({"blocked"} if "gain_db" in given else set())
    return {key: value for key, value in read.items() if key not in replaced} | given


def _about_edges(site: Site, acting: int) -> Iterator[Problem]:
    if acting < len(site.links or ()):
        cure = "for the file's edges alone, set network.only_listed_links: true"
        yield Problem(f"every pair of nodes is a link, edge or no edge; {cure}", place=site.place)
    if acting and site.one_way:
        message = "the edges are directed, but links work both ways, against the arrows too"
        yield Problem(message, place=site.place)
