"""The channels that a scenario can name."""

from netrelay.core.component import Family
from netrelay.phy.channels.base import Channel
from netrelay.phy.channels.clarke import Clarke
from netrelay.phy.channels.nakagami import Nakagami
from netrelay.phy.channels.static import Awgn, Block
from netrelay.phy.uwb.channel import Uwb

CHANNELS: Family[Channel] = Family("channel", Clarke, Block, Awgn, Uwb, Nakagami)
