"""One point's network as the page's map shows it."""

import math
from dataclasses import replace
from typing import Any

from netrelay.engine.system import System
from netrelay.network.geometry import Area
from netrelay.report.site_plan import SitePlan
from netrelay.scenario.building import build_system
from netrelay.scenario.loading import Scenario
from netrelay.tracing.layout import places
from netrelay.tracing.selection import choose

_MAX_LINKS = 400
_METRES_APART = 100  # the ends of a network in dBm that has no positions


def shown_point(scenario: Scenario, asked: int | None) -> int:
    """The number asked for, or else the middle of the curve in which most nodes take part."""
    points = scenario.points
    if asked is not None and asked < len(points):
        return asked
    curves = dict.fromkeys(point.curve for point in points)
    alone = (replace(scenario, points=[p for p in points if p.curve == own]) for own in curves)
    middles = [choose([own], ())[0].point for own in alone]
    fullest = max(middles, key=lambda point: len(build_system(point.settings).plan.nodes))
    return points.index(fullest)


def spots_of(system: System) -> dict[str, list[float]]:
    """Every node's position. Where none has one, a sketch whose ends are a 0 dB link apart."""
    network = system.network
    given = {name: network.position(name) for name in network.graph}
    known = {name: spot for name, spot in given.items() if spot}
    if not known:
        sketch = places(system)
        length = max(x for x, _ in sketch.values()) or 1
        scale = (_METRES_APART if network.in_dbm else network.path_loss.reference_distance) / length
        known = {name: [scale * x, scale * y] for name, (x, y) in sketch.items()}
    xs, ys = ([spot[axis] for spot in known.values()] for axis in (0, 1))
    step = (max(max(xs) - min(xs), max(ys) - min(ys)) or 1) / 4
    others = [name for name in given if name not in known]  # in a row below
    spots = known | {n: [min(xs) + (i + 1) * step, min(ys) - step] for i, n in enumerate(others)}
    return {name: given[name] or [round(x, 3) for x in spots[name]] for name in given}


def site_of(scenario: Scenario, index: int) -> dict[str, Any]:
    """The nodes, links, walls and areas of the point with this number."""
    settings = scenario.points[index].settings
    system = build_system(settings)
    network, stated = system.network, settings.network.links
    fixed = {frozenset(link.between) for link in stated if link.blocked or link.gain_db is not None}
    in_use = dict.fromkeys(map(frozenset, system.plan.all_paths))
    links = []
    for ends in [*in_use, *(own for own in fixed if own not in in_use)][:_MAX_LINKS]:
        if ends <= {*network.graph}:
            gain_db = network.gain_db(*ends)
            gain = None if math.isinf(gain_db) else gain_db
            links.append({"between": sorted(ends), "gain": gain, "fixed": ends in fixed})
    placement = scenario.data.get("placement") or {}
    return {
        "placed": network.placed,
        "unit": "m" if SitePlan.of(system, settings.network.origin).metres else "",
        "nodes": [
            {
                "name": name,
                "role": network.graph.nodes[name]["role"],
                "at": spot,
                "idle": name not in system.plan.nodes,
            }
            for name, spot in spots_of(system).items()
        ],
        "links": sorted(links, key=lambda link: str(link["between"])),
        "walls": [wall.as_data() for wall in network.walls],
        "keepOut": [Area.parse(own).outline().tolist() for own in placement.get("keep_out", [])],
    }
