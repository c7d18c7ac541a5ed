"""How long placement takes on all cores, and what idle nodes cost."""

import statistics
import time
from functools import partial
from typing import Any

from timing import cpu_rate, medians

import netrelay


def _one_way(snr_db: float) -> dict[str, Any]:
    nodes = {"S": {"position": [0, 0]}, "D": {"position": [1, 0]}}
    return {"snr_db": snr_db, "network": {"nodes": nodes}}


def report(rounds: int) -> None:
    began = time.monotonic()
    found = netrelay.place(_one_way(24), {"placement.grid": 41}, move="R1")
    assert found.map
    rates = [rate for *_, rate in found.map.cells()]
    print(
        f"A 41 by 41 map and the search: {time.monotonic() - began:.0f} s; median BER "
        f"{statistics.median(rate.value for rate in rates):.1e}, widest interval "
        f"{max(rate.precision for rate in rates):.1%}"
    )
    began = time.monotonic()
    best = netrelay.place(_one_way(15), move="R1,R2,R3").best
    print(f"Three relays: {time.monotonic() - began:.0f} s; BER {best.metrics['ber'].value:.1e}")

    protocol = {"type": "multi-hop", "route": "fewest-hops", "min_gain_db": 20}
    field = {"snr_db": 10, "protocol": protocol, "network": {"relays": 498, "layout": "random"}}
    used = netrelay.network_of(field).graph.nodes
    nodes = {name: {"position": used[name]["position"]} for name in used}
    jobs = {
        "field": partial(cpu_rate, field),
        "route": partial(cpu_rate, field | {"network": {"nodes": nodes}}),
    }
    rate = medians(jobs, rounds)
    share = rate["field"] / rate["route"]
    print(f"{len(nodes) - 1} hops through 500 nodes run at {share:.2f} of the route alone")
