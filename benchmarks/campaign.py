"""What the coordinator costs: for each point of a long sweep, and for each task of a cluster."""

import tempfile
import time
from concurrent.futures import Future
from contextlib import closing
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from command import run_together
from timing import REFERENCE_JOB, cpu_rate, fixed_length

import netrelay
from netrelay.campaign.pool import Pool
from netrelay.campaign.runner import Campaign
from netrelay.campaign.store.store import Store
from netrelay.campaign.tasks import Reply, Span, Task, run_task


def _sweep(points: int) -> dict[str, Any]:
    """Points that cost next to nothing to simulate."""
    seeds = {"from": 1, "to": points // 100}
    axes = {"snr_db": {"from": 0.3, "to": 30, "step": 0.3}, "seed": seeds}
    return {"network": {"relays": 1}, "sweep": axes, "stop": {"frames": 16}}


class _Instant(Pool):
    """A thousand workers that answer at once, with the sums of a real task."""

    workers = 1000
    tasks = 0
    reply_of_one: Any = None

    def _start(self, task: Task) -> Future[Reply]:
        self.reply_of_one = self.reply_of_one or run_task(task._replace(spans=[Span(0, 10**5)]))
        piece, future = self.reply_of_one[0], Future[Reply]()
        totals = [replace(piece.totals, frames=span.frames) for span in task.spans]
        pairs = zip(task.spans, totals, strict=True)
        future.set_result([piece._replace(first=span.first, totals=own) for span, own in pairs])
        self.tasks += 1
        return future


def _own_cost() -> None:
    symbols, pool = 2e12, _Instant()
    points = netrelay.load(REFERENCE_JOB | {"stop": {"precision": 1e-9, "max_symbols": symbols}})
    with tempfile.TemporaryDirectory() as folder, closing(Store(Path(folder, "s"))) as store:
        began = time.perf_counter()
        list(Campaign(pool, store=store).finishing(points.points, points.data))
        each = (time.perf_counter() - began) / pool.tasks
        size = Path(folder, "s").stat().st_size / pool.tasks
    work = symbols / pool.tasks / cpu_rate(REFERENCE_JOB)
    print(f"A task of {work:.1f} s costs the coordinator {each * 1e3:.2f} ms and {size:.0f} bytes")


def _dask_cost(tasks: int = 600) -> None:
    from distributed import Client
    from distributed.deploy.subprocess import SubprocessCluster

    def cpu_seconds(where: Any) -> tuple[float, float]:
        began = time.process_time(), client.run_on_scheduler(time.process_time)
        netrelay.simulate(scenario, cluster=where, workers=2)
        return time.process_time() - began[0], client.run_on_scheduler(time.process_time) - began[1]

    scenario = netrelay.load(_sweep(tasks))
    options = {"threads_per_worker": 1, "dashboard_address": "127.0.0.1:0", "host": "127.0.0.1"}
    with SubprocessCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        netrelay.simulate(fixed_length(REFERENCE_JOB, 1e7), cluster=client)
        (ours, theirs), (local, _) = cpu_seconds(client), cpu_seconds(None)
    added, scheduler = (1e3 * seconds / tasks for seconds in (ours - local, theirs))
    print(
        f"Dask adds {added:.1f} ms to the coordinator, and its scheduler takes {scheduler:.1f} ms"
    )


def report() -> None:
    print("netrelay simulate on one core, from reading the file to writing the results")
    for points in 1000, 10_000:
        seconds, megabytes = run_together(_sweep(points), 1, 1)
        print(f"  {points:6} points: {seconds / points * 1e3:.1f} ms each, {megabytes:.0f} MB")
    _own_cost()
    if find_spec("distributed"):
        _dask_cost()
