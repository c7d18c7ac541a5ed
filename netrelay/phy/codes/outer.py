"""The outer codes of the turbo receiver. Their bits are a mother code's, less the punctured."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrelay.phy.codes.bcjr import Trellis
from netrelay.phy.codes.interleaving import permutation
from netrelay.phy.codes.puncturing import Puncturing
from netrelay.phy.lanes import WIDTH, Floats, Words
from netrelay.phy.soft_bits import LIMIT

Places = NDArray[np.intp]


@dataclass(frozen=True)
class MotherCode:
    """A frame of a recursive encoder, before puncturing: `free_steps` inputs, and perhaps a tail.

    Its bits have places: first every input, then the parity bits step after step, and last one
    zero, from which padding is copied.
    """

    trellis: Trellis
    free_steps: int
    terminated: bool

    @property
    def steps(self) -> int:
        """With those of the tail."""
        return self.free_steps + self.trellis.memory * self.terminated

    @property
    def padding(self) -> int:
        """The place of the zero, which is also the number of bits before it."""
        return self.steps * (1 + self.trellis.n_parities)

    @property
    def places(self) -> Places:
        """[step, output], where output 0 is the input bit."""
        parities = np.arange(self.steps, self.padding).reshape(self.steps, -1)
        return np.column_stack([np.arange(self.steps), parities])

    def punctured(self, puncturing: Puncturing, sent: int) -> Places:
        """The places that a matrix keeps, and padding to make up `sent`."""
        kept = self.places.ravel()[puncturing.kept(self.steps)]
        return np.append(kept, np.full(sent - len(kept), self.padding))

    def encode(self, inputs: Words) -> Words:
        """From [tile, free step, lane] to [tile, place, lane]."""
        inputs = self.trellis.with_tail(inputs) if self.terminated else inputs
        zero = np.zeros_like(inputs[:, :1])
        return np.concatenate([inputs, self.trellis.parities(inputs), zero], axis=1)

    def decode(self, inputs: Floats, parities: Floats) -> tuple[Floats, Floats]:
        """One BCJR pass, as `Trellis.decode`."""
        return self.trellis.decode(inputs, parities, self.terminated)


class _Decoded(NamedTuple):
    input_extrinsic: Floats
    parity_extrinsic: Floats
    posterior: Floats  # of the information


class Outer(ABC):
    """A code with a soft-in, soft-out decoder. It sends its mother's places `kept`, in order."""

    def __init__(self, mother: MotherCode, kept: Places) -> None:
        self._mother, self._kept = mother, kept

    def encode(self, information: Words) -> Words:
        """The bits to send, punctured and interleaved. Both are [tile, bit, lane]."""
        return self._mother.encode(self._inputs(information)).take(self._kept, 1)

    def decode(self, llrs: Floats) -> tuple[Floats, Floats]:
        """From the sent bits' LLRs to their extrinsic ones, and the information's posteriors."""
        steps, padding = self._mother.steps, self._mother.padding
        given = np.zeros((len(llrs), padding + 1, WIDTH), np.float32)
        given[:, self._kept] = llrs
        inputs, parities, posterior = self._decode(given[:, :steps], given[:, steps:padding])
        surely_zero = np.full_like(given[:, padding:], LIMIT)
        extrinsic = np.concatenate([inputs, parities, surely_zero], axis=1)
        return extrinsic.take(self._kept, 1).clip(-LIMIT, LIMIT), posterior

    @abstractmethod
    def _inputs(self, information: Words) -> Words: ...

    @abstractmethod
    def _decode(self, inputs: Floats, parities: Floats) -> _Decoded: ...


class Plain(Outer):
    """The information enters the encoder once, and one BCJR pass decodes it.

    Without a matrix, the `sent` bits are all the information, the whole tail, and evenly spaced
    parity bits.
    """

    def __init__(
        self, mother: MotherCode, puncturing: Puncturing | None, sent: int, seed: int
    ) -> None:
        if puncturing:
            kept = mother.punctured(puncturing, sent)
        else:
            body, tail = np.split(mother.places, [mother.free_steps])
            parities, room = body[:, 1:].ravel(), sent - len(body) - tail.size
            spaced = parities[np.arange(room) * len(parities) // room]
            kept = np.concatenate([body[:, 0], spaced, tail.ravel()])
        super().__init__(mother, kept[permutation(seed, sent, "outer")])

    def _inputs(self, information: Words) -> Words:
        return information

    def _decode(self, inputs: Floats, parities: Floats) -> _Decoded:
        extrinsic, parity_extrinsic = self._mother.decode(inputs, parities)
        posterior = (inputs + extrinsic)[:, : self._mother.free_steps]
        return _Decoded(extrinsic, parity_extrinsic, posterior)


class SelfConcatenated(Outer):
    """The information and an interleaved copy enter one encoder in turn.

    Each bit thus has two steps, called twins. In each of `iterations` BCJR passes, a step's prior
    is all that its twin learnt in the pass before. Without a matrix, the `sent` bits are the whole
    tail and a random choice of the others.
    """

    def __init__(
        self,
        mother: MotherCode,
        puncturing: Puncturing | None,
        sent: int,
        seed: int,
        iterations: int,
    ) -> None:
        if puncturing:
            kept = mother.punctured(puncturing, sent)
        else:
            body, tail = np.split(mother.places, [mother.free_steps])
            chosen = permutation(seed, body.size, "puncturer")[: sent - tail.size]
            kept = np.append(np.sort(body, axis=None)[chosen], tail)
        if puncturing or mother.terminated:  # a random choice alone is already in random order
            kept = kept[permutation(seed, sent, "outer")]
        super().__init__(mother, kept)
        self._iterations = iterations
        self._copy = permutation(seed, mother.free_steps // 2, "copy")
        self._twin = np.arange(mother.steps)
        self._twin[1 : mother.free_steps : 2] = 2 * self._copy
        self._twin[2 * self._copy] = np.arange(1, mother.free_steps, 2)

    def _inputs(self, information: Words) -> Words:
        pairs = np.stack([information, information.take(self._copy, 1)], axis=2)
        return pairs.reshape(len(information), -1, WIDTH)

    def _from_twins(self, llrs: Floats) -> Floats:
        priors = llrs.take(self._twin, 1)
        priors[:, self._mother.free_steps :] = 0  # a step of the tail has no twin
        return priors

    def _decode(self, inputs: Floats, parities: Floats) -> _Decoded:
        extrinsic = np.zeros(inputs.shape, np.float32)
        for _ in range(self._iterations):
            priors = self._from_twins(inputs + extrinsic)
            extrinsic, parity_extrinsic = self._mother.decode(inputs + priors, parities)
        beyond_own = extrinsic + self._from_twins(inputs + extrinsic)
        posterior = (inputs + beyond_own)[:, : self._mother.free_steps : 2]
        return _Decoded(beyond_own, parity_extrinsic, posterior)
