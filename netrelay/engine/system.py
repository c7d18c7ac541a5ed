"""Everything that defines one simulated point."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from netrelay.engine.batching import Batching
from netrelay.engine.branches import branches_of
from netrelay.engine.links import LinkTable
from netrelay.engine.sampling.proposal import Proposal
from netrelay.engine.timetable import Timetable
from netrelay.network.graph import Network
from netrelay.network.plan import FlowReception, Plan
from netrelay.network.schedule import Burst
from netrelay.phy.channels.base import Channel
from netrelay.phy.codes.base import Code
from netrelay.phy.detectors.base import Branch, Detector
from netrelay.phy.modulations.base import Modulation
from netrelay.phy.relays.base import RelayRule
from netrelay.phy.training import Training
from netrelay.phy.uwb.signals import PulseFormat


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

    @cached_property
    def burst(self) -> Burst:
        schedule = self.plan.schedule
        rules = [*self.rules.values(), *[schedule.ack_rule] * schedule.has_acks]
        whole = self.coded or self.detector.whole_frames or (self.air and self.air.waveforms)
        return "frame" if whole or any(rule.judges_frames for rule in rules) else schedule.burst

    @cached_property
    def links(self) -> LinkTable:
        powers = {node: self.budget * share for node, share in self.shares.items()}
        channels = self.channel, self.link_channels
        return LinkTable(self.network, self.seed, *channels, powers, self.extra_noise_db)

    @cached_property
    def batching(self) -> Batching:
        """The sizes of batches and strides."""
        paths = (path for phase in range(self.n_phases) for path in self.plan.paths(phase))
        n_paths = sum(self.network.antennas(listener) for _, listener in paths)
        each = self.air.sample_size // 2 if self.air else self.detector.effort(self.modulation)
        return Batching(self.timetable, n_paths, each, 1 if self.plan.schedule.has_acks else None)

    @cached_property
    def timetable(self) -> Timetable:
        return Timetable(self.burst, self.n_phases, self.frame_length)

    @cached_property
    def branches(self) -> dict[tuple[str, str], list[Branch]]:
        """By node and flow."""
        found: dict[tuple[str, str], list[Branch]] = {}
        # A relay's last hearing precedes its sends, so what a branch needs is found before it.
        for reception in sorted(self.plan.receptions.values(), key=lambda i: i.branches[-1].phase):
            found[reception.node, reception.flow] = branches_of(self, reception, found)
        return found
