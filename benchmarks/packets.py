"""Packets in a collection tree: speed beside a plain SimPy script, growth with size, and memory."""

import itertools
import json
import math
import random
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any, cast

import numpy as np
import timing
from scipy import stats
from with_simpy import SleepingTrial, Tree, Trial

import netrelay
from netrelay.engine.simulation import Simulation
from netrelay.engine.system import System
from netrelay.network.packet_plan import PacketPlan
from netrelay.report.points import PointResult
from netrelay.scenario.building import build_system

Scenario = dict[str, Any]

_LOAD = 0.6  # the share of its turns that the busiest node would need if no packet were lost
_SIGNALS: dict[str, Scenario] = {
    "Ideal codes": {},
    "DBPSK": {"modulation": "DBPSK", "frame": {"bytes": 32}},
}
_DOPPLERS = {"Ideal codes": [0.05], "DBPSK": [1e-4, 1e-3]}
# Everything is allocated once every link has been used, and whole trials would take minutes.
_PEAK = """
import json, sys, netrelay
from netrelay.engine.simulation import Simulation
from netrelay.scenario.building import build_system
netrelay.simulate({"stop": {"frames": 16}}, workers=1)
system = build_system(netrelay.load(json.loads(sys.argv[1])).points[0].settings)
simulation, slots = Simulation(system), iter(range(60, -1, -1))
simulation.run(0, simulation.batch_frames, watch=lambda _: next(slots) > 0)
simulation.nodes.scorer.totals(0, simulation.batch_frames)
print(1024 * int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]))
"""


def system_of(scenario: Scenario) -> System:
    return build_system(netrelay.load(scenario).points[0].settings)


def collection_tree(nodes: int, access: str = "tdma", parts: Scenario | None = None) -> Scenario:
    """Sensors on a square grid around the gateway, each of which can reach its four neighbours.

    A hop has a mean SNR of 15 dB, and the gain falls with the fourth power of distance.
    """
    spots = sorted(itertools.product(range(-9, 10), repeat=2), key=lambda spot: math.hypot(*spot))
    sites = {f"S{n}": {"role": "source", "position": list(spots[n])} for n in range(1, nodes)}
    sites["D"] = {"role": "destination", "position": [0, 0]}
    rule = {"type": "aloha", "probability": 0.1} if access == "aloha" else access
    scenario = {
        "snr_db": 15,
        "modulation": {"type": "gaussian", "rate": 2},
        "channel": "block",
        "network": {"nodes": sites, "path_loss": {"exponent": 4}},
        "protocol": {"type": "store-and-forward", "access": rule, "min_gain_db": -1},
    } | (parts or {})
    queueing = system_of(scenario).queueing
    carried = Counter(node for own in queueing.sources for node in queueing.route_of(own)[:-1])
    interval = max(carried.values()) / queueing.access.most_turns(queueing.cycle) / _LOAD
    return scenario | {"traffic": {"type": "random", "interval_slots": interval}}


def tree_of(scenario: Scenario) -> Tree:
    """The script is handed the routes and the slot plan, and works out the gains itself."""
    queueing, sites = system_of(scenario).queueing, scenario["network"]["nodes"]
    access = scenario["protocol"]["access"]
    return Tree(
        parents={hop.sender: hop.listener for hop in queueing.hops},
        snrs={
            (a, b): 10**1.5 / math.dist(sites[a]["position"], sites[b]["position"]) ** 4
            for a, b in itertools.permutations(sites, 2)
        },
        threshold=2**2 - 1,
        interval=scenario["traffic"]["interval_slots"],
        buffer=queueing.buffer,
        attempts=queueing.attempts or 0,
        counted=queueing.counted,
        turns={hop.sender: turn for turn, hops in enumerate(queueing.cycle) for hop in hops},
        probability=None if access == "tdma" else access["probability"],
    )


def slot_rate(scenario: Scenario) -> float:
    """Slots of warm-up and counting in a CPU second, from the scenario to the intervals."""
    system = system_of(scenario)
    trials, began = system.batching.frames, time.process_time()
    netrelay.simulate(scenario | {"stop": {"frames": trials}}, workers=1)
    return trials * system.queueing.counted.stop / (time.process_time() - began)


def script_rate(script: type[Trial], tree: Tree, done: list[Trial], trials: int) -> float:
    """The same of a script, whose trials are added to `done`."""
    began = time.process_time()
    for _ in range(trials):
        done.append(script(tree, random.Random(f"{script.__name__} {len(done)}")))
        done[-1].run()
    return trials * tree.counted.stop / (time.process_time() - began)


def _ratio(hits: list[int], chances: list[int]) -> tuple[float, float]:
    """With its standard error over the trials."""
    x, y = np.array(hits), np.array(chances)
    ratio = x.sum() / y.sum()
    return ratio, np.std(x - ratio * y, ddof=1) / math.sqrt(len(x)) / y.mean()


def assert_agreement(point: PointResult, done: list[Trial]) -> None:
    made, delivered, latency = zip(*((t.made, t.delivered, t.latency) for t in done), strict=True)
    ratios = {"delivery_ratio": (delivered, made), "latency_slots": (latency, delivered)}
    for name, sums in ratios.items():
        (value, stderr), ours = _ratio(*map(list, sums)), point.metrics[name]
        z = (ours.value - value) / math.hypot(stderr, ours.stderr)
        both = f"{value:.5g} ± {stderr:.2g}, netrelay {ours.value:.5g} ± {ours.stderr:.2g}"
        print(f"    {name}: {both}, z = {z:+.1f}", flush=True)
        assert abs(z) < 4


