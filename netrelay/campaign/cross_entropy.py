"""Fitting a proposal to the frames that had errors.

The cross-entropy method (Rubinstein, "Optimization of computer simulation models with rare events",
1997) takes the proposal under which those frames are most likely, each counted by its errors and
its weight. For a mixture, expectation and maximisation steps find it.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from netrelay.engine.sampling.proposal import BiasedVariable, Part, Proposal, Term
from netrelay.phy.lanes import Doubles, Floats

_REACH = 5  # the greatest lag
_LAGS = 2 * _REACH + 1
_LEAST_SHARE = 0.002
_WIDENING = 1.3  # of a fade's variance: a proposal too narrow costs far more than one too wide
_MILD = 0.02  # a fade's variance
_LEAST_GAIN = 0.08  # in nats, for a term to be worth keeping


def mixed(*weighted: tuple[float, Proposal]) -> Proposal:
    """One proposal from several, each given as (weight, proposal). Its shares sum to 1."""
    parts = [Part(w * part.share, part.terms) for w, own in weighted for part in own.parts]
    total = sum(part.share for part in parts)
    return Proposal([Part(part.share / total, part.terms) for part in parts])


def merged(proposal: Proposal) -> Proposal:
    """The proposal with each part that nearly repeats a larger one folded into that one.

    Every part costs time in every frame.
    """
    kept: list[Part] = []
    for part in sorted(proposal.parts, key=lambda part: -part.share):
        twin = next((i for i, own in enumerate(kept) if _are_alike(own.terms, part.terms)), None)
        if twin is None:
            kept.append(part)
        else:
            kept[twin] = Part(kept[twin].share + part.share, kept[twin].terms)
    return Proposal(kept)


def _are_alike(own: Sequence[Term], other: Sequence[Term]) -> bool:
    return len(own) == len(other) and all(
        (a.variable, a.lag - own[0].lag) == (b.variable, b.lag - other[0].lag)
        and 0.7 < a.value / b.value < 1.4
        for a, b in zip(own, other, strict=True)
    )


def loosened(proposal: Proposal, variables: Sequence[BiasedVariable]) -> Proposal:
    """A copy with mild fades left to chance, and deep ones drawn with three times the variance.

    Errors that a tight proposal misses would otherwise weigh very much.
    """
    parts = []
    for share, terms in proposal.parts:
        deep = [t for t in terms if variables[t.variable].kind != "fade" or t.value < _MILD]
        wide = [
            t._replace(value=3 * t.value) if variables[t.variable].kind == "fade" else t
            for t in deep
        ]
        parts.append(Part(share, wide))
    return merged(Proposal(parts))


def first_guess(variables: Sequence[BiasedVariable], ratio: float) -> Proposal:
    """Each link alone, and all together, in fades that deepen by `ratio` down to the noise."""
    ends = sorted({end for variable in variables for end in variable.ends})
    fades = (terms for end in ends for terms in _fade_guesses(variables, ratio, end))
    guesses = [*fades, *_shift_guesses(variables)]
    distinct = dict.fromkeys(_one_a_process(terms, variables) for terms in guesses if terms)
    return Proposal([Part(1 / len(distinct), terms) for terms in distinct])


def _one_a_process(terms: Iterable[Term], variables: Sequence[BiasedVariable]) -> tuple[Term, ...]:
    """Of the terms on one fading process, the first stays."""
    kept: dict[object, Term] = {}
    for term in terms:
        kept.setdefault(variables[term.variable].process or term, term)
    return tuple(sorted(kept.values()))


def _fade_guesses(
    variables: Sequence[BiasedVariable], ratio: float, end: str
) -> Iterator[list[Term]]:
    fades = {index: variable for index, variable in enumerate(variables) if variable.kind == "fade"}
    floors = {index: min(max(2 / max(fade.snr, 1), 1e-8), 0.5) for index, fade in fades.items()}
    last = [index for index, variable in fades.items() if end in variable.ends]
    shadows = [
        Term(i, 0, -0.7) for i, variable in enumerate(variables) if variable.kind == "shadow"
    ]
    for step in range(1, 2 + int(-math.log(min(floors.values(), default=ratio), ratio))):
        depth = {index: max(ratio**-step, floor) for index, floor in floors.items()}
        yield [Term(i, 0, depth[i]) for i in last] + shadows
        for index in fades:
            # A relay's mistake, or a missed symbol, does its harm in the slots that follow.
            others = [Term(i, 2, max(0.3, floors[i])) for i in last if i != index]
            yield [Term(index, 0, depth[index]), *others]
        for index in (index for index in last if len(last) > 1):
            # One branch is left, and every other relay is wrong.
            yield [Term(i, 0, depth[i]) for i in fades if i == index or i not in last]


def _shift_guesses(variables: Sequence[BiasedVariable]) -> Iterator[list[Term]]:
    if any(variable.kind == "fade" for variable in variables):
        return
    for nodes, loss in itertools.product(
        dict.fromkeys(variable.nodes for variable in variables), (0, 1, 2, 3)
    ):
        own = {
            variable.kind: index
            for index, variable in enumerate(variables)
            if variable.nodes == nodes
        }
        weak = [Term(i, 0, -loss) for kind, i in own.items() if loss and variables[i].spans_frame]
        yield weak
        for shift in (1.5, 3, 4.5) if "along" in own else ():
            yield [*weak, Term(own["along"], 0, -shift)]
            if "across" in own:
                both = [Term(own["along"], lag, -shift / 2) for lag in (-1, 0)]
                yield [*weak, *both, Term(own["across"], 0, -shift / 2)]


class Fit:
    """Fits proposals to one sample of frames with errors.

    `features` are [frame, feature, slot], and `masses`, [frame], the frames' errors times weights.
    """

    def __init__(
        self, variables: Sequence[BiasedVariable], features: Floats, masses: Doubles
    ) -> None:
        self._variables, self._masses = variables, masses / masses.sum()
        self._frames, _, self._length = features.shape
        # A last feature of ones says which lags are inside the frame.
        padded = np.concatenate([features, np.ones_like(features[:, :1])], axis=1)
        padded = np.pad(padded, [(0, 0), (0, 0), (_REACH, _REACH)])
        windows = sliding_window_view(padded, _LAGS, axis=2).transpose(0, 2, 1, 3)
        self._windows = windows.reshape(self._frames * self._length, -1)

    def improved(self, proposal: Proposal) -> Proposal:
        """The proposal after one step of expectation and maximisation.

        Each frame's mass is divided among the parts and instants by how likely each is to have made
        it. A part then gets that share of the mass, and the terms that fit its mean features.
        """
        forms = np.zeros((len(proposal.parts), 2 * len(self._variables) + 1, _LAGS), np.float32)
        for part, feature, lag, slope, offset in proposal.rows(self._variables).tolist():
            forms[int(part), int(feature), int(lag) + _REACH] += slope
            forms[int(part), -1, int(lag) + _REACH] += offset
        forms[:, -1, _REACH] += np.log([part.share for part in proposal.parts])
        logs = (self._windows @ forms.reshape(len(forms), -1).T).reshape(self._frames, -1)
        logs -= logs.max(axis=1, keepdims=True)
        responsibility = np.exp(np.maximum(logs, -30, out=logs), out=logs)
        responsibility *= (self._masses / responsibility.sum(axis=1)).astype(np.float32)[:, None]
        by_frame = responsibility.reshape(self._frames, self._length, -1).sum(axis=1, dtype=float)
        by_instant = responsibility.reshape(len(self._windows), -1)  # [frame and slot, part]
        sums = (by_instant.T @ self._windows).reshape(forms.shape)
        parts = []
        for own, frames in zip(sums.astype(float), by_frame.T, strict=True):
            if (share := frames.sum()) > _LEAST_SHARE:
                gains = dict(self._terms(own / share, share**2 / (frames @ frames)))
                best_first = sorted(gains, key=lambda term: -gains[term])
                parts.append(Part(share, _one_a_process(best_first, self._variables)))
        return mixed((1, Proposal(parts)))

    def _terms(self, means: Doubles, frames: float) -> Iterator[tuple[Term, float]]:
        """Each with its gain, from the features' means at each lag over about this many frames."""
        inside, least = np.maximum(means[-1], 1e-9), _LEAST_GAIN + 1.5 / frames
        for index, variable in enumerate(self._variables):
            first, second = means[2 * index : 2 * index + 2]
            if variable.kind == "fade":
                variance = np.maximum(first / inside, 1e-10)
                gain = second - inside * (1 + np.log(variance / variable.scattered))
                if gain[lag := int(gain.argmax())] > least:
                    wider = float(variance[lag]) * (_WIDENING + 2 / frames)
                    yield Term(index, lag - _REACH, min(wider, 4)), gain[lag]
            else:
                shift = first / np.maximum(second, 1e-9)
                for lag in [_REACH] if variable.spans_frame else range(_LAGS):
                    if shift[lag] * first[lag] > least:
                        yield Term(index, lag - _REACH, float(shift[lag])), shift[lag] * first[lag]
