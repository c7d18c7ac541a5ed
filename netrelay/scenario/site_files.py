"""The files that a scenario names, read into it so that it stands alone in its results."""

import os
from pathlib import Path
from typing import Any

from netrelay.errors import refusal
from netrelay.network.settings import with_named_coordinates
from netrelay.scenario.document import Document
from netrelay.scenario.graphs import read_graphml
from netrelay.scenario.site_table import read_sites


class SiteFiles:
    """Reads each file once, and enters the places of its nodes in `document`."""

    def __init__(self, document: Document, folder: Path) -> None:
        self._document, self._folder = document, folder
        self._read: dict[str, dict[str, Any]] = {}

    def with_network(self, data: dict[str, Any]) -> dict[str, Any]:
        """A point's data with the contents of `network.file`, under what the scenario says."""
        own = data.get("network")
        if not (isinstance(own, dict) and isinstance(own.get("file"), str)):
            return data
        read = self._section(own["file"], ("network", "file"), ("network", "nodes"))
        merged = read | own | {"file": None}
        if isinstance(own.get("nodes"), dict):
            merged["nodes"] = read["nodes"] | {
                name: _node_over(read["nodes"].get(name, {}), node)
                for name, node in own["nodes"].items()
            }
        if isinstance(own.get("links"), list):
            mine = [_ends(link) for link in own["links"]]
            others = [link for link in read.get("links", ()) if _ends(link) not in mine]
            merged["links"] = own["links"] + others
        return data | {"network": merged}

    def with_candidates(self, placement: Any) -> Any:
        if not (isinstance(placement, dict) and isinstance(placement.get("candidates"), str)):
            return placement
        key = "placement", "candidates"
        nodes = self._section(placement["candidates"], key, key)["nodes"]
        return placement | {"candidates": {name: n.get("position") for name, n in nodes.items()}}

    def path(self, name: str) -> Path:
        return self._folder / name

    def _section(self, name: str, key: tuple[str, str], home: tuple[str, str]) -> dict[str, Any]:
        if name not in self._read:
            # What the command line names is relative to where the command runs.
            typed = self._document.place(key).startswith("--")
            path = Path(name) if typed else self.path(name)
            if not os.path.isfile(path):
                raise refusal(key, f"there is no file {path}; check the path")
            if path.suffix.lower() in (".graphml", ".xml"):
                section = read_graphml(path)
                places = dict.fromkeys(section["nodes"], str(path))
            else:
                sites = read_sites(path)
                section, places = {"nodes": sites.data}, {n: sites.places[n,] for n in sites.data}
                self._document.notes += sites.notes
            for node, place in places.items():
                self._document.places.setdefault((*home, node), place)
            self._read[name] = section
        return self._read[name]


def _ends(link: Any) -> set[str]:
    between = link.get("between") if isinstance(link, dict) else None
    return set(map(str, between)) if isinstance(between, list) else set()


def _node_over(read: dict[str, Any], own: Any) -> Any:
    if not isinstance(own, dict):
        return own
    own = with_named_coordinates(own)
    return read | {key: value for key, value in own.items() if value is not None}
