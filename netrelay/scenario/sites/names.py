"""The nodes' names: which column gives them, the roles they imply, and how they are matched."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from netrelay.core.errors import shown
from netrelay.network.graph import usual_role
from netrelay.scenario.sites import cells
from netrelay.scenario.sites.columns import Columns
from netrelay.scenario.sites.headings import NAME_HEADINGS, meaning_of
from netrelay.scenario.sites.records import Hints, Records

_MAX_LENGTH = 60
_PREFERENCE = [heading.replace("_", "") for heading in NAME_HEADINGS]
_EQUIPMENT = "sensor", "gateway", "router"  # which says nothing of a role, when it is only a name


class Naming(NamedTuple):
    """A name for each row, or None, and the column that they come from, if any."""

    names: list[str | None]
    column: int | None = None

    @property
    def is_sound(self) -> bool:
        """Whether every row has a name of its own, of a length that a scenario allows."""
        is_short = all(name and len(name) <= _MAX_LENGTH for name in self.names)
        return is_short and len({*self.names}) == len(self.names)


def standard_name(name: str) -> str:
    """S for s and R1 for r1. Other names stay as they are."""
    return name.upper() if re.fullmatch(r"[sdab]|r[1-9][0-9]*", name) else name


def implied_role(name: str) -> str | None:
    """The role in a name such as "Source" or "Relay 1", which is not a standard one."""
    word = re.sub(r"[ _#-]*\d*$", "", name[: _MAX_LENGTH + 1]).lower()
    by_word = None if word in _EQUIPMENT else cells.role(word)
    return None if usual_role(name) else usual_role(standard_name(name)) or by_word


def folded(name: object) -> str:
    """A name without its letter case, its way of storing accents, or a number's leading zeros."""
    text = " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())
    return text.lstrip("0") or "0" if text.isdecimal() else text


class Matcher:
    """Finds the node that a scenario means, in any letter case or by another name in its file."""

    def __init__(self, names: Iterable[str], aliases: Mapping[str, str] | None = None) -> None:
        self._names = {*names}
        self._aliases = aliases or {}
        self._alike: dict[str, list[str]] = {}
        for name in self._names:
            self._alike.setdefault(folded(name), []).append(name)

    def __call__(self, written: Any) -> Any:
        """The node's own name; or what was written, if it could be none or several."""
        if isinstance(written, list):
            return [self(item) for item in written]
        if type(written) not in (str, int) or str(written) in self._names:
            return written
        alike = self._alike.get(folded(written))
        if alike is None:
            return self._aliases.get(folded(written), written)
        return alike[0] if len(alike) == 1 else written


def namings(records: Records, columns: Columns, hints: Hints) -> list[Naming]:
    """The ways to name the rows, the best first. With none in the file, they count from 1."""
    table = records.nodes
    if "name" in columns.of:
        return [_from_column(records, columns.of["name"])]
    free = [index for index in range(len(table.headings)) if index not in columns.of.values()]
    headings = {index: meaning_of(table.headings[index]) for index in free}
    headed = [index for index in free if headings[index].key == "name"]
    headed.sort(key=lambda index: _PREFERENCE.index(headings[index].word))
    found = [
        _from_column(records, i) for i in headed if any(c is not None for c in table.column(i))
    ]
    firm = [
        naming for naming in found if naming.column is not None and headings[naming.column].is_plain
    ]
    if all(row.ids for row in table.rows):
        ids = Naming([row.ids[0] for row in table.rows])
        standard = Naming([standard_name(row.ids[0]) for row in table.rows])
        found.append(standard if standard.is_sound else ids)
        firm = [ids] if records.prefers_ids else []
    if not found:
        unheaded = (_from_column(records, index) for index in free)
        found = [naming for naming in unheaded if _looks_like_names(naming, records)][:1]
    found = found or [Naming([str(number + 1) for number in range(len(table.rows))])]
    serving = [naming for naming in firm if _gives_roles(naming, records, columns, hints)]
    mentioned = {*map(folded, hints.mentioned)}

    def merit(naming: Naming) -> tuple[bool, int, bool]:
        roles = {usual_role(name) or implied_role(name) for name in naming.names if name}
        matches = len(mentioned & {*map(folded, naming.names)})
        return naming.is_sound, matches, {"source", "destination"} <= roles

    found.sort(key=merit, reverse=True)  # which keeps the order of equals
    return serving[:1] + found


def aliases_among(every: Sequence[Naming]) -> dict[str, str]:
    """For each folded name that the file gives to just one node, that node's chosen name."""
    owners: dict[str, set[str]] = {}
    for naming in every:
        for other, name in zip(naming.names, every[0].names, strict=True):
            if other and name:
                owners.setdefault(folded(other), set()).add(name)
    return {other: names.pop() for other, names in owners.items() if len(names) == 1}


def how_named(naming: Naming, records: Records) -> str | None:
    """What to tell the user of names that the file does not call so."""
    table, cure = records.nodes, "network.columns can name another column"
    if naming.column is None:
        return (
            None
            if all(row.ids for row in table.rows)
            else "the rows have no names, and are numbered from 1"
        )
    heading = table.headings[naming.column]
    if heading and meaning_of(heading).key != "name":
        return f"the nodes take their names from the column {shown(heading)}; {cure}"
    return None


def _from_column(records: Records, index: int) -> Naming:
    names = []
    for row in records.nodes.rows:
        cell = row.cells[index]
        if isinstance(cell, float) and cell.is_integer():
            cell = int(cell)
        if cell is None and row.ids:
            cell = row.ids[0]
        names.append(None if cell is None else standard_name(str(cell)))
    return Naming(names, index)


def _looks_like_names(naming: Naming, records: Records) -> bool:
    """An unknown heading in the first column, or none, as pandas leaves over its index."""
    assert naming.column is not None
    if not naming.is_sound:
        return False
    if any(usual_role(name or "") for name in naming.names):
        return True
    is_text = not any(map(cells.is_number, records.nodes.column(naming.column)))
    return naming.column == 0 and (is_text or not records.nodes.headings[0])


def _gives_roles(naming: Naming, records: Records, columns: Columns, hints: Hints) -> bool:
    """Whether these names need nothing more, so that a scenario may already rely on them."""
    if not naming.is_sound:
        return False
    if hints.for_candidates:
        return columns.is_plain
    index = columns.of.get("role")
    return all(
        usual_role(name or "")
        or name in hints.with_roles
        or (index is not None and row.cells[index])
        for name, row in zip(naming.names, records.nodes.rows, strict=True)
    )
