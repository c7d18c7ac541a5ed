"""Physical-layer network coding: the coded symbol of two signals that arrive as one."""

import numpy as np
from typing_extensions import override

from netrelay.phy.detectors.base import Decision, ReceivedSamples, Receiver, ReceiverSetup
from netrelay.phy.lanes import as_complex


class JointReceiver(Receiver):
    """Finds the pair (a, b) nearest to y = gA a + gB b at all antennas, and gives its coded symbol.

    This is the minimum-distance rule. It weighs M^2 pairs, so high orders are slow.
    """

    def __init__(self, setup: ReceiverSetup) -> None:
        self._modulation = setup.modulation
        self._points = setup.modulation.points.astype(np.complex64)

    @override
    def start(self) -> None:
        pass

    @override
    def detect(self, heard: ReceivedSamples, commit: bool = True) -> Decision:
        assert heard.channel is not None and heard.channel.superposed is not None
        y, noises = as_complex(heard.samples), [own[:, :, 0] for own in heard.channel.noises]
        first, second = as_complex(heard.channel.weights), as_complex(heard.channel.superposed)
        shape = y.shape[1:]
        least, pair = np.full(shape, np.inf, np.float32), np.zeros((2, *shape), np.uint32)
        for m, a in enumerate(self._points):
            rests = [y[i] - first[i] * noise * a for i, noise in enumerate(noises)]
            for n, b in enumerate(self._points):
                distance = sum(
                    np.abs(rests[i] - second[i] * noise * b) ** 2 / noise
                    for i, noise in enumerate(noises)
                )
                nearer = distance < least
                least[nearer], pair[0][nearer], pair[1][nearer] = np.asarray(distance)[nearer], m, n
        return Decision(self._modulation.network_code(list(pair), pair[0]), None, {})


class NoReceiver(Receiver):
    """For a relay that amplifies a superposition, and has nothing to decide."""

    def __init__(self, setup: ReceiverSetup) -> None:
        self._zeros = setup.lanes.words()

    @override
    def start(self) -> None:
        pass

    @override
    def detect(self, heard: ReceivedSamples, commit: bool = True) -> Decision:
        return Decision(self._zeros[heard.stride.count], None, {})
