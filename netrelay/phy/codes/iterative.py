"""Three stages that exchange soft bits: detector, unity-rate precoder and outer code."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from netrelay.kernels import simd
from netrelay.phy.codes.base import Coder
from netrelay.phy.codes.bcjr import Trellis
from netrelay.phy.codes.interleaving import permutation
from netrelay.phy.codes.outer import Outer
from netrelay.phy.detectors.base import Decision
from netrelay.phy.lanes import Floats, Lanes, Words
from netrelay.phy.soft_bits import LIMIT


class Stages(NamedTuple):
    """The codes of a turbo receiver, and how often it goes round them."""

    outer: Outer
    precoder: Trellis | None  # its parity bits go on the air
    iterations: int  # the most passes through the outer decoder
    inner_iterations: int  # rounds between detector and precoder before each of those


class Iteration(NamedTuple):
    """The LLRs after one pass through the outer decoder, each [tile, bit, lane]."""

    inner: Floats  # extrinsic, of the outer code's bits, from the stages inside it
    outer: Floats  # extrinsic, of the same bits, from its own decoder
    posterior: Floats  # of the information


class TurboCoder(Coder):
    """Outer code, interleaver, precoder and another interleaver, decoded iteratively.

    Each stage takes the extrinsic LLRs of its neighbours as its priors. The detector joins in if
    it can search again with priors, as `msdd` can. After Li, Wang and Hanzo, "Differential
    interference suppression aided three-stage concatenated successive relaying", 2012.
    """

    iterates = True

    def __init__(self, stages: Stages, lanes: Lanes, seed: int, pilots: int, bits: int) -> None:
        self._stages, self._lanes, self._pilots, self._bits = stages, lanes, pilots, bits
        self.outer, self._precoder = stages.outer, stages.precoder
        # Bit i on the air is the precoder's bit order[i].
        self._order = permutation(seed, (lanes.stride - pilots) * bits, "inner")
        self._inverse = np.argsort(self._order)

    def encode(self, information: Words, out: Words) -> None:
        """Run the information through every stage, and write the symbols to `out`."""
        coded = self.outer.encode(information)
        coded = self._precoder.parities(coded) if self._precoder else coded
        simd.map_bits(coded, self._order, self._bits, self._pilots, out)

    def _first_llrs(self, decision: Decision) -> Floats:
        """What the detector found without priors, in the precoder's order."""
        if decision.llrs is not None:
            return decision.llrs.take(self._inverse, 1).clip(-LIMIT, LIMIT)
        llrs: Floats = self._lanes.per_frame(len(self._order))
        simd.demap_bits(
            decision.symbols, decision.soft, self._order, self._bits, self._pilots, llrs
        )
        return llrs.clip(-LIMIT, LIMIT, out=llrs)

    def inner_stages(self, decision: Decision) -> Callable[[Floats], Floats]:
        """Detector and precoder as one function, from the outer code's priors to extrinsic LLRs.

        Between calls it remembers what the precoder last fed back to the detector.
        """
        detected, precoder = self._first_llrs(decision), self._precoder
        rounds = self._stages.inner_iterations if precoder and decision.search else 1
        feedback: Floats | None = None

        def run(priors: Floats) -> Floats:
            nonlocal detected, feedback
            if precoder is None and (feedback is not None or priors.any()):
                feedback = priors
            for _ in range(rounds):
                if feedback is not None and decision.search:
                    detected = decision.search(feedback.take(self._order, 1)).take(self._inverse, 1)
                extrinsic, feedback = (
                    precoder.decode(priors, detected) if precoder else (detected, priors)
                )
            return extrinsic

        return run

    def iterations(self, decision: Decision) -> Iterator[Iteration]:
        """Every outer iteration in turn. There is one, if no inner stage can use a prior."""
        inner, priors = self.inner_stages(decision), self._lanes.per_frame(len(self._order))
        for _ in range(self._stages.iterations if self._precoder or decision.search else 1):
            extrinsic = inner(priors)
            priors, posterior = self.outer.decode(extrinsic)
            yield Iteration(extrinsic, priors, posterior)

    def decode_from(self, decision: Decision) -> Words:
        """Iterate until every frame is sure of its information, or the iterations run out.

        A frame is sure once it expects under 0.01 wrong bits, or under one and no decision has
        changed. It keeps its bits from then, whatever the other frames of its batch go on to need.
        """
        decoded, settled = None, np.zeros_like(decision.symbols[:, :1], bool)
        for _, _, posterior in self.iterations(decision):
            bits = posterior < 0
            doubts = np.exp(-np.minimum(np.abs(posterior), 60))
            expected_errors = doubts.sum(axis=1, keepdims=True, dtype=float)
            steady = decoded is not None and (bits == decoded).all(axis=1, keepdims=True)
            decoded = bits if decoded is None else np.where(settled, decoded, bits)
            settled |= (expected_errors < 0.01) | (steady & (expected_errors < 1))
            if settled.all():
                break
        return np.asarray(decoded, np.uint32)

    def decode(self, decisions: Words, soft: Floats | None) -> Words:
        """As `decode_from`, with a detector that does not join in."""
        return self.decode_from(Decision(decisions, soft, {}))
