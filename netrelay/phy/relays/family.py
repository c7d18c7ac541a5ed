"""The relay rules that a scenario can name."""

from netrelay.core.component import Family
from netrelay.phy.relays.amplify import Amplify
from netrelay.phy.relays.base import RelayRule
from netrelay.phy.relays.detect import Detect, GenieRelay, Selective
from netrelay.phy.relays.reliability import Erasure, ErrorProbability, SnrThreshold

RELAY_RULES: Family[RelayRule] = Family(
    "relay", Selective, Detect, GenieRelay, Amplify, SnrThreshold, Erasure, ErrorProbability
)
