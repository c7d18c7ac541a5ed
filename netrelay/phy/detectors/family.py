"""The detectors that a scenario can name."""

from netrelay.core.component import Family
from netrelay.phy.detectors.base import Detector
from netrelay.phy.detectors.diversity import Egc, Sc
from netrelay.phy.detectors.energy import Energy
from netrelay.phy.detectors.msdd import Msdd
from netrelay.phy.detectors.near_ml import Amld, Mrc, Nmld, Pld
from netrelay.phy.detectors.wdfdc import Wdfdc
from netrelay.phy.uwb.detectors import Autocorrelation, Rake

DETECTORS: Family[Detector] = Family(
    "detector", Wdfdc, Nmld, Amld, Pld, Mrc, Sc, Egc, Msdd, Energy, Autocorrelation, Rake
)
