"""The last stage of a sender."""

from abc import ABC, abstractmethod
from typing import Any

from netrelay.phy.lanes import Stride, Words


class Emitter(ABC):
    """Makes one transmitted stream's signal, stride after stride: a modulator, or an amplifier."""

    def start(self) -> None:  # noqa: B027
        """Begin a batch of frames."""

    @abstractmethod
    def emit(self, symbols: Words, active: Words | None, stride: Stride) -> Any:
        """The signal that carries these symbols, at unit mean power, and 0 where not `active`.

        Both are [tile, slot, lane]; a mask of None is true everywhere. The signal is
        [tile, slot, 2, lane] for complex samples, and whatever its air interface has it be
        otherwise. It is valid until the next call.
        """
