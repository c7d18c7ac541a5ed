"""Drawing a batch from a proposal, and weighing its frames."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netrelay.engine.sampling.proposal import PLAIN_SHARE, BiasedVariable, Kind, Proposal
from netrelay.engine.system import System
from netrelay.kernels import simd
from netrelay.phy.lanes import WIDTH, Doubles, Floats, Lanes, aligned_zeros
from netrelay.phy.streams import Stream


def biased_variables(system: System) -> list[BiasedVariable]:
    """Of the links that can cause an error at a destination."""
    variables: dict[tuple[Any, ...], BiasedVariable] = {}
    for branch, node in system.critical_hearings:
        sender, air = branch.send.node, system.air
        nodes = (min(sender, node), max(sender, node))
        indices: dict[Kind, tuple[int, ...]] = {}
        if air is None:
            antennas = (0, branch.antenna) if sender < node else (branch.antenna, 0)
            indices["fade"] = (*antennas, branch.phase)
        elif not air.waveforms:
            indices["along"] = (branch.phase,)
            indices |= {} if air.fingers else {"across": (branch.phase,)}
        if air and air.model:
            indices["cluster"] = ()
        if system.network.path_loss.per_frame_db:
            indices["shadow"] = ()
        snr = system.links.received_power(sender, node) * (air.pulses if air else 1)
        ends = frozenset({node} & {*system.plan.destinations})
        for kind, index in indices.items():
            variable = BiasedVariable(
                kind,
                nodes,
                index,
                snr,
                ends,
                1 - system.links.spec(*nodes).channel.line_of_sight_power,
            )
            known = variables.get(variable[:3], variable)
            variables[variable[:3]] = variable._replace(
                snr=min(snr, known.snr), ends=ends | known.ends
            )
    return [variables[key] for key in sorted(variables)]


class Setting(NamedTuple):
    """One term's slot and value in each frame, [tile, lane]. The value is 0 where there is none."""

    slots: NDArray[np.int_]
    values: Floats


class Handle:
    """A link's hold on a knob. The link fills `features`, [2, tile, slot, lane]."""

    def __init__(self, features: Floats) -> None:
        self.features = features
        self.settings: list[Setting] = []

    def per_frame(self) -> Floats:
        return self.settings[0].values

    def per_slot(self) -> Floats:
        slots = np.arange(self.features.shape[2])[:, None]
        return np.asarray(sum((s[:, None] == slots) * v[:, None] for s, v in self.settings))

    def note_frame(self, gaussians: Floats) -> None:
        self.features[0], self.features[1] = gaussians[:, None], 1


class MixtureSampler:
    def __init__(self, system: System, lanes: Lanes, proposal: Proposal) -> None:
        self.variables, self._length = biased_variables(system), system.frame_length
        shape = 2 * len(self.variables), lanes.tiles, self._length, WIDTH
        self.features: Floats = aligned_zeros(shape, np.float32)
        self._handles = [
            Handle(self.features[2 * i : 2 * i + 2]) for i in range(len(self.variables))
        ]
        self._stream = Stream(lanes, system.seed, "tilt")
        self._words = lanes.per_frame(2, dtype=np.uint32)
        self.use(proposal)

    def use(self, proposal: Proposal) -> None:
        self._likelihood = Likelihood(proposal, self.variables)
        shares = [(1 - PLAIN_SHARE) * part.share for part in proposal.parts]
        self._edges = np.cumsum(shares) * 2**32
        self._tables = [_table(proposal, variable) for variable in range(len(self.variables))]

    def handle(
        self, kind: Kind, nodes: tuple[str, str], index: tuple[int, ...] = ()
    ) -> Handle | None:
        pairs = zip(self.variables, self._handles, strict=True)
        return next(
            (handle for variable, handle in pairs if variable[:3] == (kind, nodes, index)), None
        )

    def start(self, first_frame: int) -> None:
        simd.draw_symbols(self._stream.start(first_frame), 32, 0, self._words)
        parts = np.searchsorted(self._edges, self._words[:, 0], side="right")
        instants = self._words[:, 1].astype(np.int64) * self._length >> 32
        for handle, table in zip(self._handles, self._tables, strict=True):
            handle.settings = [Setting(instants + lags[parts], own[parts]) for lags, own in table]

    def weights(self) -> Doubles:
        """Once the batch has run, [tile, lane]."""
        return 1 / self._likelihood.ratio(self.features)


def _table(proposal: Proposal, variable: int) -> list[tuple[NDArray[np.int_], Floats]]:
    """For a knob's first term, its second...: the lag and value by part, the plain one last."""
    own = [[term for term in part.terms if term.variable == variable] for part in proposal.parts]
    lags = np.zeros((max([1, *map(len, own)]), len(own) + 1), int)
    values = np.zeros(lags.shape, np.float32)
    for part, terms in enumerate(own):
        for number, term in enumerate(terms):
            lags[number, part], values[number, part] = term.lag, term.value
    return list(zip(lags, values, strict=True))


class Likelihood:
    def __init__(self, proposal: Proposal, variables: Sequence[BiasedVariable]) -> None:
        self._rows = proposal.rows(variables)
        self._shares = np.array([(1 - PLAIN_SHARE) * part.share for part in proposal.parts])

    def ratio(self, features: Floats) -> Doubles:
        """Of the proposal's density to the true one, for [feature, tile, slot, lane]."""
        _, tiles, length, _ = features.shape
        sums, scratch = (np.empty((rows, WIDTH), np.float32) for rows in (tiles, length))
        logs = np.log(self._shares / length).astype(np.float32)
        simd.sum_likelihoods(features, logs, self._rows, scratch, sums)
        return np.asarray(PLAIN_SHARE + sums.astype(float))
