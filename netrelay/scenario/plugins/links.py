"""What schedulers and metrics can ask about any link."""

from netrelay.phy.channels.reader import ChannelReader
from netrelay.phy.lanes import Doubles, by_frame


class LinkView:
    """Reads the fading that the signals meet, as plain arrays."""

    def __init__(self, channels: ChannelReader) -> None:
        self._channels = channels

    def snr(self, sender: str, listener: str) -> Doubles:
        """P G |h|^2 / N0 between any two nodes, whether or not they talk: [frame, symbol].

        It is that of the link's latest use, or else its first, at the listener's first antenna.
        """
        return by_frame(self._channels.snr(sender, listener)).astype(float)
