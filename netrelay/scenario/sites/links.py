"""A graph's edges as entries of `network.links`."""

from collections.abc import Mapping
from typing import Any

from netrelay.core.errors import Problem, shown
from netrelay.network.settings import LinkSettings
from netrelay.scenario.sites import cells
from netrelay.scenario.sites.columns import LINK_KEYS, find_column, left_out
from netrelay.scenario.sites.headings import meaning_of
from netrelay.scenario.sites.records import Hints, Row, Table, fault, some_of

_NUMERIC_KEYS = *LINK_KEYS, "doppler", "speed_mps"


def read_links(
    edges: Table, names: Mapping[str, str], hints: Hints, notes: list[Problem]
) -> list[dict[str, Any]]:
    """One entry for each pair that an edge joins. `names` are the nodes', by their ids.

    Whatever is left out is added to `notes`.
    """
    columns = _columns(edges, hints)
    notes += left_out(edges, {*columns.values()}, "edges' attribute")
    numeric = [index for key, index in columns.items() if key in _NUMERIC_KEYS]
    numbers = cells.Numbers((cell for index in numeric for cell in edges.column(index)), ".")
    links: dict[frozenset[str], dict[str, Any]] = {}
    loops = [row for row in edges.rows if row.ids[0] == row.ids[1]]
    for row in (row for row in edges.rows if row.ids[0] != row.ids[1]):
        own = _settings(row, edges, columns, numbers)
        ends = [names[end] for end in row.ids]
        if own and len(links.get(frozenset(ends), ())) == 1:
            del links[frozenset(ends)]  # the entry stands where the pair first says something
        link = links.setdefault(frozenset(ends), {"between": ends})
        for key, value in own.items():
            if link.setdefault(key, value) != value:
                cause = f"the edges between {some_of(ends)} give {key} as {shown(link[key])} and"
                cure = "a link is the same both ways, so give it one value"
                raise fault(row.place, f"{cause} as {shown(value)}; {cure}")
    if loops:
        looped = some_of(list({names[row.ids[0]]: None for row in loops}))
        notes.append(Problem(f"an edge to itself is left out at {looped}", place=loops[0].place))
    if "path_loss_db" in columns and any(link.get("gain_db", 0) > 0 for link in links.values()):
        heading = shown(edges.headings[columns["path_loss_db"]])
        cure = f"if these are gains, set network.columns: {{gain_db: {heading}}}"
        message = f"a negative {heading} makes a link amplify; {cure}"
        notes.append(Problem(message, place=edges.place, severity="warning"))
    return list(links.values())


def _columns(edges: Table, hints: Hints) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, text in enumerate(edges.headings):
        heading = meaning_of(text)
        if text.lower() in LinkSettings.column_names() and text.lower() != "between":
            columns[text.lower()] = index
        elif heading.unit.lower() == "db" and heading.word in ("gain", "linkgain"):
            columns.setdefault("gain_db", index)
        elif heading.key == "path_loss_db" and (
            # A bare "loss" is as often a share of packets.
            heading.unit.lower() == "db" or (heading.word, heading.unit) == ("pathloss", "")
        ):
            columns.setdefault("path_loss_db", index)
    for key, wanted in hints.columns:
        if key in LINK_KEYS:
            columns = {own: index for own, index in columns.items() if own not in LINK_KEYS}
            columns[key] = find_column(edges, key, wanted)
    if "gain_db" in columns:
        columns.pop("path_loss_db", None)
    return columns


def _settings(
    row: Row, edges: Table, columns: dict[str, int], numbers: cells.Numbers
) -> dict[str, Any]:
    own = {}
    for key, index in columns.items():
        if cells.is_blank(cell := row.cells[index]):
            continue
        try:
            if key in _NUMERIC_KEYS:
                cell = numbers.read(key, cell, "")
            if key == "path_loss_db" and not cells.is_number(cell):
                raise ValueError(f"found {shown(cell)}; use a number")
        except ValueError as error:
            raise fault(row.place, f"{edges.headings[index]}: {error}") from None
        own[key] = cells.flag(cell) if key == "blocked" else cell
    if "path_loss_db" in own:
        own["gain_db"] = 0 - own.pop("path_loss_db")
    return own
