"""What is known of a point: enough to give its result, with or without its settings."""

import json
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from netrelay.campaign.store.records import Piece, Series
from netrelay.engine.metrics import facts
from netrelay.engine.metrics.totals import Totals
from netrelay.engine.system import System
from netrelay.scenario.energy import levels
from netrelay.scenario.loading import Point

_NO_GAIN = "where sampling_gain is 1, a tuning run found no gain, and sampling was plain"


class PointMetadata(NamedTuple):
    """What a point's result says beside its counts. A store keeps it as JSON, by these names.

    `params` are the swept keys' values, and `facts` the figures that need no simulation.
    """

    curve: str | None
    params: dict[str, Any]
    symbols_per_frame: int
    facts: dict[str, float]
    notes: list[str]
    destinations: list[str]
    snr_per_pulse: bool
    of_topologies: bool
    levels: dict[str, float] | None = None  # snr_db and ebn0_db; older stores lack them
    level_key: str | None = None
    multiples: dict[str, tuple[str, float]] | None = None  # see `facts.multiples`
    metrics: list[str] | None = None  # in order, with those that are not summed themselves
    saturated: bool = False  # whether sources make all the packets that they can send

    @classmethod
    def of(cls, point: Point, system: System) -> Self:
        """The metadata of a point, from the system that it builds."""
        return cls(
            point.curve,
            point.params,
            system.symbols_per_frame,
            point.facts(system),
            facts.notes(system),
            list(system.plan.destinations),
            system.modulation.snr_per_pulse,
            bool(point.settings.network.frames_per_topology),
            levels(point.settings, system),
            None if point.settings.in_dbm else point.settings.level_key,
            facts.multiples(system),
            [metric.name for metric in system.metrics],
            system.carries_packets and system.load.interval is None,
        )

    def after_tuning(self, series: Series) -> Self:
        """With the gain that the tuning run found, and a note if it found none."""
        notes = self.notes if series.proposal else [*self.notes, _NO_GAIN]
        return self._replace(facts=self.facts | {"sampling_gain": series.gain}, notes=notes)

    def to_json(self) -> str:
        """The text that a store keeps."""
        return json.dumps(self._asdict())

    @classmethod
    def from_json(cls, text: str) -> Self:
        """The inverse of `to_json`, which also reads older stores."""
        return cls(**json.loads(text))


@dataclass
class Outcome:
    """A point's counts so far, and where they came from. `stopped` is why it ended, if it has."""

    metadata: PointMetadata
    totals: Totals = field(default_factory=Totals)
    cpu_seconds: float = 0.0
    stopped: str | None = None
    seeds: list[int] = field(default_factory=list)
    versions: set[str] = field(default_factory=set)
    instruction_sets: set[str] = field(default_factory=set)

    def begin(self, series: Series) -> None:
        """Note a series whose pieces are to be added: its seed, and the time of its tuning run."""
        self.seeds.append(int(series.seed))
        self.cpu_seconds += series.tuning_seconds

    def add(self, piece: Piece) -> None:
        """Count a piece's frames, and note the version and build that ran them."""
        self.totals += piece.totals
        self.cpu_seconds += piece.cpu_seconds
        self.versions.add(piece.version)
        self.instruction_sets.add(piece.instruction_set)
