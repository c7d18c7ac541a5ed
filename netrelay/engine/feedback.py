"""Acknowledgements: control messages that take no time, and that everyone hears without error."""

import numpy as np

from netrelay.engine.clock import Phase
from netrelay.engine.record import Recorder
from netrelay.network.plan import Ack
from netrelay.network.schedule import Signal
from netrelay.phy.lanes import Words


class Feedback:
    def __init__(self, recorder: Recorder | None) -> None:
        self._recorder = recorder
        self._acks: dict[Signal, dict[str, Words]] = {}

    def post(self, after: Phase, ack: Ack, acknowledged: Words) -> None:
        self._acks.setdefault(ack.signal, {})[ack.node] = acknowledged
        if self._recorder:
            self._recorder.note_ack(after, ack.node, acknowledged)

    def wanted(self, signal: Signal) -> Words | None:
        """Where a send of the current stride goes ahead; None for one that always does."""
        if signal.conditional_phase is None:
            return None
        first, *others = self._acks[signal].values()
        for other in others:
            first = first & other
        return np.invert(first)
