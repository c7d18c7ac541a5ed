"""Recursive systematic convolutional codes, and their soft-in, soft-out decoder."""

from collections.abc import Sequence

import numpy as np

from netrelay.kernels import simd
from netrelay.phy.lanes import WIDTH, Floats, Words, aligned_zeros
from netrelay.phy.soft_bits import LIMIT

_SPAN_METRICS = 4096  # state metrics kept between checkpoints, so that they stay in the cache


class Trellis:
    r"""A recursive encoder that starts in state 0, with its BCJR decoder.

    An input :math:`u_k` shifts :math:`w_k` into the register, and gives one parity bit for each
    polynomial :math:`g` of `forward`. With :math:`f` as `feedback`, and modulo 2,

    .. math:: w_k = u_k + \sum_{d \ge 1} f_d\, w_{k-d}, \qquad p_k = \sum_{d \ge 0} g_d\, w_{k-d}.

    Polynomials have the current bit on top. Inputs are [tile, step, lane], and parities are
    [tile, step * n_parities, lane], step after step. `exact` is log-MAP, and otherwise max-log.
    """

    def __init__(self, feedback: int, forward: int | Sequence[int], exact: bool = True) -> None:
        self._feedback, self._exact = feedback, exact
        self._forward = [forward] if isinstance(forward, int) else list(forward)
        self.memory, self.n_parities = feedback.bit_length() - 1, len(self._forward)
        self.edges = self._edges(self._forward)

    def _edges(self, forward: Sequence[int]) -> Words:
        """At 2 * state + input: the next state, above the parity bits."""
        edges = []
        for state in range(2**self.memory):  # the newest bit on top
            for bit in 0, 1:
                register = (bit ^ (state & self._feedback).bit_count() & 1) << self.memory | state
                edge = register >> 1
                for taps in forward:
                    edge = edge << 1 | (register & taps).bit_count() & 1
                edges.append(edge)
        return np.array(edges, np.uint32)

    def _tapped(self, inputs: Words, taps: int) -> Words:
        """The sum of these taps of the register, at every step."""
        out = np.empty_like(inputs, order="C")
        simd.encode_recursive(np.ascontiguousarray(inputs), self._edges([taps]), out)
        return out

    def parities(self, inputs: Words) -> Words:
        """The parity bits that these inputs give."""
        each = [self._tapped(inputs, taps) for taps in self._forward]
        return np.stack(each, axis=2).reshape(len(inputs), -1, WIDTH)

    def with_tail(self, inputs: Words) -> Words:
        """The inputs, and `memory` more that cancel the feedback and so end in state 0."""
        memory, steps = self.memory, inputs.shape[1]
        shifted_in = self._tapped(inputs, 1 << memory)
        history = np.pad(shifted_in, ((0, 0), (memory, memory), (0, 0)))[:, steps:]
        tail = np.zeros_like(history[:, :memory])
        for place in range(memory):  # the oldest bit of the register has place 0
            if self._feedback >> place & 1:
                tail ^= history[:, place : place + memory]
        return np.concatenate([inputs, tail], axis=1)

    def decode(
        self, inputs: Floats, parities: Floats, terminated: bool = False
    ) -> tuple[Floats, Floats]:
        """From the LLRs of the input and parity bits to their extrinsic LLRs, within `LIMIT`.

        A `terminated` frame ends in state 0, and any other in an unknown state.
        """
        states, steps = 2**self.memory, inputs.shape[1]
        span = min(_SPAN_METRICS // states, steps)
        checkpoints = aligned_zeros((-(-steps // span), states, WIDTH), np.float32)
        alphas = aligned_zeros((span + 1, states, WIDTH), np.float32)
        extrinsic = np.empty(inputs.shape, np.float32), np.empty(parities.shape, np.float32)
        llrs = np.ascontiguousarray(inputs), np.ascontiguousarray(parities)
        simd.decode_bcjr(
            *llrs, self.edges, terminated, self._exact, LIMIT, checkpoints, alphas, *extrinsic
        )
        return extrinsic
