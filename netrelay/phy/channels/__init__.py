"""Channels: how each link's gain varies about its mean."""

from netrelay.core.component import Family
from netrelay.phy.channels.base import Channel
from netrelay.phy.channels.clarke import Clarke
from netrelay.phy.channels.static import Awgn, Block
from netrelay.phy.uwb.channel import Uwb

CHANNELS: Family[Channel] = Family("channel", Clarke, Block, Awgn, Uwb)
