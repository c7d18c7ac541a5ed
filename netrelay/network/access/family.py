"""The access rules that a scenario can name."""

from netrelay.core.component import Family
from netrelay.network.access.aloha import Aloha
from netrelay.network.access.base import Access
from netrelay.network.access.max_link import MaxLink
from netrelay.network.access.tdma import Tdma

ACCESS_RULES: Family[Access] = Family("access", Tdma, Aloha, MaxLink)
