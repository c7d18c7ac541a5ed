"""The narrowband link: one complex gain for each symbol."""

from typing_extensions import override

from netrelay.engine.air.link import Link
from netrelay.engine.links import LinkSetup
from netrelay.engine.sampling.base import Sampler
from netrelay.phy.lanes import Floats, Words, power_of


class FlatLink(Link):
    """y = sqrt(P G) s h(t) x + n, with one fading process h that each use reads at its own time."""

    def __init__(self, setup: LinkSetup, sampler: Sampler) -> None:
        super().__init__(setup, sampler)
        self._fading, self._lanes = sampler.fading(setup, self._amplitudes), setup.lanes

    @override
    def start(self, first_frame: int) -> None:
        super().start(first_frame)
        self._fading.start(first_frame)

    @override
    def carry(self, tick: int, signal: Floats, noise: Words | None, out: Floats) -> None:
        self._fading.apply(*self._locate(tick), signal, noise, out)

    @override
    def snr(self, tick: int, count: int) -> Floats:
        ones, gain = self._lanes.per_frame(count, 2), self._lanes.per_frame(count, 2)
        ones[:, :, 0] = 1
        self.carry(tick, ones, None, gain)
        return power_of(gain)[:, :, 0]
