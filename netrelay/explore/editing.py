"""The page's edits, made to the scenario's text, so that the text is always the whole truth."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

from netrelay.core.errors import InputError
from netrelay.engine.system import System
from netrelay.explore import requests
from netrelay.explore.site_view import shown_point, spots_of
from netrelay.explore.yaml_tree import YamlTree
from netrelay.network.geodesy import LocalPlane
from netrelay.network.graph import relay_number
from netrelay.report.yaml_text import tidied
from netrelay.scenario.building import build_system
from netrelay.scenario.loading import Scenario, load_text
from netrelay.scenario.settings import FAMILIES

_NODES, _LINKS, _WALLS = ("network", "nodes"), ("network", "links"), ("network", "walls")
_COUNT = "network", "relays"
_LISTS_OF_NODES = [("network", "source"), ("protocol", "route"), ("placement", "move")]


class Editor:
    """`before` is what the text gave, if it could be loaded. `notes` tell of side effects."""

    def __init__(self, text: str, file_name: str, before: Scenario | None, point: int | None):
        self._tree, self._file_name, self._before = YamlTree(text, file_name), file_name, before
        self.notes = ["The text was written anew, without its comments."] * self._tree.is_rewritten
        self._point = before.points[shown_point(before, point)] if before else None
        self._system = build_system(self._point.settings) if self._point else None
        self._needs_layout = bool(self._system and not self._system.network.placed)

    def text(self) -> str:
        """The scenario after the edits so far."""
        return self._tree.text()

    def make(self, edit: requests.Edit) -> None:
        """Make one edit. Raises `InputError` if the scenario leaves no room for it."""
        match edit:
            case requests.SetKey():
                self._set_key(edit.key.split("."), edit.value)
            case requests.MoveNode():
                self._move(edit.node, edit.to)
            case requests.AddRelay():
                self._add_relay(edit.at)
            case requests.RemoveNode():
                self._remove(edit.node)
            case requests.SetLink():
                self._set_link(edit)
            case requests.SetWall():
                self._set_wall(edit)

    def _set_key(self, path: list[str], value: object) -> None:
        family = next((own for own in FAMILIES if [own.key, "type"] == path), None)
        if family and value in family.members:  # keep the keys that the new choice has a use for
            before, keys = self._tree.get(path[:1]), family.members[str(value)].key_names()
            kept = (
                {k: v for k, v in before.items() if k in keys} if isinstance(before, dict) else {}
            )
            self._tree.set(path[:1], {"type": value, **kept} if kept else value)
        elif value is None:
            self._tree.remove(path)
        else:
            self._without_alias(path[0])
            self._tree.set(path, value)

    def _without_alias(self, key: str) -> None:
        """A name such as QPSK states an order, which a control could then not change."""
        section = self._tree.get([key])
        for family in (own for own in FAMILIES if own.key == key):
            word = section.get("type") if isinstance(section, dict) else section
            if self._point and family.meanings(word):
                self._tree.set([key], getattr(self._point.settings, key).as_data())

    def _varied(self, *path: str) -> bool:
        """Whether the sweep or a curve sets this key, or a key inside it."""
        if not self._before:
            return False
        data, key = self._before.data, ".".join(path)
        keys = [*data["sweep"], *itertools.chain(*data["curves"].values())]
        return any(own == key or own.startswith(f"{key}.") for own in keys)

    def _move(self, node: str, to: Sequence[float]) -> None:
        self._lay_out()
        if any(self._varied(*_NODES, node, key) for key in ("position", "x", "y")):
            self.notes.append(f"Where the sweep or a curve places {node}, it stays there.")
        self._place(node, to)
        if fixed := [link for link in self._links_of(node) if link.get("gain_db") is not None]:
            ends = " and ".join(map(str, fixed[0]["between"]))
            self.notes.append(f"The link between {ends} keeps its gain_db wherever they stand.")

    def _place(self, node: str, spot: Sequence[float]) -> None:
        for axis in "xyz":
            self._tree.remove((*_NODES, node, axis))
        self._tree.set((*_NODES, node, "position"), self._as_written(spot))

    def _as_written(self, spot: Sequence[float]) -> list[float]:
        """The map is in metres, and a scenario may be in degrees."""
        if str(self._tree.get(("network", "coordinates"))).lower() == "degrees":
            if not (self._point and (origin := self._point.settings.network.origin)):
                raise InputError("a site in degrees can be edited once its mistakes are mended")
            self._tree.set(("network", "origin"), origin)  # or it would follow the nodes
            angles = LocalPlane(*origin).to_degrees(*spot[:2])
            spot = [*(round(angle, 8) for angle in angles), *spot[2:]]
        return [_plain(float(x)) for x in spot]

    def _lay_out(self) -> None:
        """Give positions to the nodes of every point, if none has any, as the map sketched them."""
        if not (self._needs_layout and self._before and self._system):
            return
        self._needs_layout, before = False, list(_systems(self._before))
        spots = spots_of(self._system)
        for _, system in before:
            for name, (x, y) in spots_of(system).items():
                while name not in spots and [x, y] in spots.values():
                    y = round(y - max(x for x, _ in spots.values()) / 8, 3)
                spots.setdefault(name, [x, y])
        for name, spot in spots.items():
            self._place(name, spot)
        if not self._system.network.in_dbm:  # where a sketch's distances would be far from true
            for index, link in enumerate(self._links_of(None)):
                if not self._varied(*_LINKS, str(index)):
                    link.pop("gain_db", None)
            self._drop_empty_links()
        self._keep_relay_counts(dict(before))
        self.notes.append("The nodes now have positions, so their links' gains have changed.")

    def _keep_relay_counts(self, before: dict[str | None, System]) -> None:
        """Listing every curve's relays would give them all to a curve that took its default."""
        for curve, system in before.items():
            relays = system.network.with_role("relay")
            listed = [name for name in self._tree.get(_NODES) if relay_number(str(name))]
            if system.network.stated_relays is None and len(relays) < len(listed):
                own = ("curves", curve, "network.relays") if curve else _COUNT
                self._tree.set(own, len(relays))

    def _relays(self) -> list[str]:
        """Those of the text as it stands, listed in `nodes` so that one can come or go."""
        if self._varied(*_COUNT):
            raise InputError("the sweep or the curves set network.relays; change the number there")
        self._lay_out()
        points = load_text(self.text(), self._file_name).points
        networks = (build_system(point.settings).network for point in points)
        relays = max((network.with_role("relay") for network in networks), key=len)
        if self._tree.get(("network", "file")) is None:
            for name in relays:
                if self._tree.get((*_NODES, name)) is None:
                    self._tree.set((*_NODES, name), {})
        return relays

    def _add_relay(self, at: Sequence[float]) -> None:
        relays = self._relays()
        name = f"R{max(map(relay_number, relays), default=0) + 1}"
        if self._tree.get(_COUNT) is not None:
            self._tree.set(_COUNT, len(relays) + 1)
        self._place(name, at)

    def _remove(self, node: str) -> None:
        self._take_in_file()
        left = [name for name in self._relays() if name != node]
        if self._tree.get(_COUNT) is not None:  # which may have left some of those listed out
            for name in [str(own) for own in self._tree.get(_NODES) or ()]:
                if relay_number(name) and name not in left:
                    self._tree.remove((*_NODES, name))
        self._tree.remove((*_NODES, node))
        self._tree.remove(_COUNT)
        if not left:  # or the protocol's usual relay would take its place
            self._tree.set(_COUNT, 0)
        for link in self._links_of(node):
            self._tree.get(_LINKS).remove(link)
        self._drop_empty_links()
        for names in map(self._tree.get, _LISTS_OF_NODES):
            if isinstance(names, list):
                names[:] = [name for name in names if str(name) != node]

    def _take_in_file(self) -> None:
        """A site file is never written to, so the scenario takes its contents."""
        if self._before and self._tree.get(("network", "file")) is not None:
            self._tree.set(("network",), self._before.data["network"])
            for name, node in self._tree.get(_NODES).items():
                usual = {"antennas": 1, "antenna_gain_db": 0}
                self._tree.set(
                    (*_NODES, name), {k: v for k, v in node.items() if usual.get(k) != v}
                )
            self.notes.append("The site's file is now written out in the scenario.")

    def _links_of(self, node: str | None) -> list[dict[str, Any]]:
        """The entries of `network.links` that end at a node, or with None all of them."""
        links = self._tree.get(_LINKS)
        return [
            link
            for link in (links if isinstance(links, list) else ())
            if isinstance(link, dict) and isinstance(link.get("between"), list)
            if node is None or node in map(str, link["between"])
        ]

    def _drop_empty_links(self) -> None:
        if not self._tree.get(("network", "only_listed_links")):
            for link in (link for link in self._links_of(None) if len(link) == 1):
                if self._varied(*_LINKS):  # by its number, which must then stay
                    link["blocked"] = False
                else:
                    self._tree.get(_LINKS).remove(link)
        if not self._tree.get(_LINKS):
            self._tree.remove(_LINKS)

    def _append(self, path: Sequence[str], entry: dict[str, Any]) -> None:
        if not self._tree.get(path):
            self._tree.set(path, [entry])
            self._tree.unfold(path)
        else:
            self._tree.get(path).append(tidied(entry, 3))

    def _set_link(self, edit: requests.SetLink) -> None:
        a, b = edit.between
        if not any(link in self._links_of(b) for link in self._links_of(a)):
            self._append(_LINKS, {"between": [a, b]})
        for link in [link for link in self._links_of(a) if link in self._links_of(b)]:
            link.pop("gain_db", None)
            link.pop("blocked", None)
            if edit.blocked:
                link["blocked"] = True
            elif edit.gain_db is not None:
                link["gain_db"] = _plain(edit.gain_db)
        if self._varied(*_LINKS):
            self.notes.append("Where the sweep or a curve sets network.links, it wins.")
        self._drop_empty_links()

    def _set_wall(self, edit: requests.SetWall) -> None:
        self._lay_out()
        self._take_in_file_walls()
        corners = [self._as_written(corner[:2]) for corner in edit.corners]
        wall, walls = {"corners": corners, "loss_db": _plain(edit.loss_db)}, self._tree.get(_WALLS)
        if isinstance(walls, list) and edit.index < len(walls):
            walls[edit.index] = tidied(wall, 3)
            if not corners:
                del walls[edit.index]
            if not walls:
                self._tree.remove(_WALLS)
        elif corners:
            self._append(_WALLS, wall)

    def _take_in_file_walls(self) -> None:
        if self._system and len(self._system.network.walls) > len(self._tree.get(_WALLS) or ()):
            self._take_in_file()


def _plain(number: float) -> float:
    return int(number) if number.is_integer() else number


def _systems(scenario: Scenario) -> Iterator[tuple[str | None, System]]:
    return ((point.curve, build_system(point.settings)) for point in scenario.points)
