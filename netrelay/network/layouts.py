"""Generators of positions, for the two ends and any number of relays."""

import math
from abc import abstractmethod
from typing import Annotated

import numpy as np
from pydantic import Field
from typing_extensions import override

from netrelay.core.component import Component, Count, Family
from netrelay.network.geometry import Length
from netrelay.phy.lanes import Doubles


class Layout(Component):
    """Places a network's two ends and its relays, so that a scenario need not list positions."""

    @property
    def redrawn_after(self) -> int | None:
        """The frames after which the positions are drawn afresh, if they ever are."""
        return None

    @abstractmethod
    def positions(self, count: int, topology: int) -> Doubles:
        """[node, x or y] of the first end, the relays in order, and the last end."""


class Line(Layout):
    """Evenly spaced along x, from the origin."""

    name = "line"
    length: Length = 1
    """The distance from one end to the other."""

    @override
    def positions(self, count: int, topology: int) -> Doubles:
        return np.asarray(np.c_[np.linspace(0, self.length, count), np.zeros(count)])


class Grid(Layout):
    """Row by row from the origin, so that a full grid has its ends at opposite corners."""

    name = "grid"
    spacing: Length = 1
    """The distance between neighbours in a row or a column."""
    columns: Annotated[Count, Field(ge=1, le=10**6)] | None = None
    """Nodes in a row. By default the grid is as square as it can be."""

    @override
    def positions(self, count: int, topology: int) -> Doubles:
        row, column = np.divmod(np.arange(count), self.columns or math.isqrt(count - 1) + 1)
        return np.asarray(self.spacing * np.c_[column, row], float)


class Ring(Layout):
    """The ends face each other along x, and half the relays are evenly spaced on each arc."""

    name = "ring"
    radius: Length = 0.5
    """The radius of the circle, whose centre is the origin."""

    @override
    def positions(self, count: int, topology: int) -> Doubles:
        upper, lower = (count - 1) // 2, (count - 2) // 2
        arcs = np.linspace(0, np.pi, upper + 2)[:-1], np.linspace(0, -np.pi, lower + 2)[1:]
        angles = np.concatenate(arcs)
        return np.asarray(self.radius * np.c_[-np.cos(angles), np.sin(angles)].round(15) + 0.0)


class RandomField(Layout):
    """Relays scattered uniformly over a box, with the ends at the middle of its left and right."""

    name = "random"
    width: Length = 1
    """The size of the box along x, from the origin."""
    height: Length | None = None
    """Its size along y, half to each side of the x axis. By default the width."""
    seed: Annotated[Count, Field(ge=0, lt=2**64)] = 0
    """Names the positions. A larger number of relays keeps those of a smaller one."""
    frames_per_topology: Annotated[Count, Field(ge=1, le=10**9)] | None = None
    """Scatter the relays afresh after this many frames, and average over the topologies."""

    @property
    @override
    def redrawn_after(self) -> int | None:
        return self.frames_per_topology

    @override
    def positions(self, count: int, topology: int) -> Doubles:
        # Raw bits, because NumPy keeps only those the same from release to release.
        bits = np.random.PCG64([self.seed, topology]).random_raw((count - 2, 2))
        spots = ((bits >> 11) / 2**53 - [0, 0.5]) * [self.width, self.height or self.width]
        return np.vstack([[0, 0], spots, [self.width, 0]])


LAYOUTS: Family[Layout] = Family("layout", Line, Grid, Ring, RandomField)
