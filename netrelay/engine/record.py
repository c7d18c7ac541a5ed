"""What a simulation tells its recorder. Without one, it pays nothing."""

import math
from typing import Literal, NamedTuple

from netrelay.engine.clock import Phase
from netrelay.engine.medium import Medium
from netrelay.network.access.routes import Hop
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


PacketEventKind = Literal[
    "made", "queued", "overflowed", "given up", "delivered", "sent", "unheard", "lost", "decoded"
]


class PacketEvent(NamedTuple):
    """Something that happens to one packet, which its `source` and the slot `made` name.

    On a `hop`, it is `sent` as the phase opens. By the phase's end it is `decoded` or `lost`, or
    `unheard` if the listener was sending. Queues change once the acknowledgement is over.
    """

    kind: PacketEventKind
    trial: int  # its place in the batch
    slot: int
    time: float
    node: str  # in whose queue the packet is, or would be
    source: str
    made: int
    hop: Hop | None
    sinr: float | None = None  # on which an ideal code's verdict rests, with any earlier copies


class Recorder:
    """Arrays hold the whole batch, and are overwritten once the call returns."""

    packet_trials: float = math.inf  # how many of a batch's first trials `note_packet` is told of

    def note_send(
        self, signal: Signal, symbols: Words, active: Words | None, wanted: Words | None
    ) -> None:
        """A signal is made, just before it first goes on the air."""

    def note(self, phase: Phase, medium: Medium) -> None:
        """A phase has ended, and its listeners have their samples."""

    def note_ack(self, after: Phase, node: str, acknowledged: Words) -> None:
        """A node has judged what it has heard so far."""

    def note_verdict(self, verdict: Verdict) -> None:
        """A node has decided a flow."""

    def note_packet(self, event: PacketEvent) -> None:
        """Something has happened to a packet."""
