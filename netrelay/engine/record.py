"""What a simulation tells its recorder. Without one, it pays nothing."""

from collections.abc import Mapping
from typing import NamedTuple

from netrelay.engine.air.link import Link
from netrelay.engine.clock import Phase
from netrelay.engine.links import Ends
from netrelay.network.plan import FlowReception
from netrelay.network.send import Signal
from netrelay.phy.detectors.base import Decision, PredictedReference, ReceivedSamples
from netrelay.phy.lanes import Words


class Verdict(NamedTuple):
    """A receiver's decision on a stride, and all that led to it."""

    reception: FlowReception
    heard: ReceivedSamples
    predicted_reference: PredictedReference
    decision: Decision
    is_data: bool  # False on a UWB route, where the symbols are still encoded
    wrong_information: Words | None  # after decoding, if this node decodes


class Recorder:
    """Arrays hold the whole batch, and are overwritten once the call returns."""

    def note_send(
        self, signal: Signal, symbols: Words, active: Words | None, wanted: Words | None
    ) -> None:
        """A signal is made, just before it first goes on the air."""

    def note(self, phase: Phase, links: Mapping[Ends, Link]) -> None:
        """A phase has ended, and its listeners have their samples."""

    def note_ack(self, after: Phase, node: str, acknowledged: Words) -> None:
        """A node has judged what it has heard so far."""

    def note_verdict(self, verdict: Verdict) -> None:
        """A node has decided a flow."""
