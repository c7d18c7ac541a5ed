"""The tuning run that finds a point's proposal. It depends on the physics and the seed alone."""

import time
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np
from threadpoolctl import threadpool_limits

from netrelay.campaign.cross_entropy import Fit, first_guess, loosened, merged, mixed
from netrelay.engine.sampling.mixture import Likelihood, MixtureSampler
from netrelay.engine.sampling.proposal import Proposal
from netrelay.engine.sampling.variables import biased_variables
from netrelay.engine.simulation import Simulation
from netrelay.engine.system import System
from netrelay.phy.lanes import WIDTH, Doubles, Floats, by_frame, by_tile

MAX_VARIABLES = 24
MAX_FRAME_LENGTH = 2000
_FIRST_FRAME = 2**62  # beyond any that a point runs, so that tuning biases nothing
_ROUNDS = 5
_ROUND_SAMPLES = 2**26
_ROUND_SLOTS = 25_000  # of frames with errors, which a round collects
_STEPS = 4
_COST = 3  # of a weighted frame, in plain ones
_COMMON = 0.02  # a share of frames with errors above which plain sampling is as good
_LOOSE = 0.25
_SAFETY = 0.1  # the share of the first guess, for causes of errors that the rounds missed


class TuningRun(NamedTuple):
    """What a tuning run found, and the time that it took."""

    proposal: str  # as JSON; empty if plain sampling is as good
    gain: float  # the plain frames that a weighted one is worth
    cpu_seconds: float


class _Round(NamedTuple):
    proposal: Proposal
    frames: int
    features: Floats  # [frame, feature, slot], of the frames with errors
    errors: Doubles  # [frame, destination]


def run_tuning(system: System) -> TuningRun:
    """Find a proposal for importance sampling, by the cross-entropy method.

    Each round draws frames from the last proposal, and fits the next to those with errors. There is
    no proposal if errors are common, if its gain is under its cost, or if the system is too large.
    """
    began, variables = time.thread_time(), biased_variables(system)
    proposal, gain = None, 1.0
    if 0 < len(variables) <= MAX_VARIABLES and system.frame_length <= MAX_FRAME_LENGTH:
        # More threads would contend with other workers, and might round differently.
        with threadpool_limits(1):  # type: ignore[no-untyped-call]
            proposal, gain = _Search(system).result()
    return TuningRun(proposal.to_json() if proposal else "", gain, time.thread_time() - began)


def with_proposal(system: System, proposal: str) -> System:
    """The system that draws from a proposal given as JSON. An empty one leaves it as it is."""
    return replace(system, proposal=Proposal.from_json(proposal)) if proposal else system


class _Search:
    def __init__(self, system: System) -> None:
        self._system, self._variables = system, biased_variables(system)
        self._guess = first_guess(self._variables, 6)
        self._simulation = Simulation(replace(system, proposal=self._guess))
        self._rounds: list[_Round] = []
        self._next_frame = _FIRST_FRAME

    def result(self) -> tuple[Proposal | None, float]:
        proposal = learnt = self._guess
        safety = first_guess(self._variables, 30)
        for _ in range(_ROUNDS):
            self._run(proposal)
            features, masses = self._all_errors()
            if not len(masses):
                continue
            last = self._rounds[-1]
            if (self._weights(last) / last.frames).sum() > _COMMON:
                return None, 1.0
            fit = Fit(self._variables, features, masses)
            learnt = mixed((0.9, learnt), (0.1, safety))
            for _ in range(_STEPS):
                learnt = fit.improved(learnt)
            learnt = merged(learnt)
            loose = loosened(learnt, self._variables)
            proposal = mixed((1 - _LOOSE - _SAFETY, learnt), (_LOOSE, loose), (_SAFETY, safety))
        # Judged on fresh frames, as it would flatter itself on those that it was fitted to.
        last = self._run(proposal)
        if not len(last.errors):
            return None, 1.0
        weights, errors = self._weights(last), last.errors.sum(axis=1)
        mean = weights @ errors / last.frames
        plain, weighted = (w @ errors**2 / last.frames - mean**2 for w in (weights, weights**2))
        gain = float(plain / weighted)
        return (proposal, gain) if gain > _COST else (None, 1.0)

    def _run(self, proposal: Proposal) -> _Round:
        simulation, sampler = self._simulation, cast(MixtureSampler, self._simulation.sampler)
        sampler.use(proposal)
        wanted = int(np.clip(_ROUND_SLOTS / self._system.frame_length, 100, 2000))
        frames, features, errors = 0, list[Floats](), list[list[int]]()
        while (
            len(errors) < wanted
            and frames * self._system.batching.samples_per_frame < _ROUND_SAMPLES
        ):
            counts = simulation.bit_errors(self._next_frame).T
            bad = np.flatnonzero(counts.sum(axis=1))[: wanted - len(errors)]
            features.append(sampler.features[:, bad // WIDTH, :, bad % WIDTH])
            errors += counts[bad].tolist()
            frames += int(bad[-1]) + 1 if len(errors) == wanted else len(counts)
            self._next_frame += len(counts)
        self._rounds.append(_Round(proposal, frames, np.concatenate(features), np.array(errors)))
        return self._rounds[-1]

    def _ratios(self, proposal: Proposal, features: Floats) -> Doubles:
        """The proposal's density over the true one, [frame], for [frame, feature, slot]."""
        padded = np.pad(features, [(0, -len(features) % WIDTH), (0, 0), (0, 0)])
        tiles = np.ascontiguousarray(by_tile(padded).swapaxes(0, 1))
        return by_frame(Likelihood(proposal, self._variables).ratio(tiles))[: len(features)]

    def _weights(self, own: _Round) -> Doubles:
        return 1 / self._ratios(own.proposal, own.features) if len(own.errors) else np.zeros(0)

    def _all_errors(self) -> tuple[Floats, Doubles]:
        """Weighed as draws from the mixture of all rounds, so that no early stray dominates."""
        features = np.concatenate([own.features for own in self._rounds])
        errors = np.array([row for own in self._rounds for row in own.errors])
        if not len(errors):
            return features, errors
        ratios = sum(own.frames * self._ratios(own.proposal, features) for own in self._rounds)
        masses = errors / np.asarray(ratios)[:, None]
        # Destinations count alike, or one that was seldom seen at first would be forgotten.
        return features, (masses / np.maximum(masses.sum(axis=0), 1e-300)).sum(axis=1)
