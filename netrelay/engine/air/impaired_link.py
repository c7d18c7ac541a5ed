"""The narrowband link between radios that are not ideal."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from typing_extensions import override

from netrelay.engine.air.flat_link import FlatLink
from netrelay.engine.links import LinkSetup
from netrelay.engine.sampling.base import Sampler
from netrelay.phy.impairments.carrier_offset import rotate
from netrelay.phy.impairments.csi_error import estimate_weights
from netrelay.phy.impairments.distortion import Distortion
from netrelay.phy.lanes import Floats, Words, clear


def narrowband_link(setup: LinkSetup, sampler: Sampler) -> FlatLink:
    """A flat link, which pays for impairments only if it has some."""
    return (ImpairedLink if any(setup.spec.impairments) else FlatLink)(setup, sampler)


class ImpairedLink(FlatLink):
    """y = g(t) exp(j 2 pi epsilon t) (x + eta) + n, in the symbols of `Impairments`.

    A coherent receiver believes its estimate of g(t), with the carrier's phase as it stood at the
    first symbol of the frame in that phase of the schedule. `snr` stays the true |g|^2.
    """

    def __init__(self, setup: LinkSetup, sampler: Sampler) -> None:
        super().__init__(setup, sampler)
        self._impairments, lanes = setup.spec.impairments, setup.lanes
        self._symbol_ticks = setup.timetable.symbol_ticks
        self._rotated = lanes.samples()
        evm, stream = self._impairments.evm, setup.stream("distortion")
        # Each use has a stream of its own, so that strides do not reorder the draws.
        self._distortions = [
            Distortion(lanes, stream.branch(use.phase), evm) for use in setup.uses if evm
        ]

    @override
    def start(self, first_frame: int) -> None:
        super().start(first_frame)
        for distortion in self._distortions:
            distortion.start(first_frame)

    @override
    def carry(self, tick: float, signal: Floats, noise: Words | None, out: Floats) -> None:
        if self._distortions:
            distortion = self._distortions[self._locate(tick)[0]]
            if (frame := self._new_slot(tick)) is not None:
                distortion.start(frame)
            signal = distortion.added_to(signal)
        ticks = tick + self._symbol_ticks * np.arange(signal.shape[1])
        super().carry(tick, self._with_offset(signal, ticks), noise, out)

    @override
    def estimate(self, tick: float, signal: Floats, out: Floats) -> None:
        frame_began = tick if self._packets else tick % self._slot_ticks
        signal = self._with_offset(signal, np.array([frame_began]))
        fading, use, slot = self._fading_at(tick)
        clear(out)
        if error := self._impairments.csi_error:
            fading.apply_mixed(use, slot, signal, estimate_weights(error), out)
        else:
            fading.apply(use, slot, signal, None, out)

    def _with_offset(self, signal: Floats, ticks: NDArray[Any]) -> Floats:
        """A signal turned by the carrier's phase at these times."""
        if not (offset := self._impairments.carrier_offset):
            return signal
        return rotate(signal, offset * (ticks / self._symbol_ticks), self._rotated[signal.shape[1]])
