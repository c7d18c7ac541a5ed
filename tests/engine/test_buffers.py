"""Buffers may take hundreds of megabytes, so they cannot wait for the garbage collector."""

import gc
import tracemalloc

import numpy as np
import pytest

import netrelay
from netrelay.engine.simulation import Simulation
from netrelay.scenario.building import build_system


@pytest.fixture
def array_bytes():
    """What NumPy holds, with the collector off."""
    of_numpy = [tracemalloc.DomainFilter(True, np.lib.tracemalloc_domain)]
    gc.disable()
    tracemalloc.start()
    yield lambda: sum(t.size for t in tracemalloc.take_snapshot().filter_traces(of_numpy).traces)
    tracemalloc.stop()
    gc.enable()


@pytest.mark.parametrize("name", ["one-way", "two-way", "gdm", "uwb-coded", "lesson-successive"])
def test_buffers_go_with_their_simulation(name, array_bytes):
    system = build_system(netrelay.load(name).points[-1].settings)
    Simulation(system, batch_frames=16).run(0, 16)  # fills the caches of tables
    before = array_bytes()
    simulation = Simulation(system, batch_frames=16)
    simulation.run(0, 16)
    assert array_bytes() > before
    del simulation
    assert array_bytes() == before
