"""What passes between a file's format and the reader, which knows no format."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from netrelay.core.errors import InputError, Problem, shown


class Row(NamedTuple):
    """One node or edge: where it was written, and a cell for each heading, None if empty.

    `ids` are a graph's own names for the node, or for the edge's two ends.
    """

    place: str
    cells: list[Any]
    ids: tuple[str, ...] = ()


@dataclass
class Table:
    """Rows under headings. A graph's attributes are its headings."""

    place: str
    headings: list[str]
    rows: list[Row]

    def column(self, index: int) -> list[Any]:
        """The cells under one heading."""
        return [row.cells[index] for row in self.rows]


@dataclass
class Records:
    """A file's contents, before any of it is given a meaning."""

    nodes: Table
    edges: Table | None = None  # None where the format has no edges
    notes: list[Problem] = field(default_factory=list)
    one_way: int = 0  # the number of directed edges that have none in return
    in_degrees: bool = False  # whether the file itself says that x and y are degrees
    is_drawing: bool = False  # whether x and y are a diagram's
    prefers_ids: bool = False  # to labels, wherever the ids give every node a role
    decimal_mark: str | None = "."  # where no number shows which it is


@dataclass(frozen=True)
class Hints:
    """What the scenario says that helps to read its file."""

    columns: tuple[tuple[str, str | int], ...] = ()  # the items of `network.columns`
    coordinates: str | None = None
    mentioned: frozenset[str] = frozenset()  # names of nodes
    with_roles: frozenset[str] = frozenset()  # those of them that the scenario gives a role
    for_candidates: bool = False  # which need no role, and need not have all of `columns`


Attributes = tuple[str, tuple[str, ...], Mapping[Any, Any]]  # a place, ids, and values by name


def tabulated(place: str, items: Iterable[Attributes]) -> Table:
    """Named values as a table. Names that differ only in letter case share a column."""
    headings: dict[str, str] = {}
    found = []
    for own_place, ids, values in items:
        cells = {}
        for name, value in values.items():
            if (value := cell_of(value)) is not None:
                headings.setdefault(str(name).lower(), str(name))
                cells[str(name).lower()] = value
        found.append((own_place, ids, cells))
    if len(headings) * len(found) > MAX_CELLS:
        raise too_many_cells(place)
    rows = [Row(at, [cells.get(name) for name in headings], ids) for at, ids, cells in found]
    return Table(place, list(headings.values()), rows)


MAX_CELLS = 2**22


def too_many_cells(place: str) -> InputError:
    """The refusal of a table that is small on disk, but not with its empty cells filled in."""
    return fault(place, f"this spans over {MAX_CELLS:,} cells; keep only the table of nodes")


def cell_of(value: Any) -> Any:
    """Text without space around it, and None for nothing, which graph tools write as NaN."""
    if isinstance(value, str):
        return value.replace("\u200b", "").strip() or None
    return None if isinstance(value, float) and value != value else value


def fault(place: str, message: str) -> InputError:
    """The error for one mistake in a file."""
    return InputError(Problem(message, place=place))


def some_of(names: Sequence[object], limit: int = 3) -> str:
    """A list for a message, such as "'a', 'b', 'c' and 9 more"."""
    words = [shown(name) for name in names[:limit]]
    if len(names) > limit:
        words.append(f"{len(names) - limit} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
