"""Channel codes in plain NumPy."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import override

from netrelay.core.errors import shown
from netrelay.phy.codes import base
from netrelay.phy.detectors.base import Decision
from netrelay.phy.lanes import Doubles, Floats, Lanes, Words, by_frame, by_tile
from netrelay.phy.soft_bits import labels_of, max_log_llrs, symbols_of
from netrelay.scenario.plugins.blame import Method


class Code(base.CorrectingCode):
    """A code over each frame. Set `soft_decisions = True` for a decoder that weighs its bits."""

    takes_llrs = True
    soft_decisions: ClassVar[bool] = False

    @abstractmethod
    def message_bits(self, channel_bits: int) -> int:
        """How many information bits fit in a frame that holds `channel_bits`."""

    @abstractmethod
    def encode(self, message: NDArray[np.int64]) -> ArrayLike:
        """Coded bits [frame, bit] from the information's. Zeros fill the rest of the frame."""

    @abstractmethod
    def decode(self, llrs: Doubles) -> ArrayLike:
        """The information [frame, bit], from ln P(0) / P(1) of each bit that `encode` gave.

        Without `soft_decisions`, that is 1 for a bit decided as 0, and -1 for one decided as 1.
        """

    @property
    @override
    def needs_soft(self) -> bool:
        return self.soft_decisions

    @override
    def information_bits(self, channel_bits: int) -> int:
        method = Method("code", self, "message_bits")
        count = method(channel_bits)
        if not isinstance(count, int | np.integer) or count >= channel_bits:
            raise method.fault(
                f"must return a whole number under {channel_bits}, not {shown(count)}"
            )
        return int(count)

    @override
    def coder(self, lanes: Lanes, seed: int, pilots: int, bits: int) -> base.Coder:
        return _Coder(self, lanes, pilots, bits)


class _Coder(base.Coder):
    def __init__(self, code: Code, lanes: Lanes, pilots: int, bits: int) -> None:
        self._encode, self._decode = Method("code", code, "encode"), Method("code", code, "decode")
        self._frames, self._pilots, self._bits = lanes.frames, pilots, bits
        self._is_soft, self._room = code.soft_decisions, (lanes.stride - pilots) * bits
        self._count = code.information_bits(self._room)
        self._information: Words = lanes.per_frame(self._count, dtype=np.uint32)
        answer = self._encode(np.zeros((lanes.frames, self._count), np.int64))
        self._length = self._encode.array(
            answer, "bits", {"[frame, bit]": (lanes.frames, -1)}
        ).shape[1]
        if self._length > self._room:
            cause = f"gave {self._length} bits, and a frame holds {self._room}"
            raise self._encode.fault(f"{cause}; have message_bits return less")

    @override
    def encode(self, information: Words, out: Words) -> None:
        answer = self._encode(by_frame(information).astype(np.int64))
        shape = {"[frame, bit]": (self._frames, self._length)}
        signs = np.ones((self._frames, self._room), np.float32)
        signs[:, : self._length] -= 2 * self._encode.array(answer, "bits", shape)
        out[:, : self._pilots] = 0
        out[:, self._pilots :] = symbols_of(by_tile(signs), self._bits)

    @override
    def decode(self, decisions: Words, soft: Floats | None) -> Words:
        if not self._is_soft:
            labels = labels_of(decisions[:, self._pilots :], self._bits)
            return self._decoded(1 - 2 * labels.astype(np.float32))
        assert soft is not None, "a detector gives a decision variable or LLRs"
        angles = 2 * np.pi * np.arange(2**self._bits)[:, None, None, None] / 2**self._bits
        z = soft[:, self._pilots :]
        return self._decoded(
            max_log_llrs(np.cos(angles) * z[:, :, 0] + np.sin(angles) * z[:, :, 1])
        )

    @override
    def decode_from(self, decision: Decision) -> Words:
        if self._is_soft and decision.llrs is not None:
            return self._decoded(decision.llrs)
        return super().decode_from(decision)

    def _decoded(self, llrs: Floats) -> Words:
        answer = self._decode(by_frame(llrs)[:, : self._length].astype(float))
        shape = {"[frame, bit]": (self._frames, self._count)}
        self._information[:] = by_tile(self._decode.array(answer, "bits", shape))
        return self._information
