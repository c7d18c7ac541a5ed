"""The little that a trace keeps of the signals."""

import numpy as np

from netrelay.phy.lanes import Floats
from netrelay.phy.modulations.base import Modulation
from netrelay.tracing.panel import Event

MAX_POINTS = 32  # of a burst's samples and fading


def thinned(samples: Floats) -> Floats:
    """A few of a burst's [symbol, part] samples."""
    return samples[:: -(-len(samples) // MAX_POINTS)]


def points(samples: Floats) -> list[list[float]]:
    """The same as short numbers."""
    return [[float(f"{x:.4g}") for x in pair] for pair in thinned(samples).tolist()]


def received(samples: Floats, modulation: Modulation) -> Event:
    """An event's `samples` or `tones`, from [symbol, part]. A waveform has too many to keep."""
    if modulation.orthogonal:
        return {"tones": points(np.square(samples.reshape(len(samples), -1, 2)).sum(axis=2))}
    return {"samples": points(samples)} if samples.shape[1] == 2 else {}


def constellation(modulation: Modulation) -> list[list[float]] | None:
    """Each symbol's [real, imaginary], where the points differ in more than their phase."""
    if modulation.phase_only or not modulation.coherent:
        return None
    return [[round(point.real, 4), round(point.imag, 4)] for point in modulation.points.tolist()]
