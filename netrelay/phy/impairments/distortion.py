"""Transceiver distortion, as Gaussian noise that fades with the signal."""

import numpy as np

from netrelay.kernels import simd
from netrelay.phy.lanes import Floats, Lanes
from netrelay.phy.streams import Stream


class Distortion:
    r"""Turns a signal :math:`x` of unit mean power into :math:`x + \eta`.

    :math:`\eta \sim CN(0, \kappa^2)` is independent from symbol to symbol, and :math:`\kappa` is
    `evm`. It stands for both ends of a link together, as in Björnson, Matthaiou and Debbah, "A new
    look at dual-hop relaying: performance limits with hardware impairments", 2013. A sender that
    is silent has none.
    """

    def __init__(self, lanes: Lanes, stream: Stream, evm: float) -> None:
        self._stream, self._evm, self._output = stream, np.float32(evm), lanes.samples()

    def start(self, first_frame: int) -> None:
        """Begin a batch."""
        self._stream.start(first_frame)

    def added_to(self, signal: Floats) -> Floats:
        """The frame's next symbols with their distortion, [tile, symbol, 2, lane]."""
        output: Floats = self._output[signal.shape[1]]
        simd.draw_normals(self._stream.state, output)
        speaks = (signal[:, :, :1] != 0) | (signal[:, :, 1:] != 0)
        output *= speaks * self._evm
        output += signal
        return output
