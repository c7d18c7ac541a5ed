"""How a component outside the medium sees the channels."""

from typing import Protocol

from netrelay.phy.lanes import Floats


class ChannelReader(Protocol):
    """Gives any link's present fading, whether or not a signal crosses it."""

    def snr(self, sender: str, listener: str, correlation: float = 1) -> Floats:
        """What each data symbol of the frame meets on this link: [tile, symbol, lane].

        With a `correlation` under 1, it is by old gains that have that with the present ones.
        """
