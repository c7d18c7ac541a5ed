"""Shorthands for running one point, shared by the tests."""

from dataclasses import replace

import numpy as np
from recording import BatchRecorder
from scipy.special import ndtri

import netrelay
from netrelay.engine.simulation import Simulation
from netrelay.scenario.building import build_system

# Each statistical comparison raises a false alarm with probability 1e-5.
Z = -ndtri(1e-5 / 2)


def system_of(**scenario):
    return build_system(netrelay.load(scenario).points[0].settings)


def run(frames, **scenario):
    return netrelay.simulate({**scenario, "stop": {"frames": frames}}, workers=1).points[0]


def recorded(frames=16, stride=None, **scenario):
    """The events of one batch, and its totals."""
    recorder = BatchRecorder()
    totals = Simulation(system_of(**scenario), stride, frames, recorder).run(0, frames)
    return recorder.events, totals


def samples_of(events, node, phase):
    """[frame, symbol] of what a node sent or received in a phase."""
    return np.hstack([e.samples for e in events if (e.node, e.phase) == (node, phase)])


def counts(totals):
    return {quantity: sums.tolist() for quantity, sums in totals.sums.items()}


def assert_agrees(estimate, expected, stderr=0.0, resolution=0.03):
    """Within Z standard errors, which must be at most `resolution` of the expected value."""
    assert estimate.stderr <= resolution * expected
    assert abs(estimate.value - expected) <= Z * np.hypot(estimate.stderr, stderr)


def assert_mean(per_frame, expected):
    """Values from independent frames have this mean."""
    stderr = np.std(per_frame) / np.sqrt(len(per_frame))
    assert abs(np.mean(per_frame) - expected) <= Z * stderr


def counted(results):
    """The points, less what may differ from run to run."""
    return [replace(point, cpu_seconds=0) for point in results.points]
