"""Schedulers that give a phase to one of several senders."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import Annotated, Literal

import numpy as np
from pydantic import Field
from typing_extensions import override

from netrelay.core.component import Number
from netrelay.network.graph import natural_order
from netrelay.network.schedulers.base import Arbiter, Buffers, Scheduler, holds_frame
from netrelay.network.send import Send
from netrelay.phy.channels.base import Channel
from netrelay.phy.channels.reader import ChannelReader
from netrelay.phy.lanes import TRUE, Floats, Lanes, Words
from netrelay.phy.streams import Draws

SelectionRule = Literal["max-min", "partial", "reactive", "best-snr"]
Correlation = Annotated[Number, Field(ge=0, le=1)]


class BestRelay(Scheduler):
    r"""Gives the phase to the relay with the best links in this frame.

    With the SNRs :math:`\gamma_1` into a relay and :math:`\gamma_2` out of it, each a mean over the
    frame, the rules take the largest :math:`\min(\gamma_1, \gamma_2)` (`max-min`), :math:`\gamma_1`
    (`partial`), :math:`\gamma_2` among the relays that have the frame (`reactive`), or
    :math:`\gamma_1 \gamma_2 / (\gamma_1 + \gamma_2 + 1)` (`best-snr`).
    """

    name = "best-relay"
    formulas = "best-relay"
    exclusive = True
    rule: SelectionRule = "max-min"
    """What to make largest: the weaker hop, the first, the second among relays that have the
    frame, or the SNR through an amplifying relay."""
    csi_correlation: Correlation = 1
    """Between the complex gains by which it chooses and those that the data meets."""

    @property
    @override
    def grants_only_holders(self) -> bool:
        return self.rule == "reactive"

    @override
    def problems(self, channels: Iterable[Channel]) -> Iterator[str]:
        for channel in channels if self.csi_correlation < 1 else ():
            if not channel.has_outdated_gain:
                yield f"{channel.name} has no law for an outdated gain; use csi_correlation: 1"

    @override
    def arbiter(self, lanes: Lanes, draws: Draws) -> Arbiter:
        return _Selection(self)


class _Selection(Arbiter):
    def __init__(self, settings: BestRelay) -> None:
        self._rule, self._correlation = settings.rule, settings.csi_correlation

    @override
    def grant(
        self, phase: int, sends: Sequence[Send], channels: ChannelReader, buffers: Buffers
    ) -> Mapping[Send, Words]:
        # In order of name, so that the order of a file cannot settle a tie.
        sends = sorted(sends, key=lambda send: natural_order(send.node))
        merits = [self._merit(send, channels, buffers) for send in sends]
        best, granted = reduce(np.maximum, merits), {}
        undecided = best >= 0
        for send, merit in zip(sends, merits, strict=True):
            wins = undecided & (merit == best)
            granted[send], undecided = wins * TRUE, undecided & ~wins
        return granted

    def _merit(self, send: Send, channels: ChannelReader, buffers: Buffers) -> Floats:
        """[tile, 1, lane]; negative where the sender is not to be had. The weakest link counts."""

        def weakest(links: Iterable[tuple[str, str]]) -> Floats:
            snrs = [
                channels.snr(*ends, self._correlation).mean(axis=1, keepdims=True) for ends in links
            ]
            return np.asarray(reduce(np.minimum, snrs))

        outwards = [(send.node, listener) for listener in send.to]
        inwards = [
            (own, send.node) for flow in send.sends for own in buffers.senders_to(send.node, flow)
        ]
        if self._rule == "reactive" or not inwards:
            return np.where(holds_frame(send, buffers), weakest(outwards), np.float32(-1))
        if self._rule == "partial":
            return weakest(inwards)
        first, second = weakest(inwards), weakest(outwards)
        if self._rule == "max-min":
            return np.minimum(first, second)
        return np.asarray(first * (second / (first + second + 1)), np.float32)


class SourceRepeat(Scheduler):
    """Gives the phase to a relay that has the whole frame, and otherwise to the source."""

    name = "source-repeat"
    formulas = "source-repeat"
    exclusive = True

    @property
    @override
    def grants_only_holders(self) -> bool:
        return True

    @override
    def arbiter(self, lanes: Lanes, draws: Draws) -> Arbiter:
        return _FirstHolder()


class _FirstHolder(Arbiter):
    @override
    def grant(
        self, phase: int, sends: Sequence[Send], channels: ChannelReader, buffers: Buffers
    ) -> Mapping[Send, Words]:
        def relays_first(send: Send) -> tuple[bool, object]:
            is_source = not any(buffers.senders_to(send.node, flow) for flow in send.sends)
            return is_source, natural_order(send.node)

        granted: dict[Send, Words] = {}
        for send in sorted(sends, key=relays_first):
            granted[send] = reduce(
                lambda mask, taken: mask & ~taken, granted.values(), holds_frame(send, buffers)
            )
        return granted
