"""Schedulers of packets, in plain NumPy."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from typing_extensions import override

from netrelay.core.errors import InputError, suggest
from netrelay.network.access import base
from netrelay.network.access.routes import Hop, Routes
from netrelay.phy.lanes import Doubles, Flags, Integers
from netrelay.phy.streams import Draws
from netrelay.scenario.plugins.blame import Method
from netrelay.scenario.plugins.draws import Random


class Queued:
    """A network as `slot` (from 0) opens, in each of `trials` trials.

    `hops` are the (sender, listener) pairs that packets may take, and each queue holds at most
    `buffer` packets. `memory` is a dictionary that lasts through these trials' slots. `random`
    draws for each trial.
    """

    def __init__(
        self, view: base.SlotView, hops: Sequence[Hop], draws: Draws, memory: dict[Any, Any]
    ) -> None:
        self._view, self.hops, self.memory = view, [hop[:2] for hop in hops], memory
        self.slot, self.buffer, self.trials = view.slot, view.buffer, draws.lanes.frames
        self.random = Random(partial(draws.state, view.slot))

    def length(self, node: str) -> Integers:
        """The packets in a node's queue, [trial]. The destination's is always empty."""
        try:
            return self._view.length(node).copy()
        except KeyError:
            names = dict.fromkeys(name for hop in self.hops for name in hop)
            raise InputError(f"no hop has a node '{node}'; {suggest(node, names)}") from None

    def snr(self, sender: str, listener: str) -> Doubles:
        """P G |h|^2 / N0 of any link as the slot begins, at the first antenna: [trial]."""
        return self._view.snr(sender, listener).astype(float)


class Access(base.Access):
    """Decides on which hops packets are sent in each slot, at no cost and with no error.

    With `routed = False`, packets may take any link of at least `min_gain_db`, and not only their
    routes. Set `exclusive = True` if it grants at most one hop in a slot: interference then need
    not be simulated.
    """

    @abstractmethod
    def grants(self, queued: Queued) -> ArrayLike:
        """Booleans [trial, hop]: on which of `queued.hops` the sender sends, if it has a packet."""

    @override
    def cycle(self, routes: Routes) -> base.Cycle:
        if self.routed:
            return [routes.tree]
        return [routes.reached([Hop(a, b) for a, b in routes.usable.edges if b in routes.depths])]

    @override
    def arbiter(self, cycle: base.Cycle, draws: Draws) -> base.Grant:
        (hops,), grants, memory = cycle, Method("access rule", self, "grants"), dict[Any, Any]()
        shape = {"[trial, hop]": (draws.lanes.frames, len(hops))}
        rivals: dict[str, list[int]] = {}  # hops of which one may go, by whose they are
        for index, hop in enumerate(hops):
            rivals.setdefault("" if self.exclusive else hop.sender, []).append(index)

        def grant(view: base.SlotView) -> dict[Hop, Flags]:
            answer = grants(Queued(view, hops, draws, memory))
            granted = np.ascontiguousarray(grants.array(answer, "booleans", shape, finite=False).T)
            for sender, own in rivals.items():
                if len(own) > 1 and granted[own].sum(axis=0).max() > 1:
                    cause = f"granted several hops{f' of {sender}' * bool(sender)} in one slot"
                    other_cure = ", or remove exclusive = True" * self.exclusive
                    raise grants.fault(f"{cause}; break ties, as argmax does{other_cure}")
            return dict(zip(hops, granted, strict=True))

        return grant