def beside_scripts(access: str, rounds: int) -> None:
    scenario = collection_tree(10, access)
    tree, trials = tree_of(scenario), {Trial: 40, SleepingTrial: 200}
    done = {script: list[Trial]() for script in trials}
    jobs = [partial(script_rate, script, tree, done[script], n) for script, n in trials.items()]
    rates = np.array([[slot_rate(scenario), *(job() for job in jobs)] for _ in range(rounds)])
    print(f"Ten nodes by {access}: {np.median(rates[:, 0]):.3g} slots a CPU second")
    point = netrelay.simulate(scenario | {"stop": {"frames": 2048}}, workers=1).points[0]
    for script, own in zip(trials, rates.T[1:], strict=True):
        least, median, most = np.percentile(rates[:, 0] / own, [0, 50, 100])
        ratio = f"{median:.1f} times ({least:.1f} to {most:.1f})"
        print(f"  {ratio} SimPy's {script.__name__}, at {np.median(own):.3g}")
        assert_agreement(point, done[script])


def slot_cost(scenario: Scenario, slots: range = range(48, 96)) -> float:
    """CPU seconds for a slot of a trial, in a full batch that is left once these slots are over."""
    system, times = system_of(scenario), list[float]()

    def watch(_: float) -> bool:
        times.append(time.process_time())
        return len(times) <= slots.stop

    Simulation(system).run(0, system.batching.frames, watch=watch)
    return (times[slots.stop] - times[slots.start]) / len(slots) / system.batching.frames


def growth(label: str, tree: Callable[[int], Scenario], rounds: int) -> None:
    scenarios = {str(nodes): tree(nodes) for nodes in (10, 50)}
    costs = timing.medians({n: partial(slot_cost, own) for n, own in scenarios.items()}, rounds)
    print(f"{label}: 50 nodes take {costs['50'] / costs['10']:.1f} times as long a slot as 10")
    for nodes, scenario in scenarios.items():
        system = system_of(scenario)
        plan = cast(PacketPlan, system.plan)
        kept = f"{len(system.queueing.cycle)} slots a round, {len(plan.all_paths)} links"
        left_out = f"{sum(map(len, plan.ignored.values()))} interferers left out"
        if powers := [sum(own.values()) for own in plan.ignored.values()]:
            left_out += f", at most {10 * math.log10(max(powers)):.1f} dB over a listener's noise"
        print(f"  {nodes}: {1e9 * costs[nodes]:.0f} ns, {kept}, {left_out}", flush=True)


def coverage(seeds: int = 500) -> None:
    """Arrivals at a and successes at s give a geometric latency, of mean (1 - a) / (s - a)."""
    a, s = 0.3, math.exp(-(10**-0.4))
    queue = {
        "snr_db": 4,
        "modulation": {"type": "gaussian", "rate": 1},
        "channel": "block",
        "network": {"relays": 0},
        "protocol": {"type": "store-and-forward", "attempts": "unlimited", "buffer": 64},
        "traffic": {"type": "random", "interval_slots": 1 / a},
        "stop": {"frames": 64},
    }
    points = netrelay.simulate(queue, {"seed": list(range(seeds))}, workers=1).points
    law = stats.geom((s - a) / (1 - a))
    exact = {f"latency_p{percent}_slots": law.ppf(percent / 100) for percent in (95, 99)}
    print(f"One queue: the share of {seeds} seeds whose interval holds the exact value")
    for name, value in ({"latency_slots": law.mean()} | exact).items():
        held = [own.metrics[name].low <= value <= own.metrics[name].high for own in points]
        print(f"  {name}: {np.mean(held):.1%}", flush=True)


def memory(label: str, scenario: Scenario) -> None:
    """Of a fresh process, with a full batch."""
    batching = system_of(scenario).batching
    command = [sys.executable, "-c", _PEAK, json.dumps(scenario)]
    peak = int(subprocess.run(command, capture_output=True, check=True).stdout) / 1e6
    expected = 8 * batching.held_samples * batching.frames / 1e6
    batch = f"{batching.frames} trials were expected to add {expected:.0f}"
    print(f"  {label:36} {peak:4.0f} MB; {batch}", flush=True)


def report(rounds: int) -> None:
    for access in "tdma", "aloha":
        beside_scripts(access, rounds)
    coverage()
    for access, (name, parts) in itertools.product(("tdma", "aloha"), _SIGNALS.items()):
        tree = partial(collection_tree, access=access, parts=parts)
        growth(f"{name} by {access}", tree, min(rounds, 3))
    print("Peak memory of a worker with 50 nodes")
    for access, (name, parts) in itertools.product(("tdma", "aloha"), _SIGNALS.items()):
        for doppler in None, *_DOPPLERS[name]:
            channel = {"channel": {"doppler": doppler} if doppler else "block"}
            label = f"{name} by {access}, Doppler {doppler}"
            memory(label, collection_tree(50, access, parts | channel))
