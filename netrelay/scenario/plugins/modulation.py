"""Constellations in plain NumPy."""

from abc import abstractmethod
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, PrivateAttr, model_validator
from typing_extensions import override

from netrelay.core.component import Count
from netrelay.phy.lanes import Complexes
from netrelay.phy.modulations import base
from netrelay.scenario.plugins.blame import Method

_ORDERS = [2**bits for bits in range(1, 9)]


class Modulation(base.Modulation):
    """A constellation of mean energy 1, for receivers that know the channel."""

    coherent = True
    order: Annotated[Count, Field(ge=2, le=_ORDERS[-1])] = 4  # type: ignore[assignment]
    """The number of points, M. If left out, as many as the constellation has."""
    _by_symbol: tuple[complex, ...] = PrivateAttr()

    @abstractmethod
    def constellation(self) -> ArrayLike:
        """The complex points by bit label: with 8 points, entry 6 is sent for the bits 110."""

    @property
    @override
    def points(self) -> Complexes:
        return np.array(self._by_symbol, complex)

    @model_validator(mode="after")
    def _has_a_sound_constellation(self) -> Self:
        constellation = Method("modulation", self, "constellation")
        points = constellation.array(constellation(), "numbers", {"[label]": (-1,)})
        if (order := len(points)) not in _ORDERS:
            raise constellation.fault(f"has {order} points; give 2, 4, 8... or {_ORDERS[-1]}")
        if order != self.order and "order" in self.model_fields_set:
            raise constellation.fault(f"has {order} points, and order is {self.order}; remove it")
        if abs((energy := np.square(np.abs(points)).mean()) - 1) > 1e-3:
            cure = "divide the points by the square root of that"
            raise constellation.fault(f"has a mean energy of {energy:.6g}, and not 1; {cure}")
        if len(np.unique(points.astype(np.complex64))) < order:
            raise constellation.fault("has two labels on one point; move them apart")
        symbols = np.arange(order)
        self._by_symbol = tuple(points[symbols ^ symbols >> 1].tolist())
        vars(self)["order"] = order  # settings are frozen from here on
        return self
