"""What a detector is told, and what it gives back."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from typing_extensions import override

from netrelay.core.component import Component
from netrelay.core.errors import Problem
from netrelay.phy.channels.base import Channel
from netrelay.phy.lanes import Doubles, Floats, Lanes, Stride, Words
from netrelay.phy.modulations.base import Modulation
from netrelay.phy.streams import Draws
from netrelay.phy.training import Training


@dataclass(frozen=True)
class Branch:
    """The statistics of one signal that carries the flow."""

    power: float  # mean received power, over N0
    noise: float  # mean power of noise and interference, over N0
    relayed: bool = False  # it carries a relay's decisions
    may_be_silent: bool = False
    optional: bool = False  # may be absent, in a way that the receiver is told of
    nominal_ser: float = 0  # of the relays on the way, by their links alone
    actual_ser: float = 0  # the same, knowing which of them forward no errors
    hops: int = 1  # links in series, joined by amplifying relays
    stream: int = 0  # the first branch with this signal, of which later ones are repeats
    antenna: int = 0
    time: float = 0  # of its phase, in symbols
    fading: tuple[Channel, ...] = ()  # of each of those links
    shadowing_db: float = 0  # the deviation of the last link's, from frame to frame
    superposed: float = 0  # the mean power of another flow that is received jointly with it

    def correlation(self, lags: Doubles) -> Doubles:
        """Of the fading from end to end."""
        return np.asarray(np.prod([link.correlation(lags) for link in self.fading], axis=0))

    @property
    def normalising_gain(self) -> float:
        """The power gain that brings it, noise included, to a mean of 1: a fixed-gain relay's."""
        spread = self.shadowing_db * math.log(10) / 10
        return 1 / ((self.power + self.superposed + self.noise - 1) * math.exp(spread**2 / 2) + 1)

    @property
    def snr(self) -> float:
        """The mean, with interference counted as noise."""
        # The floor keeps thresholds and taps defined on a link that carries nothing.
        return max(self.power / self.noise, 1e-15)


@dataclass(frozen=True)
class ReceiverSetup:
    """What a detector knows when it makes the receiver of one flow at one node."""

    lanes: Lanes
    branches: Sequence[Branch]
    channel: Channel  # the scenario's; each branch has its own links'
    modulation: Modulation
    soft: bool  # whether anything will read Decision.soft
    draws: Draws
    power: float  # with which this node sends, over N0; 0 if it never does
    interference: str = "noise"  # or "filter" or "joint"
    training: Training | None = None
    flows: tuple[str, ...] = ()  # which name the training


class ReceiverDuty(NamedTuple):
    """What one receiver of a system has to do, for its detector to check beforehand."""

    node: str
    branches: Sequence[Branch]
    modulation: Modulation
    interference: str  # as in ReceiverSetup


class DetectorUse(NamedTuple):
    """What a system asks of its detector, for that to check beforehand."""

    modulation: Modulation
    interference: Mapping[str, str]  # by node, as in ReceiverSetup
    antennas: Mapping[str, int]  # by node
    needs_variable: bool  # whether a rule or a decoder reads `Decision.soft`


class Genie(NamedTuple):
    """The only way from a receiver to the truth about the current stride."""

    symbols: Callable[[], Words]
    active: Callable[[int], Words | None]  # where a branch's sender spoke; None is everywhere
    disturbed: Callable[[int], Words | None]  # the same, of any node that interferes with it


class ChannelKnowledge(NamedTuple):
    """What a coherent receiver is told of each branch's gain g and noise power N."""

    weights: Floats  # g / N, as [branch, tile, slot, 2, lane]
    noises: Sequence[Floats]  # N, in shapes that broadcast against [tile, slot, 1, lane]
    superposed: Floats | None = None  # g / N of a second flow that is received jointly


class ReceivedSamples(NamedTuple):
    """One stride at a receiver. The arrays have a leading axis for the branch."""

    samples: Floats
    channel: ChannelKnowledge | None  # if reception is coherent
    known: Words | None  # the symbols that network coding added
    present: Mapping[int, Words]  # where optional branches exist; everywhere, if not listed
    stride: Stride
    genie: Genie


