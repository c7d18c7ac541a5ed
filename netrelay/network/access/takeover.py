"""Who repeats a packet under cooperative HARQ."""

import math

from typing_extensions import override

from netrelay.core.errors import refusal
from netrelay.network.access.base import Access, Cycle, Grant, SlotView
from netrelay.network.access.routes import Hop, Routes
from netrelay.phy.lanes import Flags
from netrelay.phy.streams import Draws


class Takeover(Access):
    """The source sends until a relay has decoded its packet, and from then on that relay does.

    Of several, it is the one with the best mean SNR at the destination. The relays that have yet to
    decode go on listening, whoever sends.
    """

    name = "takeover"
    exclusive = True
    routed = False

    @override
    def cycle(self, routes: Routes) -> Cycle:
        (source,), destination, links = routes.sources, routes.destination, routes.usable
        relays = [relay for relay in routes.relays if links.has_edge(relay, destination)]
        relays.sort(key=lambda relay: -routes.snr_db(relay, destination))
        hops = [
            Hop(sender, listener, None if sender == source else source, listener != destination)
            for sender in (*relays, source)  # in order of precedence
            for listener in (destination, *relays)
            if links.has_edge(sender, listener)
        ]
        if routes.depths.get(source, math.inf) > 2:
            cause = f"no relay hears {source} and reaches {destination}"
            raise refusal("protocol", f"{cause}; add one, or use store-and-forward for more hops")
        reached = {*routes.reached(hops)}
        return [[hop for hop in hops if hop in reached]]

    @override
    def arbiter(self, cycle: Cycle, draws: Draws) -> Grant:
        (hops,) = cycle
        by_sender = {hop.sender: [own for own in hops if own.sender == hop.sender] for hop in hops}

        def grant(view: SlotView) -> dict[Hop, Flags]:
            grants, untaken = dict[Hop, Flags](), view.length(hops[0].queue) > 0
            for own in by_sender.values():
                turn = untaken & view.holds(own[0])
                untaken = untaken & ~turn
                grants |= {hop: turn & ~view.has_copy(hop.listener, hop.queue) for hop in own}
            return grants

        return grant
