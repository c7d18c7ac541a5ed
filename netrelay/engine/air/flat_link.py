"""The narrowband link: one complex gain for each symbol."""

from typing_extensions import override

from netrelay.engine.air.link import Link
from netrelay.engine.fading import Fading, ones
from netrelay.engine.links import LinkSetup
from netrelay.engine.sampling.base import Sampler
from netrelay.phy.lanes import Floats, Words, power_of


class FlatLink(Link):
    """y = sqrt(P G) s h(t) x + n, with one fading process h that each use reads at its own time.

    A channel that is drawn afresh in each phase has an independent process for each use instead.
    """

    def __init__(self, setup: LinkSetup, sampler: Sampler) -> None:
        super().__init__(setup, sampler)
        self._lanes = setup.lanes
        self._fadings: list[Fading] = []
        self._by_use: list[tuple[Fading, int]] = []  # with the use's number in that process
        for part in setup.independent_fades():
            first = len(self._by_use)
            fading = sampler.fading(part, self._amplitudes[first : first + len(part.uses)])
            self._fadings.append(fading)
            self._by_use += [(fading, use) for use in range(len(part.uses))]

    @override
    def start(self, first_frame: int) -> None:
        super().start(first_frame)
        for fading in self._fadings:
            fading.start(first_frame)

    def _fading_at(self, tick: float) -> tuple[Fading, int, int]:
        """The process that is read at this time, which of its uses that is, and how far on."""
        use, slot = self._locate(tick)
        fading, own_use = self._by_use[use]
        return fading, own_use, fading.position(slot)

    @override
    def carry(self, tick: float, signal: Floats, noise: Words | None, out: Floats) -> None:
        fading, use, slot = self._fading_at(tick)
        fading.apply(use, slot, signal, noise, out)

    @override
    def snr(self, tick: float, count: int) -> Floats:
        fading, use, slot = self._fading_at(tick)
        gain = self._lanes.per_frame(count, 2)
        fading.apply(use, slot, ones(self._lanes, count), None, gain)
        return power_of(gain)[:, :, 0]

    @override
    def outdated_snr(self, tick: float, count: int, correlation: float) -> Floats:
        if correlation == 1:
            return self.snr(tick, count)
        fading, use, slot = self._fading_at(tick)
        return fading.outdated_snr(use, slot, count, correlation)
