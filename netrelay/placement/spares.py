"""The relays that a search for the fewest may use, any of which can be left out."""

import itertools

from netrelay.core.errors import refusal
from netrelay.network.settings import NodeSettings
from netrelay.placement.site import Site
from netrelay.scenario.building import build_network
from netrelay.scenario.placement import PlacementSettings
from netrelay.scenario.settings import PointSettings

_USUAL_MOST = 8


def site_with_spares(settings: PointSettings, wishes: PlacementSettings) -> Site:
    """Its movers are those of `placement.move`, any relays that have no position, and new ones.

    Every node is written out with its role and position, since a count of relays, a layout or the
    protocol's usual relay would otherwise fill the gap that a missing one leaves.
    """
    given = Site(settings, wishes)
    if wishes.candidates is not None and not given.allowed_candidates():
        cause = "none of these is in the region and not kept out"
        raise refusal("placement.candidates", f"{cause}; add sites, or enlarge the region")
    network, section = build_network(settings), given.settings.network
    relays = network.listed_relays()
    named = list(dict.fromkeys([*wishes.move, *(n for n in relays if not network.position(n))]))
    most = max(_USUAL_MOST, len(wishes.move)) if wishes.max_relays is None else wishes.max_relays
    if wishes.candidates is not None:
        most = min(most, len(given.allowed_candidates()))
    unused = (f"R{n}" for n in itertools.count(1) if f"R{n}" not in [*network.graph, *named])
    movers = list(itertools.islice(itertools.chain(named, unused), most))

    nodes = {}
    for name in [*network.ends(), *(n for n in relays if n not in named), *movers]:
        own = section.nodes.get(name, NodeSettings())
        known = network.graph.nodes.get(name, {"role": "relay", "position": None})
        role = own.role if section.named_ends else known["role"]
        nodes[name] = own.model_copy(update={"role": role, "position": known["position"]})
    left_out = {*named, *filter(network.is_spare_relay, _linked(settings))} - {*movers}
    links = [link for link in section.links if left_out.isdisjoint(link.between)]
    changes = {"nodes": nodes, "links": links, "relays": None, "layout": None}
    written_out = given.settings.model_copy(update={"network": section.model_copy(update=changes)})
    return Site(written_out, wishes.model_copy(update={"move": movers}))


def _linked(settings: PointSettings) -> set[str]:
    return {name for link in settings.network.links for name in link.between}
