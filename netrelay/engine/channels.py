"""Any link's SNR on demand, for schedulers and metrics."""

import numpy as np

from netrelay.core.errors import InputError, suggest
from netrelay.engine.air.link import Link
from netrelay.engine.links import Ends, LinkSetup, LinkUse
from netrelay.engine.medium import Medium
from netrelay.engine.sampling.base import Sampler
from netrelay.engine.system import System
from netrelay.phy.lanes import Floats, Lanes


class Channels:
    """Reads the same fading that the signals meet, under any air interface."""

    def __init__(self, system: System, lanes: Lanes, medium: Medium) -> None:
        self._system, self._lanes, self._medium = system, lanes, medium
        self._unused: dict[tuple[Ends, int], Link] = {}  # fades that no signal meets, by phase
        self._first_frame = 0
        self.phase = 0  # that is open, or was last

    def start(self, first_frame: int) -> None:
        """Begin a batch."""
        self._first_frame = first_frame
        for link in self._unused.values():
            link.start(first_frame)

    def snr(self, sender: str, listener: str, correlation: float = 1) -> Floats:
        """What each data symbol of the frame meets at the first antenna: [tile, symbol, lane].

        It is that of the link's latest use, or else of its first. A node that never sends is taken
        to have the whole budget.
        """
        system, ends = self._system, Ends.of(sender, listener, 0)
        for node in {sender, listener}.difference(system.network.graph):
            raise InputError(f"there is no node '{node}'; {suggest(node, system.network.graph)}")
        if sender == listener:
            raise InputError(f"{sender} has no link to itself; name two nodes")
        power = system.links.powers.get(sender, system.budget)
        mean = power * system.links.gain_over_noise(sender, listener)
        if uses := self._medium.uses.get(ends):
            link = self._medium.links[ends]
            use = next((own for own in reversed(uses) if own.phase <= self.phase), uses[0])
        else:
            use = LinkUse(self.phase * system.links.channel_of(sender, listener).per_phase, 1.0)
            link = self._unused.get((ends, use.phase)) or self._add_unused(ends, use)
        when = system.timetable.starts[use.phase], system.frame_length
        snr = link.snr(*when) if correlation == 1 else link.outdated_snr(*when, correlation)
        snr = snr[:, system.pilots :]
        # Links are reciprocal, so a use in the other direction differs only in its mean.
        return snr if mean == use.snr else snr * np.float32(mean / max(use.snr, 1e-30))

    def _add_unused(self, ends: Ends, use: LinkUse) -> Link:
        system = self._system
        spec = system.links.spec(*ends.nodes)
        setup = LinkSetup(ends, spec, [use], system.timetable, self._lanes, system.seed)
        self._unused[ends, use.phase] = link = system.air.link(setup, Sampler())
        link.start(self._first_frame)
        return link
