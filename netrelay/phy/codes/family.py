"""The codes that a scenario can name."""

from netrelay.core.component import Family
from netrelay.phy.codes.base import Code, NoCode
from netrelay.phy.codes.convolutional import Convolutional
from netrelay.phy.codes.turbo import Rsc, Seccc

CODES: Family[Code] = Family("code", NoCode, Convolutional, Rsc, Seccc)