class Decision(NamedTuple):
    """What a detector makes of a stride. Arrays are [tile, slot, ..., lane]."""

    symbols: Words
    soft: Floats | None  # z such that Re(z conj(a)) is the log-likelihood of symbol a
    passed: Mapping[int, Words]  # for each branch with a gate, where it was used
    llrs: Floats | None = None  # of the data bits, from a detector that can take priors
    search: Callable[[Floats], Floats] | None = None  # from priors to fresh extrinsic ratios
    sinr: Floats | None = None  # with ideal codes, what the frame came to: [tile, lane]


class PredictedReference(NamedTuple):
    """What a receiver expects of the next sample, for a trace to show."""

    references: Floats | None = None  # [tile, branch, 2, lane]: the sample if the symbol is 1
    thresholds: Mapping[int, float] = {}  # the power that a branch must exceed to pass its gate


class Receiver(ABC):
    """A detector's state, for one flow at one node."""

    @abstractmethod
    def start(self) -> None:
        """Forget the last batch of frames."""

    def predicted_reference(self) -> PredictedReference:
        """What it expects of the next sample, for a trace."""
        return PredictedReference()

    @abstractmethod
    def detect(self, heard: ReceivedSamples, commit: bool = True) -> Decision:
        """Decide a stride. Without `commit`, the state stays as it was."""


class Detector(Component):
    """How a node gets from its branches' samples to decisions. `receiver` makes the state."""

    band: ClassVar[str] = "narrowband"  # which the channel, modulation and detector must share
    formulas: ClassVar[str | None] = None  # the closed forms of `analyze` that are about it
    whole_frames: ClassVar[bool] = False  # if so, a relay sends all of a frame or none of it
    takes_priors: ClassVar[bool] = False  # if so, its decisions have a `search`, for EXIT charts
    has_exponent: ClassVar[bool] = False  # of regularization, which `refit` can fit

    @property
    @abstractmethod
    def pilots(self) -> int:
        """The known symbols that every stream sends before its data, unless it is coherent."""

    def combining(self, branches: Sequence[Branch]) -> str | None:
        """The textbook receiver that it is on these branches, if any, for `analyze`.

        That is "mrc", "sc", "egc" or "energy". With DPSK, "mrc" is conventional detection.
        """
        return None

    def effort(self, modulation: Modulation) -> int:
        """The most work for a sample, in units of an ordinary detector's. Batches shrink by it."""
        return 1

    def objection(self, modulation: Modulation) -> str | None:
        """Why this detector cannot receive a modulation, with the cure."""
        if modulation.coherent or modulation.blocks.length > 1:
            cure = "use modulation: dpsk, or detector: nmld, amld, pld or mrc"
            return f"{self.name} needs each symbol to be relative to the one before; {cure}"
        return None

    @property
    def given_threshold(self) -> str | float | None:
        """The scenario's `threshold`, if this detector has gates and it gives one."""
        return None

    def has_gate(self, branch: Branch) -> bool:
        """Whether a branch is tested for silence."""
        return False

    @override
    def describe(self) -> str:
        return self.name.upper() if len(self.name) <= 5 else f"{self.name} detector"

    def combined_snr(self, snrs: Sequence[Floats]) -> Floats | None:
        """The SNR that it makes of independent branches, if it can serve ideal codes."""
        return None

    def against_interference(self, at_relay: bool, antennas: int) -> str:
        """What a node does about interference, where the schedule has it suppressed."""
        return "noise"

    def training_for(
        self, methods: Collection[str], data_symbols: int, seed: int
    ) -> Training | None:
        """The known windows that frames must carry for these ways of suppressing it."""
        return None

    def problems(self, use: DetectorUse) -> Iterator[Problem]:
        """Why this detector cannot serve a system, each reason with its cure."""
        if reason := self.objection(use.modulation):
            yield Problem(reason, ("detector",))

    def advice(self, duty: ReceiverDuty) -> Iterator[Problem]:
        """Warnings about settings that this receiver will run with, but that hardly suit it."""
        return iter(())

    def stored_as(self, branches: Sequence[Branch]) -> dict[str, Any]:
        """The settings under which the counts of a system with these branches are stored."""
        return self.as_data()

    @abstractmethod
    def receiver(self, setup: ReceiverSetup) -> Receiver:
        """New state, for one flow at one node."""
