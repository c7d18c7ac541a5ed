"""Everything that defines one simulated point."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from netrelay.engine.branches import branches_of
from netrelay.engine.sampling.proposal import PLAIN_SHARE, Proposal
from netrelay.engine.timetable import Timetable
from netrelay.network.graph import Network
from netrelay.network.plan import DiversityBranch, FlowReception, Plan
from netrelay.network.schedule import Burst
from netrelay.phy.channels.base import Channel
from netrelay.phy.codes.base import Code
from netrelay.phy.detectors.base import Branch, Detector
from netrelay.phy.modulations.base import Modulation
from netrelay.phy.relays.base import GenieRelay, RelayRule
from netrelay.phy.streams import standard_normal
from netrelay.phy.training import Training
from netrelay.phy.uwb.signals import PulseFormat

MIN_BATCH_FRAMES = 16  # the widest vector
_SMALL_BATCH_SAMPLES = 2**19


@dataclass(frozen=True)
class System:
    network: Network
    plan: Plan
    channel: Channel
    modulation: Modulation
    detector: Detector
    rules: Mapping[str, RelayRule]  # of the nodes that forward
    code: Code
    air: PulseFormat | None  # for UWB
    budget: float  # over N0
    shares: Mapping[str, float]  # of the nodes that send
    data_symbols: int
    seed: int
    by_position: bool
    importance: bool  # of block fades, which needs no proposal
    needs_power_search: bool = False  # if so, `shares` is only where a search starts
    notes: Sequence[str] = ()
    relays_decode: bool = False  # the code, if there is one
    interference: Mapping[str, str] = field(default_factory=dict)  # by node, if not as noise
    training: Training | None = None
    proposal: Proposal | None = None
    extra_noise_db: Mapping[str, float] = field(default_factory=dict)  # by node, over N0
    link_channels: Mapping[frozenset[str], Channel] = field(default_factory=dict)

    @cached_property
    def powers(self) -> dict[str, float]:
        return {node: self.budget * share for node, share in self.shares.items()}

    @property
    def pilots(self) -> int:
        if self.air:
            return self.air.encodings
        training = self.training.symbols if self.training else 0
        return 0 if self.modulation.coherent else self.detector.pilots + training

    @property
    def frame_length(self) -> int:
        return self.pilots + self.data_symbols

    @property
    def n_phases(self) -> int:
        return len(self.plan.schedule.phases)

    @property
    def symbols_per_frame(self) -> int:
        """Data symbols from all sources."""
        return self.data_symbols * len(self.plan.schedule.flows)

    @cached_property
    def samples_per_frame(self) -> int:
        """Symbols that cross a link, which is what the work is proportional to."""
        each = self.air.sample_size // 2 if self.air else self.detector.effort(self.modulation)
        return self.frame_length * self.n_paths * each

    @cached_property
    def n_paths(self) -> int:
        paths = (path for phase in range(self.n_phases) for path in self.plan.paths(phase))
        return sum(self.network.antennas(listener) for _, listener in paths)

    @property
    def _batch_samples(self) -> int:
        """Enough for each link to hide the cost of its events, and few enough to stay in cache."""
        return min(max(self.n_paths * 2**16, _SMALL_BATCH_SAMPLES), 2**22)

    @property
    def information_bits(self) -> int:
        """In a frame of one flow."""
        return self.code.information_bits(self.data_symbols * self.modulation.bits)

    @property
    def coded(self) -> bool:
        return self.information_bits < self.data_symbols * self.modulation.bits

    def rule_for(self, reception: FlowReception) -> RelayRule | None:
        """The rule by which a node forwards this flow, if it does."""
        return self.rules.get(reception.node) if self.plan.forwards(reception) else None

    def decodes(self, reception: FlowReception) -> bool:
        """Whether a node decodes this flow's code. Relays that do encode it again."""
        if not self.coded or self.plan.delivers(reception):
            return self.coded
        rule = self.rule_for(reception)
        return self.relays_decode and (rule is None or rule.forwards_own_decisions)

    def reaches_data(self, reception: FlowReception) -> bool:
        """Whether a node's decisions are the data. On a UWB route they may still be encoded."""
        if self.air is None or self.air.encodings == 0:
            return True
        if self.air.encodings == 1:
            return not (self.plan.forwards(reception) and self.rules[reception.node].amplifies)
        return len(self.plan.chain(reception)) == self.air.encodings

    @property
    def batch_frames(self) -> int:
        """The default size of a batch: a power of two that no machine or option changes."""
        fitting = max(self._batch_samples // (self.samples_per_frame + 64), MIN_BATCH_FRAMES)
        return 1 << (fitting.bit_length() - 1)

    def batch_frames_for(self, frames: int) -> int:
        """A long run of a small system doubles its batch, which halves the cost of the events."""
        usual = self.batch_frames
        small = usual * self.samples_per_frame <= _SMALL_BATCH_SAMPLES
        return 2 * usual if small and frames >= 16 * usual else usual

    @cached_property
    def burst(self) -> Burst:
        schedule = self.plan.schedule
        rules = [*self.rules.values(), *[schedule.ack_rule] * schedule.has_acks]
        whole = self.coded or self.detector.whole_frames or (self.air and self.air.waveforms)
        return "frame" if whole or any(rule.judges_frames for rule in rules) else schedule.burst

    def stride(self, requested: int | None) -> int:
        """The symbols in one event."""
        if self.burst == "frame":
            return self.frame_length
        if self.plan.schedule.has_acks:  # a verdict rests on what the last slot's verdict let in
            return 1
        per_slot = self.batch_frames * self.samples_per_frame // self.frame_length
        return min(requested or max(self._batch_samples // per_slot, 16), self.frame_length)

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(self.burst, self.n_phases, self.frame_length)

    def gain_db(self, a: str, b: str) -> float:
        """A link's gain, with whatever shadowing stays the same from frame to frame."""
        loss = self.network.path_loss
        gain_db = self.network.gain_db(a, b)
        if loss.shadowing == "fixed" and loss.shadowing_db:
            site: list[str | int] = ["site", *[self.network.topology] * bool(self.network.topology)]
            gain_db += loss.shadowing_db * standard_normal(self.seed, *site, *sorted((a, b)))
        return gain_db

    def received_power(self, sender: str, listener: str) -> float:
        """Over the listener's own noise."""
        if (sender, listener) not in self._received_powers:
            gain_db = self.gain_db(sender, listener) - self.extra_noise_db.get(listener, 0)
            self._received_powers[sender, listener] = self.powers[sender] * 10 ** (gain_db / 10)
        return self._received_powers[sender, listener]

    @cached_property
    def _received_powers(self) -> dict[tuple[str, str], float]:
        return {}

    def channel_of(self, a: str, b: str) -> Channel:
        return self.link_channels.get(frozenset((a, b)), self.channel)

    @cached_property
    def branches(self) -> dict[tuple[str, str], list[Branch]]:
        """By node and flow."""
        found: dict[tuple[str, str], list[Branch]] = {}
        # A relay's last hearing precedes its sends, so what a branch needs is found before it.
        for reception in sorted(self.plan.receptions.values(), key=lambda i: i.branches[-1].phase):
            found[reception.node, reception.flow] = branches_of(self, reception, found)
        return found

    @cached_property
    def critical_hearings(self) -> list[tuple[DiversityBranch, str]]:
        """Those that can cause a lost frame, each with its listener."""
        ends = self.plan.destinations
        return [
            (branch, node)
            for (node, _), reception in self.plan.receptions.items()
            if node in ends or reception.acks or not isinstance(self.rules.get(node), GenieRelay)
            for branch in reception.branches
        ]

    @cached_property
    def tilted_links(self) -> set[frozenset[str]]:
        """The links whose block fades are drawn deep more often."""
        branches = self.critical_hearings if self.importance else []
        return {frozenset((branch.send.node, node)) for branch, node in branches}

    @property
    def max_weight(self) -> float:
        return 1 / PLAIN_SHARE if self.proposal else (1 - self.tilted_share) ** -self.tilted_fades

    @property
    def tilted_fades(self) -> int:
        return sum(sum(map(self.network.antennas, ends)) - 1 for ends in self.tilted_links)

    @property
    def tilted_share(self) -> float:
        """How often each is in a deep fade. A few at a time keeps every weight under 40."""
        return 2.5 / max(self.tilted_fades, 5)
