import tracemalloc

import pytest
from running import counted

import netrelay
from netrelay.campaign import workers
from netrelay.campaign.stopping import MIN_BAD_FRAMES

SWEEP = {"sweep": {"snr_db": [10, 24, 30], "network.relays": [1, 2]}, "stop": {"max_symbols": 3e6}}
ERROR_FREE = {"snr_db": 40, "channel": "awgn"}


def outcome(**options):
    return counted(netrelay.simulate(SWEEP, **options))


def point(**scenario):
    return netrelay.simulate(scenario).points[0]


@pytest.fixture(scope="module")
def alone():
    return outcome(workers=1)


def test_workers_and_stride_change_no_result(alone):
    assert {point.stopped for point in alone} == {"precision", "max_symbols"}
    assert outcome(workers=2) == outcome(workers=3) == outcome(workers=2, stride=1) == alone


def test_spawned_workers_agree_with_forked_ones(monkeypatch, alone):
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    assert outcome(workers=2) == alone


def test_precision_is_reached_in_both_ber_and_ser():
    result = point(stop={"precision": 0.02})
    assert result.stopped == "precision"
    assert 0.012 < max(result.metrics[name].precision for name in ("ber", "ser")) <= 0.02


def test_a_loose_precision_still_waits_for_enough_bad_frames():
    assert point(snr_db=40, stop={"precision": 0.9}).metrics["ber"].events >= MIN_BAD_FRAMES


def test_an_error_free_point_ends_at_its_symbol_limit():
    result = point(**ERROR_FREE, stop={"max_symbols": 1_000_001})
    assert (result.stopped, result.frames, result.symbols) == ("max_symbols", 20_001, 1_000_050)


def test_a_time_limit_ends_a_point_that_nothing_else_would():
    result = point(**ERROR_FREE, stop={"max_symbols": 1e18, "max_seconds": 0.05})
    assert result.stopped == "max_seconds"
    assert result.frames > 0


def test_frames_overrides_the_other_limits():
    result = point(snr_db=0, stop={"frames": 9001, "max_symbols": 10, "max_seconds": 1e-6})
    assert (result.stopped, result.frames) == ("frames", 9001)


def test_progress_ends_with_every_point_done():
    seen = []
    results = netrelay.simulate(SWEEP, progress=seen.append)
    last = seen[-1]
    assert (last.points_done, last.points, last.seconds_left) == (6, 6, 0)
    assert last.symbols == sum(point.symbols for point in results.points)


def peak(symbols, frames):
    point(stop={"frames": 16})  # the first run of a process also imports
    tracemalloc.start()
    netrelay.simulate({"frame": {"symbols": symbols}, "stop": {"frames": frames}}, workers=1)
    _, most = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return most


def test_a_long_run_frees_its_first_batch_before_it_doubles_it():
    assert peak(50, 400_000) < 2 * peak(50, 20_000)


@pytest.mark.parametrize(
    ("short", "long"), [((50, 400_000), (50, 4_000_000)), ((50_000, 16), (500_000, 16))]
)
def test_memory_grows_with_neither_the_run_nor_the_frame(short, long):
    assert peak(*long) < 1.2 * peak(*short)
