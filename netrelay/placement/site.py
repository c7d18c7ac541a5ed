"""What may be moved and where to, and the point that each arrangement makes."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netrelay.core.errors import InputError, Problem, refusal, refuse, suggest
from netrelay.engine.system import System
from netrelay.network.geometry import Area, in_space
from netrelay.network.graph import Network
from netrelay.network.settings import NodeSettings
from netrelay.phy.lanes import Doubles
from netrelay.phy.power import Fixed
from netrelay.scenario.building import build_network, build_system
from netrelay.scenario.motion import at_rest
from netrelay.scenario.placement import PlacementSettings
from netrelay.scenario.settings import PointSettings

Positions = Mapping[str, Sequence[float]]
_GRID, _PACKET_GRID = 21, 11
_APART = 0.05  # of the region, for two arrangements to be alternatives


@dataclass(frozen=True)
class Arrangement:
    """One choice of positions by node, to be tried. A mover that has none is not there at all."""

    positions: Positions
    shares: Mapping[str, float] = field(default_factory=dict)  # if they are being chosen
    sites: Mapping[str, str] = field(default_factory=dict)  # the candidate that each relay has


class Site:
    """A scenario's one point, with the nodes that stay and the limits on those that move."""

    def __init__(self, settings: PointSettings, wishes: PlacementSettings) -> None:
        self.wishes, self.movers = wishes, wishes.move
        self.candidates = wishes.sites
        # Maps and searches bring other links into use than those that the scenario was loaded for.
        nodes = [*settings.network.nodes.values(), *self.candidates.values()]
        if any(node.speed_mps is not None for node in nodes):
            settings = at_rest(settings)
        self.settings = _with_relays(settings, wishes.move)
        self.network = build_network(self.settings)
        refuse(_check(self.network, self.settings, wishes))
        placed = {name: self.network.position(name) for name in self.network.graph}
        self.fixed = {n: spot for n, spot in placed.items() if spot and n not in self.movers}
        sites = [site.spot for site in self.candidates.values()]
        self.region = wishes.region or square_around([*self.fixed.values(), *sites], 0)
        self.size = float(np.ptp(self.region.bounds(), axis=0).max())
        self._clearance = wishes.min_distance or self.size / 100
        self.grid = wishes.grid or (_PACKET_GRID if settings.protocol.carries_packets else _GRID)
        self.last_refusal: InputError | None = None
        self._sites_that_ran: set[str] = set()
        self._site_faults: dict[str, str] = {}

    def allows(self, spots: Doubles) -> NDArray[np.bool_]:
        """Which of [..., x or y] are in the region and in no area to keep out of."""
        allowed = self.region.holds(spots)
        for area in self.wishes.keep_out:
            allowed &= ~area.holds(spots)
        return allowed

    def allowed_candidates(self) -> dict[str, list[float]]:
        """The spots, by name, of the candidates in the region and in no area to keep out of."""
        region = self.wishes.region
        return {
            name: own.spot
            for name, own in self.candidates.items()
            if (region is None or region.holds(np.array(own.spot[:2])))
            and not any(area.holds(np.array(own.spot[:2])) for area in self.wishes.keep_out)
        }

    def rounded(self, spots: Doubles) -> Doubles:
        """To a length that nobody could measure, so that the winner's file is readable."""
        digits = 4 - int(np.floor(np.log10(self.size or 1)))
        low, high = self.region.bounds()
        return np.asarray(np.where(high > low, spots.round(digits) + 0.0, spots))

    @cached_property
    def movers_are_alike(self) -> bool:
        """Whether they could swap places and change nothing."""
        settings, network = self.settings, self.settings.network
        nodes = [network.nodes.get(name, NodeSettings()).as_data() for name in self.movers]
        traits = [
            node | {"position": self.at(name, (0, 0)), "x": 0, "y": 0, "z": 0, "role": 0}
            for name, node in zip(self.movers, nodes, strict=True)
        ]
        named = any(name in link.between for link in network.links for name in self.movers)
        by_name = settings.power.named_nodes or network.path_loss.shadowing == "fixed"
        same_traits = all(own == traits[0] for own in traits)
        return settings.protocol.treats_relays_alike and same_traits and not (named or by_name)

    def are_apart(self, a: Arrangement, b: Arrangement) -> bool:
        """Whether two arrangements differ enough to be alternatives."""
        if a.sites:
            return {*a.sites.values()} != {*b.sites.values()} or (
                a.sites != b.sites and not self.movers_are_alike
            )
        own, other = (np.array([s[:2] for s in x.positions.values()]) for x in (a, b))
        gaps = np.linalg.norm(own[:, None] - other, axis=2)
        return bool(max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) > _APART * self.size)

    def at(self, name: str, spot: Sequence[float] | Doubles) -> list[float]:
        """A position that keeps the node's height, unless the spot has one."""
        node = self.settings.network.nodes.get(name)
        own = self.network.position(name) or []
        height = own[2:] or ([node.z] if node and node.z is not None else [])
        return [*map(float, spot), *height][:3]

    def has_room(self, positions: Positions) -> bool:
        """Whether these keep `placement.min_distance` from each other and from every other node."""
        moved = [in_space(spot) for spot in positions.values()]
        others = [in_space(spot) for name, spot in self.fixed.items() if name not in positions]
        pairs = [*itertools.combinations(moved, 2), *itertools.product(moved, others)]
        return all(math.dist(a, b) >= self._clearance for a, b in pairs)

    def arranged(self, arrangement: Arrangement, **changes: Any) -> PointSettings:
        """The scenario so arranged, with each relay's site's own settings and these `changes`."""
        nodes = dict(self.settings.network.nodes)
        for name, spot in arrangement.positions.items():
            own: dict[str, Any] = {"position": list(spot), "x": None, "y": None, "z": None}
            if name in arrangement.sites:
                own |= self.candidates[arrangement.sites[name]].equipment
            nodes[name] = nodes.get(name, NodeSettings()).model_copy(update=own)
        # Naming a relay under `nodes` must not hide the others that the protocol implied.
        for name in self.network.with_role("relay") if self.network.stated_relays is None else ():
            nodes.setdefault(name, NodeSettings())
        absent = {*self.movers} - {*arrangement.positions}
        changes["network"] = self.settings.network.model_copy(
            update={
                "nodes": {name: node for name, node in nodes.items() if name not in absent},
                "links": [k for k in self.settings.network.links if absent.isdisjoint(k.between)],
            }
        )
        if arrangement.shares:
            changes.setdefault("power", Fixed(shares=dict(arrangement.shares)))
        return self.settings.model_copy(update=changes)

    def system(self, arrangement: Arrangement, **changes: Any) -> System | None:
        """None where the arrangement lacks room or cannot run, as when it leaves no route."""
        roomy = self.has_room(arrangement.positions)
        if roomy and (system := self.built(arrangement, **changes)):
            self._sites_that_ran.update(arrangement.sites.values())
            return system
        fault = "it is within placement.min_distance of another node"
        if roomy and self.last_refusal:
            fault = self.last_refusal.problems[0].message
        self._site_faults |= dict.fromkeys(arrangement.sites.values(), fault)
        return None

    def built(self, arrangement: Arrangement, **changes: Any) -> System | None:
        """As `system`, however close the nodes stand."""
        try:
            return build_system(self.arranged(arrangement, **changes))
        except InputError as error:
            self.last_refusal = error
            return None

    def sites_left_out(self) -> dict[str, str]:
        """The candidates that were tried and never ran, each with the reason."""
        return {n: fault for n, fault in self._site_faults.items() if n not in self._sites_that_ran}


