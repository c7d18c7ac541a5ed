"""Time limits on frames so long that one batch outlasts them."""

import itertools
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from types import SimpleNamespace

import pytest
from running import counted, counts, system_of

import netrelay
from netrelay.campaign import point_run, remote, tasks, time_limit, workers
from netrelay.engine.simulation import Simulation


@pytest.mark.parametrize("by_position", [False, True])
@pytest.mark.parametrize(("until", "kept"), [(5, 0), (20, 16), (47, 32)])
def test_an_abandoned_batch_leaves_no_trace_in_the_totals(until, kept, by_position):
    system, seen = system_of(snr_db=5, report={"ber_by_position": by_position}), []

    def watch(frames):
        seen.append(frames)
        return frames < until

    cut = Simulation(system, 4, 16).run(7, 64, watch=watch)
    assert cut.frames == kept
    assert counts(cut) == counts(Simulation(system).run(7, kept))
    assert seen == sorted(seen) and until <= seen[-1] < until + 1


@pytest.fixture
def clock(monkeypatch):
    """A second passes whenever a worker looks at its limit, as if each phase took that long."""
    now = SimpleNamespace(seconds=0)

    def tick():
        now.seconds += 1
        return now.seconds

    monkeypatch.setattr(time_limit, "time", SimpleNamespace(monotonic=tick))
    monkeypatch.setattr(point_run, "time", SimpleNamespace(monotonic=lambda: now.seconds))
    return now


def limited(seconds, **scenario):
    return {**scenario, "stop": {"precision": 0, "max_symbols": 1e12, "max_seconds": seconds}}


LONG = {"frame": {"symbols": 3000}}  # in strides of 100, a batch has about 30 x 2 phases
FIELD = LONG | {
    "network": {"relays": 1, "layout": {"type": "random", "frames_per_topology": 16}},
}


@pytest.mark.parametrize("scenario", [LONG, FIELD], ids=["batch", "topology"])
def test_the_limit_cuts_a_later_batch_short(clock, caplog, scenario):
    (point,) = counted(netrelay.simulate(limited(150, **scenario), workers=1, stride=100))
    assert point.stopped == "max_seconds" and not caplog.text
    assert 150 < clock.seconds < 156
    (same,) = netrelay.simulate(scenario, {"stop.frames": point.frames}, workers=1).points
    assert point.metrics == same.metrics


def test_a_first_batch_that_outlasts_the_limit_is_announced_early_and_finished(clock, caplog):
    announced = []
    caplog.handler.addFilter(lambda record: announced.append(clock.seconds) or True)
    (point,) = netrelay.simulate(limited(20, **LONG), workers=1, stride=100).points
    assert (point.stopped, point.frames) == ("max_seconds", system_of(**LONG).batching.frames)
    assert "one batch of frames takes roughly 60 s" in caplog.text
    assert announced[0] < 6


@pytest.mark.skipif(sys.platform != "linux", reason="workers inherit the clock by fork")
def test_a_worker_s_announcement_reaches_the_caller(clock, caplog, monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", "fork")
    scenario = LONG | {"stop": {"max_symbols": 1, "max_seconds": 20}}
    netrelay.simulate(scenario, workers=2, stride=100)
    assert "takes roughly 60 s" in caplog.text


def test_a_point_does_not_wait_for_a_worker_that_is_stuck(clock, monkeypatch):
    over, calls = Event(), itertools.count()

    def stuck_after_one(task, components):
        if task.spans[0].first:
            if next(calls):  # both threads are here, so the first task is done
                clock.seconds = 1e6
            over.wait(60)
            return []
        return tasks.run_task(task._replace(spans=task.spans[:1]))

    monkeypatch.setattr(remote, "run_task", stuck_after_one)
    with ThreadPoolExecutor(2) as executor:
        try:
            (point,) = netrelay.simulate(limited(1e5), cluster=executor).points
            assert point.stopped == "max_seconds" and point.frames == system_of().batching.frames
        finally:
            over.set()
