"""The modulations that a scenario can name."""

from netrelay.core.component import Family
from netrelay.phy.modulations.base import Modulation
from netrelay.phy.modulations.fsk import Fsk
from netrelay.phy.modulations.gaussian import Gaussian
from netrelay.phy.modulations.gdm import Gdm
from netrelay.phy.modulations.psk import Dpsk, Psk
from netrelay.phy.modulations.qam import Qam
from netrelay.phy.uwb.modulation import IrUwb

MODULATIONS: Family[Modulation] = Family("modulation", Dpsk, Gdm, Psk, Qam, Fsk, IrUwb, Gaussian)
