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

    def __init__(self, system: System, lanes: Lanes, medium: Medium, plain: Sampler) -> None:
        """`plain` draws the fades that no signal meets."""
        self._system, self._lanes, self._medium, self._plain = system, lanes, medium, plain
        self._unused: dict[tuple[Ends, int], Link] = {}  # those fades, by phase
        self._first_frame = 0
        self.phase = 0  # that is open, or was last
        self.slot = 0  # likewise, where each slot carries a frame of its own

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
        link, tick, scale = self._latest_use(sender, listener)
        when = tick, self._system.frame_length
        snr = link.snr(*when) if correlation == 1 else link.outdated_snr(*when, correlation)
        snr = snr[:, self._system.pilots :]
        return snr if scale == 1 else snr * np.float32(scale)

    def snr_at_opening(self, sender: str, listener: str) -> Floats:
        """As `snr`, of the frame's first symbol alone: [frame]."""
        link, tick, scale = self._latest_use(sender, listener)
        return link.snr(tick, 1).ravel() * np.float32(scale)

    def _latest_use(self, sender: str, listener: str) -> tuple[Link, float, float]:
        """The link, the time at which to read it, and the factor that its SNR then lacks."""
        system, ends = self._system, Ends.of(sender, listener, 0)
        for node in {sender, listener}.difference(system.network.graph):
            raise InputError(f"there is no node '{node}'; {suggest(node, system.network.graph)}")
        if sender == listener:
            raise InputError(f"{sender} has no link to itself; name two nodes")
        power = system.links.powers.get(sender, system.budget)
        mean = power * system.links.gain_over_noise(sender, listener)
        if uses := self._medium.uses_at(listener).get(ends):
            link = self._medium.links_at(listener)[ends]
            use = next((own for own in reversed(uses) if own.phase <= self.phase), uses[0])
        else:
            use = LinkUse(self.phase * system.links.channel_of(sender, listener).per_phase, 1.0)
            link = self._unused.get((ends, use.phase)) or self._add_unused(ends, use)
        # Links are reciprocal, so a use in the other direction differs only in its mean.
        scale = 1 if mean == use.snr else mean / max(use.snr, 1e-30)
        return link, system.timetable.opening(use.phase, self.slot), scale

    def _add_unused(self, ends: Ends, use: LinkUse) -> Link:
        system = self._system
        spec = system.links.spec(*ends.nodes)
        setup = LinkSetup(ends, spec, [use], system.timetable, self._lanes, system.seed)
        self._unused[ends, use.phase] = link = system.air.link(setup, self._plain)
        link.start(self._first_frame)
        return link
