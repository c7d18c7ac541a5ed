"""The soft-in, soft-out search of one frame's windows."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from typing_extensions import override

from netrelay.kernels import simd
from netrelay.phy.detectors.base import Branch, Decision, ReceivedSamples, Receiver, ReceiverSetup
from netrelay.phy.lanes import WIDTH, Doubles, Floats, Words, aligned_zeros
from netrelay.phy.soft_bits import LIMIT, llrs_of, soft_symbols, symbols_of

_HARD_LIMIT = 1e-3  # only signs matter, so a sphere search may prune nearly everything


class WindowSearch(NamedTuple):
    """What a search needs of `Msdd`'s settings: the samples in a window, and its `search`."""

    window: int
    method: str
    forgetting: Mapping[bool, tuple[float, float]]  # beta and mu, by whether a relay sends


@dataclass
class _Run:
    """Consecutive windows of one size. A frame ends in a shorter window if it must."""

    first: int  # sample
    size: int
    count: int
    unfiltered: Floats  # the forms from branches that need no filter
    mixture: Floats | None = None  # for joint detection, which takes `products` as its forms
    products: Floats | None = None

    def bits(self, per_symbol: int) -> slice:
        """The run's place among the frame's bits."""
        return slice(
            self.first * per_symbol, (self.first + self.count * (self.size - 1)) * per_symbol
        )


class _Filtered(NamedTuple):
    """One stream's antennas, which pass through the interference filter."""

    samples: Floats  # [antenna, ...]
    branch: Branch
    weight: Floats


def _covariance(branch: Branch, size: int) -> Doubles:
    """Of the fading across a window, [sample, sample]."""
    lags = np.arange(float(size))
    return branch.correlation(lags[:, None] - lags)


def _inverse(branch: Branch, size: int) -> Floats:
    """The inverse covariance of a window's samples with the symbols taken out, [sample, sample]."""
    signal = branch.power * _covariance(branch, size)
    noise = max(branch.noise, 1e-12 * branch.power)  # beyond that float64 cannot invert it
    return np.linalg.inv(signal + noise * np.eye(size)).astype(np.float32)


def _joint_mixture(setup: ReceiverSetup, size: int) -> Floats:
    """A Gaussian for each sequence of the interferer's symbols relative to the wanted ones."""
    branch, order = setup.branches[0], setup.modulation.order
    covariance, rows = _covariance(branch, size), []
    for steps in itertools.product(range(order), repeat=size - 1):
        relative = np.exp(2j * np.pi * np.array([0, *steps]) / order)
        gains = branch.power + (branch.noise - 1) * np.outer(relative, relative.conj())
        total = gains * covariance + max(1, 1e-12 * (branch.power + branch.noise)) * np.eye(size)
        lower = np.linalg.inv(total)[np.tril_indices(size)]
        log_weight = -len(setup.branches) * np.linalg.slogdet(total)[1]
        rows.append([*np.stack([lower.real, lower.imag], axis=1).ravel(), log_weight])
    return np.array(rows, np.float32)


