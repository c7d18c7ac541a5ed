"""The protocols that a scenario can name."""

from netrelay.core.component import Family
from netrelay.network.protocols.base import Protocol
from netrelay.network.protocols.custom import Custom
from netrelay.network.protocols.multi_hop import MultiHop
from netrelay.network.protocols.one_way import Direct, OneWay
from netrelay.network.protocols.packets import Harq, StoreAndForward
from netrelay.network.protocols.selection import Alamouti, Incremental, Opportunistic
from netrelay.network.protocols.successive import Successive
from netrelay.network.protocols.two_way import TwoWay

PROTOCOLS: Family[Protocol] = Family(
    "protocol",
    OneWay,
    Direct,
    TwoWay,
    MultiHop,
    Successive,
    Incremental,
    Opportunistic,
    Alamouti,
    StoreAndForward,
    Harq,
    Custom,
)