def square_around(spots: Sequence[Sequence[float]], margin: float) -> Area:
    """The least square that holds these, widened on each side by `margin` times its length."""
    points = np.array([spot[:2] for spot in spots])
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    if not (half := np.ptp(points, axis=0).max() * (0.5 + margin)):
        raise refusal("placement.region", "the other nodes stand on one spot; give a region")
    x, y = ([float(centre - half), float(centre + half)] for centre in middle)
    return Area(x=x, y=y)


def _with_relays(settings: PointSettings, names: Sequence[str]) -> PointSettings:
    """A standard relay need not be in the scenario to be placed."""
    network, nodes = build_network(settings), dict(settings.network.nodes)
    missing = [name for name in names if network.is_spare_relay(name)]
    if not missing or network.stated_relays is not None:
        return settings
    for name in [*network.with_role("relay"), *missing]:
        nodes.setdefault(name, NodeSettings())
    section = settings.network.model_copy(update={"nodes": nodes})
    return settings.model_copy(update={"network": section})


def _check(
    network: Network, settings: PointSettings, wishes: PlacementSettings
) -> Iterator[Problem]:
    relays, key = network.with_role("relay"), ("placement", "move")
    if not (wishes.move or wishes.coverage or wishes.fewest):
        yield Problem("there is nothing to find; name relays with --move, or add --coverage", key)
    for index, name in enumerate(wishes.move):
        if name not in relays:
            cure = "raise network.relays" if network.is_spare_relay(name) else suggest(name, relays)
            yield Problem(f"there is no relay '{name}'; {cure}", key)
        elif name in wishes.move[:index]:
            yield Problem(f"{name} is listed twice; keep one", key)
    for name in network.ends():
        if network.position(name) is None:
            message = f"placing needs the position of {name}; add one"
            yield Problem(message, ("network", "nodes", name))
    if settings.network.frames_per_topology:
        message = "placing needs one topology; remove this key"
        yield Problem(message, ("network", "layout", "frames_per_topology"))
