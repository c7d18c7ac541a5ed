"""Known windows spread through a frame.

Everywhere else a frame is its pilots and then its data. Only the modulator and the detector see the
order on the air.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from netrelay.kernels import simd
from netrelay.phy.lanes import Lanes, Words
from netrelay.phy.streams import Stream


@dataclass(frozen=True)
class Training:
    """The known symbols from which an interference filter learns.

    After the reference symbol, a frame is cut into windows of `increments` symbols. Every
    `period`-th window, from the first, is known, and the others share the `data_symbols`.
    """

    increments: int  # in a window
    period: int
    data_symbols: int
    seed: int

    @property
    def symbols(self) -> int:
        """The known symbols in a frame: a window for each `period - 1` of data, rounded up."""
        return self.increments * -(-self.data_symbols // (self.increments * (self.period - 1)))

    @cached_property
    def places(self) -> NDArray[np.intp]:
        """The slots on the air of the reference, then the training, then the data."""
        slots = np.arange(self.symbols + self.data_symbols)
        is_data = slots // self.increments % self.period > 0
        return np.append(0, 1 + np.argsort(is_data, kind="stable"))

    def sequence(self, flows: tuple[str, ...], bits: int) -> Words:
        """The training symbols, which differ between flows so that a filter can tell them apart."""
        lanes = Lanes(1, self.symbols)
        drawn: Words = lanes.words()[self.symbols]
        simd.draw_symbols(Stream(lanes, self.seed, "training", *flows).start(0), bits, 0, drawn)
        return drawn[0, :, 0].copy()
