"""What the parts of one simulation share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from netrelay.engine.air.link import Link
from netrelay.engine.grants import Grants
from netrelay.engine.links import Ends
from netrelay.engine.metrics.scoring import Scorer
from netrelay.engine.record import Recorder
from netrelay.engine.system import System
from netrelay.engine.truth import Truth
from netrelay.phy.codes.base import Coder
from netrelay.phy.detectors.base import Decision
from netrelay.phy.lanes import Lanes, Words


class ProbedFrame(NamedTuple):
    """A frame at a receiver, for a study to work on as it likes."""

    detect: Callable[[], Decision]
    coder: Coder | None
    symbols: Words  # the true data symbols
    information: Callable[[], Words]


class Probe(NamedTuple):
    """Takes the place of all detection: one reception goes to `see`, and relays must be genies."""

    node: str
    flow: str
    see: Callable[[ProbedFrame], None]


@dataclass(frozen=True)
class Context:
    """What a node reaches beyond itself. Receivers see `truth` only through a `Genie`."""

    system: System
    lanes: Lanes
    links: Mapping[Ends, Link]
    truth: Truth
    grants: Grants
    scorer: Scorer
    probe: Probe | None
    recorder: Recorder | None
