"""What a simulation asks of a system's nodes, taken together."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Protocol

import simpy

from netrelay.engine.clock import Clock, Phase
from netrelay.engine.medium import Medium
from netrelay.engine.metrics.totals import Totals
from netrelay.engine.sampling.base import Sampler
from netrelay.phy.lanes import Stride


class Scores(Protocol):
    """Keeps each frame's counters for a few batches, and sums them."""

    @property
    def is_full(self) -> bool:
        """Whether they must be summed before another batch runs."""

    def clear(self) -> None:
        """Forget every batch."""

    def totals(self, first_frame: int, frames: int) -> Totals:
        """The sums over the first `frames` that are kept."""


class Nodes(ABC):
    """The SimPy processes of a system, with the medium that they share and what scores them."""

    sampler: Sampler
    medium: Medium
    scorer: Scores

    @abstractmethod
    def strides(self) -> Iterable[Stride]:
        """What the clock's events carry in a batch, one round of the phases after another."""

    @abstractmethod
    def start(self, env: simpy.Environment, clock: Clock, first_frame: int) -> None:
        """Begin a batch, and start the processes."""

    @abstractmethod
    def open(self, phase: Phase) -> None:
        """A phase opens, before any node learns of it."""

    @abstractmethod
    def done_share(self, phase: Phase) -> float:
        """How much of a trial is over at the end of this phase."""

    @abstractmethod
    def end(self, first_frame: int, weighted: bool) -> None:
        """Score a batch. Unless it is `weighted`, an importance-sampled frame counts as itself."""
