"""Buffer-aided relay selection."""

import numpy as np
from typing_extensions import override

from netrelay.network.access.base import Access, Cycle, Grant, SlotView
from netrelay.network.access.routes import Hop, Routes
from netrelay.phy.lanes import Flags
from netrelay.phy.streams import Draws


class MaxLink(Access):
    """The strongest link whose sender has a packet and whose listener has room takes the slot.

    A packet may take any link that brings it a hop nearer the destination, and a source may also
    send to a relay that is as near as itself (after Krikidis, Charalambous and Thompson,
    "Buffer-aided relay selection for cooperative diversity systems without delay constraints",
    2012).
    """

    name = "max-link"
    exclusive = True
    routed = False

    @override
    def cycle(self, routes: Routes) -> Cycle:
        depths, sources = routes.depths, {*routes.sources}
        hops = [
            Hop(a, b)
            for a, b in routes.usable.edges
            if b in depths
            and (depths[b] < depths[a] or (depths[b] == depths[a] and sources & {a, b} == {a}))
        ]
        return [routes.reached(hops)]

    @override
    def arbiter(self, cycle: Cycle, draws: Draws) -> Grant:
        (hops,) = cycle

        def grant(view: SlotView) -> dict[Hop, Flags]:
            snrs = np.array([view.snr(hop.sender, hop.listener) for hop in hops])
            able = np.array([view.holds(h) & (view.length(h.listener) < view.buffer) for h in hops])
            best = np.where(able, snrs, -1).argmax(axis=0)
            return {hop: able[index] & (best == index) for index, hop in enumerate(hops)}

        return grant
