"""Channel codes: how a frame's information bits become its symbols."""

from netrelay.core.component import Family
from netrelay.phy.codes.base import Code, Coder, NoCode
from netrelay.phy.codes.convolutional import Convolutional
from netrelay.phy.codes.turbo import Rsc, Seccc

CODES: Family[Code] = Family("code", NoCode, Convolutional, Rsc, Seccc)

__all__ = ["CODES", "Code", "Coder", "Convolutional", "NoCode"]
