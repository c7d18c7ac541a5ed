"""The physics of each link, as plain data."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from netrelay.engine.timetable import Timetable
from netrelay.network.graph import Network
from netrelay.phy.channels.base import Channel
from netrelay.phy.impairments.settings import Impairments
from netrelay.phy.lanes import Lanes
from netrelay.phy.streams import Stream, standard_normal


@dataclass(frozen=True)
class LinkSpec:
    """All that the air does between two nodes, in either direction.

    A sample is y = sqrt(P G) s h x + n, where P is the sender's power over the listener's noise,
    G the mean gain, s a frame's log-normal shadowing and h the channel's fading. `Impairments`
    says what those add.
    """

    gain_db: float  # G, with whatever shadowing stays the same from frame to frame
    shadowing_db: float  # the deviation of s
    channel: Channel
    impairments: Impairments = field(default_factory=Impairments)


@dataclass(frozen=True)
class LinkTable:
    """Each link's `LinkSpec`, and the mean SNRs that the senders' powers make of them."""

    network: Network
    seed: int
    usual_channel: Channel
    own_channels: Mapping[frozenset[str], Channel]  # of the links that differ from it
    powers: Mapping[str, float]  # of the senders, over N0
    extra_noise_db: Mapping[str, float]  # of the listeners whose noise is not N0
    usual_impairments: Impairments = field(default_factory=Impairments)
    own_impairments: Mapping[frozenset[str], Impairments] = field(default_factory=dict)
    _received: dict[tuple[str, str], float] = field(default_factory=dict, init=False, repr=False)

    def spec(self, a: str, b: str) -> LinkSpec:
        """The link between two nodes."""
        shadowing_db = self.network.path_loss.per_frame_db
        channel, impairments = self.channel_of(a, b), self.impairments_of(a, b)
        return LinkSpec(self.gain_db(a, b), shadowing_db, channel, impairments)

    def channel_of(self, a: str, b: str) -> Channel:
        """A link's fading."""
        return self.own_channels.get(frozenset((a, b)), self.usual_channel)

    def impairments_of(self, a: str, b: str) -> Impairments:
        """How a link's radios fall short of the ideal."""
        return self.own_impairments.get(frozenset((a, b)), self.usual_impairments)

    def gain_db(self, a: str, b: str) -> float:
        """A link's mean gain: the graph's, plus any shadowing that is drawn once for the site."""
        loss, topology = self.network.path_loss, self.network.topology
        gain_db = self.network.gain_db(a, b)
        if loss.shadowing == "fixed" and loss.shadowing_db:
            site: list[str | int] = ["site", topology] if topology else ["site"]
            gain_db += loss.shadowing_db * standard_normal(self.seed, *site, *sorted((a, b)))
        return gain_db

    def gain_over_noise(self, sender: str, listener: str) -> float:
        """G, less whatever noise the listener has above N0, as a plain ratio."""
        return 10 ** ((self.gain_db(sender, listener) - self.extra_noise_db.get(listener, 0)) / 10)

    def received_power(self, sender: str, listener: str) -> float:
        """P G: the mean SNR of a sender at a listener, before per-frame shadowing."""
        if (sender, listener) not in self._received:
            gain = self.gain_over_noise(sender, listener)
            self._received[sender, listener] = self.powers[sender] * gain
        return self._received[sender, listener]

    def mean_snr(self, sender: str, listener: str) -> float:
        """As `power_with_distortion`, and averaged over the shadowing of each frame too."""
        spread = self.network.path_loss.per_frame_db * math.log(10) / 10
        return self.power_with_distortion(sender, listener) * math.exp(spread**2 / 2)

    def power_with_distortion(self, sender: str, listener: str) -> float:
        """P G (1 + evm^2): the mean of all that a sender adds to a listener's samples, over N0."""
        evm = self.impairments_of(sender, listener).evm
        return self.received_power(sender, listener) * (1 + evm**2)


class Ends(NamedTuple):
    """Two antennas, in order of their nodes' names so that both directions have the same."""

    nodes: tuple[str, str]
    antennas: tuple[int, int]

    @classmethod
    def of(cls, sender: str, listener: str, antenna: int) -> "Ends":
        """From a sender's first antenna to one of the listener's."""
        if sender < listener:
            return cls((sender, listener), (0, antenna))
        return cls((listener, sender), (antenna, 0))


class LinkUse(NamedTuple):
    """A phase in which a signal crosses a link."""

    phase: int
    snr: float  # the mean, in that direction


@dataclass(frozen=True)
class LinkSetup:
    """What it takes to simulate the link between two antennas."""

    ends: Ends
    spec: LinkSpec
    uses: Sequence[LinkUse]  # in order of time
    timetable: Timetable
    lanes: Lanes
    seed: int
    labels: tuple[int, ...] = ()  # which tell the link's independent fades apart

    def independent_fades(self) -> list["LinkSetup"]:
        """A setup for each fading process: one for all the uses, or one for each phase."""
        if not self.spec.channel.per_phase:
            return [self]
        return [replace(self, uses=[use], labels=(use.phase,)) for use in self.uses]

    @property
    def offsets(self) -> list[float]:
        """The time of each use in symbols. Fading is stationary, so the first may be at 0."""
        times = [self.timetable.in_symbols(use.phase) for use in self.uses]
        return [time - times[0] for time in times]

    def stream(self, purpose: str, by_antenna: bool = True) -> Stream:
        """Random numbers of this pair of antennas, or those common to the pair of nodes."""
        antennas = self.ends.antennas if by_antenna and any(self.ends.antennas) else ()
        labels = *self.ends.nodes, *antennas, purpose, *self.labels
        return Stream(self.lanes, self.seed, "link", *labels)
