"""Averages over random topologies, in which a whole topology is one trial."""

import time

import numpy as np

from netrelay.core.errors import InputError, Problem
from netrelay.engine.metrics.totals import Quantity, RateSums, Totals
from netrelay.engine.simulation import Simulation, Watch
from netrelay.kernels import simd
from netrelay.scenario.building import build_system
from netrelay.scenario.settings import PointSettings


class Topologies:
    """Runs a point as `Simulation` does, with the relays scattered afresh after `each` frames.

    Relays' own rates are left out, as routes differ.
    """

    def __init__(self, settings: PointSettings, stride: int | None, each: int) -> None:
        self._settings, self._stride, self._each = settings, stride, each

    def run(self, first_frame: int, frames: int, deadline: float, watch: Watch | None) -> Totals:
        """As `Simulation.run`, but `watch` is told the frames of the topology under way."""
        totals = Totals()
        for topology in range(first_frame // self._each, (first_frame + frames) // self._each):
            if (trial := self._trial(topology, watch)) is None:
                break
            totals += trial
            if time.time() >= deadline:
                break
        return totals

    def _trial(self, topology: int, watch: Watch | None) -> Totals | None:
        """None, if `watch` cut it short."""
        try:
            system = build_system(self._settings, topology)
        except InputError as error:
            prefix = f"in random topology {topology}, "
            raise InputError(
                *(Problem(prefix + p.message, p.key) for p in error.problems)
            ) from None
        simulation = Simulation(system, self._stride, min(system.batching.frames, self._each))
        found = simulation.run(topology * self._each, self._each, watch=watch)
        if found.frames < self._each:
            return None
        ends, sums = system.plan.destinations, {}
        metrics = {metric.name: metric for metric in system.metrics}
        for (node, name, scale), own in found.sums.items():
            if node in (None, *ends) and name in metrics:
                # A metric's scale may depend on the route, so take one that no route exceeds.
                common = metrics[name].ceiling(
                    (system.modulation.ideal_rate or system.modulation.bits) * len(ends)
                )
                total = RateSums(*(row.sum() for row in own))
                rate = scale / common * total.hits / max(total.chances, 1e-300)
                sums[Quantity(node, name, common)] = trial = np.zeros_like(own)
                column = topology % simd.N_GROUPS
                trial[:, column] = RateSums(rate, rate * rate, rate > 0, 1, 1, rate)
        return Totals(self._each, sums, frames_per_trial=self._each, means=found.means)