class FrameSearch:
    """The soft-in, soft-out detector of one batch of frames. Call it once for each iteration.

    The samples are reduced once to a quadratic form for each window. LLRs are ln P(0) / P(1), as
    [tile, bit, lane], and are held within `limit`. Callers see those of the data bits alone;
    inside, training bits have theirs too.
    """

    def __init__(
        self, setup: ReceiverSetup, search: WindowSearch, heard: ReceivedSamples, limit: float
    ) -> None:
        self._setup, self._search, self._limit = setup, search, limit
        self._bits, self._tiles = setup.modulation.bits, setup.lanes.tiles
        increments, step = heard.stride.count - 1, search.window - 1
        whole, left_over = divmod(increments, step)
        spans = [(0, search.window, whole), (whole * step, left_over + 1, int(left_over > 0))]
        self._runs = [
            _Run(first, size, count, self._forms(size, count))
            for first, size, count in spans
            if count
        ]
        self._filtered: list[_Filtered] = []
        self._add_branches(heard)
        self._priors: Floats = setup.lanes.per_frame(increments * self._bits)
        self._data: slice | np.ndarray[tuple[int], np.dtype[np.intp]] = slice(None)
        if training := setup.training:
            bits = ((training.places[1:, None] - 1) * self._bits + np.arange(self._bits)).ravel()
            known, self._data = np.split(bits, [training.symbols * self._bits])
            sequence = training.sequence(setup.flows, self._bits)[None, :, None]
            self._priors[:, known] = llrs_of(sequence, self._bits)
        self._extrinsic: Floats | None = None
        self.totals: list[Floats] = []  # of the last exhaustive pass: [tile, window, lane]

    def _forms(self, size: int, count: int) -> Floats:
        return self._setup.lanes.per_frame(count, size * (size + 1) // 2, 2)

    def _add_branches(self, heard: ReceivedSamples) -> None:
        setup, samples = self._setup, _without_known(heard, self._setup)
        index = 0
        for _, copies in itertools.groupby(setup.branches, lambda b: (b.stream, b.time)):
            branch, *others = copies
            antennas = samples[index : index + 1 + len(others)]
            weight = np.ones((self._tiles, WIDTH), np.float32)
            for mask in heard.present.get(index), heard.genie.active(index):
                if mask is not None:  # the receiver is told of a silent frame
                    weight *= mask[:, -1] != 0
            # It is told of a silent interferer too.
            spoken = heard.genie.disturbed(index)
            self._disturbed = np.ones_like(weight, bool) if spoken is None else spoken[:, -1] != 0
            index += len(antennas)
            if setup.interference == "filter" and others and branch.noise > 1:
                self._filtered.append(_Filtered(antennas, replace(branch, noise=1), weight))
                continue
            for run in self._runs:
                clean, noisy = (_inverse(b, run.size) for b in (replace(branch, noise=1), branch))
                parts = [(noisy, weight * self._disturbed, run.unfiltered)]
                if setup.interference == "joint" and branch.noise > 1:
                    run.mixture = _joint_mixture(setup, run.size)
                    run.products = self._forms(run.size, run.count)
                    parts = [(np.ones_like(clean), weight, run.products)]
                if spoken is not None:
                    parts.append((clean, weight * ~self._disturbed, run.unfiltered))
                for antenna, part in itertools.product(antennas, parts):
                    simd.add_window_forms(antenna, run.first, *part)

    def __call__(self, priors: Floats | None) -> Floats:
        """The data bits' extrinsic LLRs, given their prior LLRs, or None at the first pass."""
        self._priors[:, self._data] = 0 if priors is None else priors
        guide = self._guide() if self._filtered and self._extrinsic is not None else None
        self._extrinsic = np.empty_like(self._priors)
        states = [self._fresh_state(len(stream.samples)) for stream in self._filtered]
        self.totals = []
        for run in self._runs:
            self._search_run(run, states, guide, self._extrinsic)
        return np.ascontiguousarray(self._extrinsic[:, self._data])

    def _guide(self) -> Floats:
        """What the filter learns from: the last pass's output or the priors, whichever is surer."""
        assert self._extrinsic is not None
        own, given = self._extrinsic[:, self._data], self._priors[:, self._data]
        sureness = [np.square(np.tanh(r / 2)).mean(axis=1, keepdims=True) for r in (own, given)]
        guide = self._priors.copy()
        guide[:, self._data] = np.where(sureness[0] > sureness[1], own, given)
        return guide

    def _fresh_state(self, antennas: int) -> Floats:
        """A filter that weighs the antennas alike, laid out as `filter_windows` keeps it."""
        state: Floats = self._setup.lanes.per_frame((antennas + 1) ** 2, 2)
        state[:, : 2 * antennas, 0] = antennas**-0.5  # the taps and the correlation
        state[:, 2 * antennas, 0] = 1  # the output power
        state[:, 2 * antennas + 1 :: antennas + 1, 0] = 100  # the covariance's diagonal
        return state

    def _search_run(
        self, run: _Run, states: list[Floats], guide: Floats | None, extrinsic: Floats
    ) -> None:
        bits, span = self._bits, run.bits(self._bits)
        priors = np.ascontiguousarray(self._priors[:, span])
        found, totals = np.empty_like(priors), self._setup.lanes.per_frame(run.count)
        forms = run.unfiltered.copy() if self._filtered else run.unfiltered
        inverses = [_inverse(stream.branch, run.size) for stream in self._filtered]
        sphere = self._search.method == "sphere" and run.mixture is None
        exact = self._search.method == "exact" and self._limit == LIMIT
        scratch = aligned_zeros(
            (2, 1 if sphere else 2 ** (bits * (run.size - 1)), WIDTH), np.float32
        )

        def filter_windows(llrs: Floats, begin: int, end: int, update: bool, output: bool) -> None:
            for stream, inverse, state in zip(self._filtered, inverses, states, strict=True):
                beta, mu = self._search.forgetting[stream.branch.relayed]
                task = inverse, stream.weight, begin, end, update, output, state, forms
                simd.filter_windows(stream.samples, run.first, llrs, bits, beta, mu, *task)

        def search(begin: int, end: int) -> None:
            if sphere:
                simd.search_spheres(forms, priors, run.size, bits, self._limit, begin, end, found)
            else:
                task = exact, self._limit, begin, end, scratch, found, totals
                simd.search_windows(forms, None, priors, run.size, bits, *task)

        if guide is not None:
            filter_windows(guide, 0, run.count, update=True, output=True)
        if guide is not None or not self._filtered:
            search(0, run.count)
        else:  # with nothing yet to learn from, each window is filtered as the last one taught
            learned, step = self._priors.copy(), bits * (run.size - 1)
            learned[:, : span.start] += extrinsic[:, : span.start]
            for window in range(run.count):
                filter_windows(learned, window, window + 1, update=False, output=True)
                search(window, window + 1)
                own = slice(window * step, (window + 1) * step)
                learned[:, span][:, own] += found[:, own]
                filter_windows(learned, window, window + 1, update=True, output=False)
        if run.products is not None:
            outputs = np.empty_like(found), np.empty_like(totals)
            task = exact, self._limit, 0, run.count, scratch, *outputs
            simd.search_windows(run.products, run.mixture, priors, run.size, bits, *task)
            for plain, joint in zip((found, totals), outputs, strict=True):
                np.copyto(plain, joint, where=self._disturbed[:, None])
        extrinsic[:, span] = found
        self.totals.append(totals)


def _without_known(heard: ReceivedSamples, setup: ReceiverSetup) -> Floats:
    """The samples, with what network coding added to each increment taken out."""
    if heard.known is None:
        return heard.samples
    order = setup.modulation.order
    angles = 2 * np.pi * (heard.known.cumsum(axis=2) % order) / order
    turned = (heard.samples[:, :, :, 0] + 1j * heard.samples[:, :, :, 1]) * np.exp(-1j * angles)
    return np.stack([turned.real, turned.imag], axis=3).astype(np.float32)


class WindowReceiver(Receiver):
    """Detects whole frames by one `FrameSearch`, and hands that on for a decoder to call again."""

    def __init__(self, setup: ReceiverSetup, search: WindowSearch) -> None:
        self._setup, self._search = setup, search

    @override
    def start(self) -> None:
        pass

    @override
    def detect(self, heard: ReceivedSamples, commit: bool = True) -> Decision:
        setup, bits, pilots = self._setup, self._setup.modulation.bits, heard.stride.pilots
        is_soft = setup.soft or setup.interference != "noise"
        search = FrameSearch(setup, self._search, heard, LIMIT if is_soft else _HARD_LIMIT)
        llrs = search(None)
        symbols: Words = setup.lanes.per_frame(heard.stride.count, dtype=np.uint32)
        symbols[:, pilots:] = symbols_of(llrs, bits)
        soft = soft_symbols(llrs, bits, pilots) if setup.soft and bits <= 2 else None
        return Decision(symbols, soft, {}, llrs, search)
