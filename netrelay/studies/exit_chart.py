"""EXIT charts and non-coherent capacity, from what a node receives in the engine."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, cast

import numpy as np
from scipy.special import roots_hermitenorm, stdtrit

from netrelay.core.errors import InputError, suggest
from netrelay.engine.nodes.context import Probe, ProbedFrame
from netrelay.engine.simulation import Simulation
from netrelay.kernels import simd
from netrelay.phy.codes.iterative import TurboCoder
from netrelay.phy.detectors.windows import FrameSearch
from netrelay.phy.lanes import WIDTH, Doubles, Floats, Lanes, Words
from netrelay.phy.relays.detect import GenieRelay
from netrelay.phy.soft_bits import LIMIT, labels_of
from netrelay.phy.streams import Stream
from netrelay.report.curves import Reading
from netrelay.report.information import Capacity, ExitChart
from netrelay.scenario.building import build_system
from netrelay.scenario.loading import Point

PRIORS = tuple(step / 10 for step in range(11))
_LEAST_BITS = 400_000


def _reading(per_frame: list[Doubles]) -> Reading:
    values = np.concatenate(per_frame, axis=None)
    mean, stderr = float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values))
    margin = -float(stdtrit(len(values) - 1, 0.025)) * stderr
    return Reading(mean, stderr, mean - margin, mean + margin)


def _information(llrs: Floats, bits: Words) -> Doubles:
    """Of each frame. Overconfident LLRs lower it, even below zero."""
    losses = np.logaddexp(0, np.where(bits, llrs, -llrs)).mean(axis=1, dtype=float)
    return np.asarray(1 - losses / math.log(2))


def _spread(information: float) -> float:
    """The deviation of consistent Gaussian LLRs that carry this much."""
    from scipy.optimize import brentq  # slow to import, and every command imports this file

    nodes, weights = roots_hermitenorm(120)

    def carried(sigma: float) -> float:
        loss = weights @ np.logaddexp(0, -sigma * (sigma / 2 + nodes)) / weights.sum()
        return float(1 - loss / math.log(2))

    return float(brentq(lambda sigma: carried(sigma) - information, 0, 30)) if information else 0.0


def _priors(bits: Words, information: float, seed: int, first_frame: int) -> Floats:
    signs = 1 - 2 * bits.astype(np.float32)
    if information >= 1:
        return LIMIT * signs
    lanes, sigma = Lanes(len(bits), 1), _spread(information)
    draws = lanes.per_frame(-(-bits.shape[1] // 2), 2)
    simd.draw_normals(Stream(lanes, seed, "priors").start(first_frame), draws)
    noise = draws.reshape(len(bits), -1, WIDTH)[:, : bits.shape[1]] * math.sqrt(2)
    return np.asarray(sigma * (sigma / 2 * signs + noise), np.float32)


def _watch(
    point: Point, node: str | None, see: Callable[[ProbedFrame, int], None], **changes: Any
) -> None:
    """Show `see` the middle frame of each trial at a node, with every relay a genie."""
    if not point.settings.detector.takes_priors:
        raise InputError("detector: this needs soft output for given priors; use msdd")
    detector = point.settings.detector.model_copy(update=changes)
    system = build_system(
        point.settings.model_copy(update={"detector": detector, "sampling": "plain"})
    )
    if system.carries_packets:
        raise InputError("protocol: queues make the branches vary; use direct for a single hop")
    rules = {
        name: rule if not rule.regenerates else GenieRelay() for name, rule in system.rules.items()
    }
    node = system.plan.destinations[0] if node is None else node
    if not (flows := [flow for name, flow in system.plan.receptions if name == node]):
        listeners = dict.fromkeys(name for name, _ in system.plan.receptions)
        raise InputError(f"node: '{node}' receives nothing; {suggest(node, listeners)}")
    if system.plan.schedule.has_acks:
        raise InputError("protocol: acknowledgements make the branches vary; use a fixed schedule")
    bits = system.data_symbols * system.modulation.bits
    wanted = max(min(-(-_LEAST_BITS // bits), 2**14), point.settings.stop.frames or 0, 16)
    batch = min(system.batching.frames, 16 * -(-wanted // 16))
    firsts: Iterator[int] = iter(range(0, wanted, batch))
    probe = Probe(node, flows[len(flows) // 2], lambda probed: see(probed, next(firsts)))
    Simulation(replace(system, rules=rules), None, batch, probe=probe).run(0, wanted)


def exit_chart_of(point: Point, node: str | None, priors: list[float]) -> ExitChart:
    """The extrinsic information that a node's stages return, for priors of so many bits.

    Priors are consistent Gaussian LLRs. Information is 1 - E log2(1 + exp(-x L)), where x is +1
    for a 0 and -1 for a 1. `node` is by default the destination.
    """
    inner: list[list[Doubles]] = [[] for _ in priors]
    outer: list[list[Doubles]] = [[] for _ in priors]
    paths: list[list[tuple[float, float]]] = []

    def see(probed: ProbedFrame, first_frame: int) -> None:
        coder = cast(TurboCoder, probed.coder) if probed.coder and probed.coder.iterates else None
        bits = labels_of(probed.symbols, point.settings.modulation.bits)
        bits = coder.outer.encode(probed.information()) if coder else bits
        for index, information in enumerate(priors):
            given = _priors(bits, information, point.settings.seed, first_frame)
            decision = probed.detect()
            assert decision.search is not None
            stage = coder.inner_stages(decision) if coder else decision.search
            inner[index].append(_information(stage(given), bits))
            if coder:
                outer[index].append(_information(coder.outer.decode(given)[0], bits))
        if coder:
            steps = coder.iterations(probed.detect())
            paths.append(
                [(_information(a, bits).mean(), _information(b, bits).mean()) for a, b, _ in steps]
            )

    _watch(point, node, see)
    trajectory = [(a, b) for a, b in np.mean(paths, axis=0).tolist()] if paths else []
    curves = [[_reading(values) for values in side if values] for side in (inner, outer)]
    return ExitChart(point.curve, point.params, priors, curves[0], curves[1], trajectory)


def capacity_of(point: Point, node: str | None) -> Capacity:
    """The information between a window's increments and its samples, in bits per symbol.

    It is log2 M plus the mean of log2 P(true sequence | samples) over the increments, from an exact
    search with no filter. `node` is by default the destination.
    """
    per_frame, bits = [], point.settings.modulation.bits

    def see(probed: ProbedFrame, first_frame: int) -> None:
        search = cast(FrameSearch, probed.detect().search)
        everything = search.totals
        # Priors this strong leave only the true sequence in each window's total.
        search(1e30 * (1 - 2 * labels_of(probed.symbols, bits).astype(np.float32)))
        pairs = zip(search.totals, everything, strict=True)
        surprise = sum((true - whole).sum(axis=1, dtype=float) for true, whole in pairs)
        per_frame.append(bits + np.asarray(surprise) / math.log(2) / probed.symbols.shape[1])

    joint = getattr(point.settings.detector, "relay_interference", "") == "joint"
    methods = {"interference": "noise", "relay_interference": "joint" if joint else "noise"}
    _watch(point, node, see, search="exact", **methods)
    return Capacity(point.curve, point.params, _reading(per_frame))
