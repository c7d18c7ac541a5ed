"""What a scheduler sees, and what it answers for."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import reduce
from typing import ClassVar, Protocol

import numpy as np

from netrelay.core.component import Component
from netrelay.network.send import Send
from netrelay.phy.channels.base import Channel
from netrelay.phy.channels.reader import ChannelReader
from netrelay.phy.lanes import Lanes, Words
from netrelay.phy.streams import Draws


class Buffers(Protocol):
    """What the nodes have at the start of a phase. Masks are [tile, slot, lane]."""

    def holds(self, node: str, flow: str) -> Words:
        """Where a node has the flow to send: it is the source, or its relay rule lets it go."""

    def senders_to(self, node: str, flow: str) -> list[str]:
        """The nodes from which a node hears a flow; none if it is the source."""

    def acknowledged(self, send: Send) -> Words:
        """Where every node in a send's `unless_acked` is content with what it has heard."""


class Arbiter(ABC):
    """A scheduler's state, which it keeps for each lane."""

    def start(self) -> None:  # noqa: B027
        """Begin a batch of frames."""

    @abstractmethod
    def grant(
        self, phase: int, sends: Sequence[Send], channels: ChannelReader, buffers: Buffers
    ) -> Mapping[Send, Words]:
        """Where each of these sends goes ahead: [tile, slot, lane], or one slot for them all."""


class Scheduler(Component):
    """Decides, as each phase opens, in which frames its conditional sends go ahead.

    Deciding takes no time, and every node learns the outcome without error.
    """

    formulas: ClassVar[str | None] = None  # the textbook protocol that `analyze` may take it for
    whole_frames: ClassVar[bool] = True  # whether it decides for a frame, which is then a burst
    # If it grants at most one send of a phase in each frame, those sends do not interfere.
    exclusive: ClassVar[bool] = False

    @property
    def grants_only_holders(self) -> bool:
        """Whether a relay that it calls on has the whole frame, and so is never silent."""
        return False

    def problems(self, channels: Iterable[Channel]) -> Iterator[str]:
        """Why it cannot work on links with these channels, each reason with its cure."""
        return iter(())

    @abstractmethod
    def arbiter(self, lanes: Lanes, draws: Draws) -> Arbiter:
        """New state, for batches of this size."""


def holds_frame(send: Send, buffers: Buffers) -> Words:
    """Where a sender has every symbol of all that it is to send: [tile, 1, lane]."""
    masks = [np.bitwise_and.reduce(buffers.holds(send.node, flow), axis=1) for flow in send.sends]
    return np.asarray(reduce(np.bitwise_and, masks)[:, None])
