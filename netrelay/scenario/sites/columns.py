"""Choosing the column that gives each key, and saying which are left out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from netrelay.core.errors import InputError, Problem, shown, suggest
from netrelay.network.settings import NodeSettings
from netrelay.scenario.sites import cells
from netrelay.scenario.sites.headings import is_headed, meaning_of
from netrelay.scenario.sites.records import Hints, Records, Table, fault, some_of

AXES = "x", "y", "longitude", "latitude"
NUMERIC_KEYS = *"xyz", "antennas", "power_dbm", "noise_figure_db", "antenna_gain_db", "speed_mps"
LINK_KEYS = "gain_db", "path_loss_db"


@dataclass
class Columns:
    """The index of each key's column. A longitude's key is x, and a latitude's y."""

    of: dict[str, int] = field(default_factory=dict)
    coordinates: str | None = None  # metres or degrees, if the file says which
    is_plain: bool = False  # whether the position's headings are the keys' own names
    passed_over: dict[int, str] = field(default_factory=dict)  # with the key each may have given


def find_column(table: Table, key: str, wanted: str | int) -> int:
    """The index of the column that `network.columns` gives for a key."""
    headings = table.headings
    if isinstance(wanted, int):
        found = [wanted - 1] if wanted <= len(headings) else []
        cure = f"it has {len(headings)}, counted from 1"
    else:
        found = [i for i, heading in enumerate(headings) if heading == wanted]
        found = found or [i for i, heading in enumerate(headings) if is_headed(heading, wanted)]
        cure = suggest("", filter(None, headings)) if any(headings) else "give its number, from 1"
    if len(found) != 1:
        cause = "has several columns" if found else "has no column"
        cure = "give its number, from 1" if found else cure
        message = f"the file {cause} {shown(wanted)}; {cure}"
        raise InputError(Problem(message, ("network", "columns", key), table.place))
    return found[0]


def choose_columns(records: Records, hints: Hints) -> Columns:
    """Each key's column: from `network.columns`, or else by its own name, or by a synonym."""
    table = records.nodes
    asked = dict(_asked(table, hints))
    own, loose = _offers(records, asked)
    columns = _position(records, hints, asked, own, loose)
    takes_synonyms = bool(columns.of) and not columns.is_plain
    for key in dict.fromkeys([*asked, *own, *loose]):
        if key in (*AXES, "position", "altitude", "path_loss_db"):
            continue
        if key in asked:
            columns.of[key] = asked[key]
        elif key in own:
            columns.of[key] = _only(table, key, own[key])
        elif takes_synonyms and key != "role":
            columns.of[key] = _only(table, key, loose[key])
    if "altitude" in loose and "z" not in columns.of and takes_synonyms:
        columns.of["z"] = loose["altitude"][0]
    for key, indices in loose.items():
        key = "z" if key == "altitude" else key
        if key not in columns.of and key not in ("x", "y", "position", "path_loss_db"):
            columns.passed_over |= {i: key for i in indices if i not in columns.of.values()}
    if hints.for_candidates:  # each is a place for a relay, whatever its file calls it
        columns.of.pop("role", None)
    return columns


def _asked(table: Table, hints: Hints) -> Iterator[tuple[str, int]]:
    for key, wanted in hints.columns:
        try:
            if key not in LINK_KEYS:
                yield key, find_column(table, key, wanted)
        except InputError:
            if not hints.for_candidates:
                raise


Offers = dict[str, list[int]]


def _offers(records: Records, asked: dict[str, int]) -> tuple[Offers, Offers]:
    """The columns that might give each key: under its own name, and under a synonym."""
    table, is_graph = records.nodes, records.edges is not None
    exact = {key: key for key in NodeSettings.key_names()} | {"pos": "position"} if is_graph else {}
    is_boxed = is_graph and "width" in map(str.lower, table.headings)
    own: Offers = {}
    loose: Offers = {}
    for index, text in enumerate(table.headings):
        heading, column = meaning_of(text), table.column(index)
        key = exact.get(text.lower()) or heading.key
        if (
            key in (None, "name")
            or index in asked.values()
            or (is_boxed and heading.word == "height")
        ):
            continue
        assert key
        if text.lower() in exact or (heading.is_plain and not is_graph):
            own.setdefault(key, []).append(index)
        elif _suits(key, [cell for cell in column if not cells.is_blank(cell)]):
            (own if heading.is_plain and key not in own else loose).setdefault(key, []).append(
                index
            )
    return own, loose


def _suits(key: str, column: Sequence[object]) -> bool:
    """A heading such as `type` or `power` may be about something else altogether."""
    if key == "role":
        return bool(column) and all(map(cells.role, column))
    return bool(column) if key in (*AXES, "position") else any(map(cells.is_number, column))


def _only(table: Table, key: str, indices: list[int]) -> int:
    if len(indices) > 1:
        both = " and ".join(shown(table.headings[index]) for index in indices[:2])
        raise fault(table.place, f"{both} both give {key}; keep one, or choose in network.columns")
    return indices[0]


def _position(
    records: Records, hints: Hints, asked: dict[str, int], own: Offers, loose: Offers
) -> Columns:
    table = records.nodes
    offers = loose | own | {key: [index] for key, index in asked.items()}
    flat, round_ = ("x", "y"), ("longitude", "latitude")
    is_plain = {*flat} <= {*own} or "position" in own
    trusted = is_plain and not records.is_drawing and hints.coordinates != "degrees"
    trusted |= hints.coordinates == "metres"
    flat_first = not {*round_} & {*asked} and (trusted or bool({*flat} & {*asked}))
    pairs = [flat, round_] if flat_first else [round_, flat]
    pair = next((pair for pair in pairs if {*pair} <= {*offers}), None)
    whole = "position" in asked or ("position" in own and flat_first)
    if pair is None and len(lone := [key for key in AXES if key in offers]) == 1 and not whole:
        other = AXES[AXES.index(lone[0]) ^ 1]
        message = f"{shown(table.headings[offers[lone[0]][0]])} gives {lone[0]}, and nothing gives"
        raise fault(table.place, f"{message} {other}; add that, or name it in network.columns")
    columns = Columns(is_plain=is_plain and (whole or pair != round_))
    if "position" in offers and (whole or pair is None or (pair == flat and "position" in own)):
        columns.of["position"] = offers["position"][0]
    if pair and not (whole and pair == round_):
        columns.of |= {a: _only(table, key, offers[key]) for a, key in zip(flat, pair, strict=True)}
        if pair == flat and meaning_of(table.headings[columns.of["x"]]).key == "latitude":
            columns.of |= {"x": columns.of["y"], "y": columns.of["x"]}
        columns.coordinates = "degrees" if pair == round_ else _stated(table, columns)
    if records.in_degrees:
        columns.coordinates = columns.coordinates or "degrees"
    return columns


def _stated(table: Table, columns: Columns) -> str | None:
    """What the units, or the words easting and northing, say of x and y."""
    headings = [meaning_of(table.headings[columns.of[axis]]) for axis in "xy"]
    written = [cell for axis in "xy" for cell in table.column(columns.of[axis])]
    if any(map(cells.says_degrees, [*(heading.unit for heading in headings), *written])):
        return "degrees"
    if {heading.key for heading in headings} == {"longitude", "latitude"}:
        return "degrees"
    on_a_grid = any(heading.word.startswith(("easting", "utm")) for heading in headings)
    return "metres" if on_a_grid or any(heading.unit for heading in headings) else None


def left_out(table: Table, used: set[int], what: str) -> Iterator[Problem]:
    """One note for all the columns that hold something and give nothing."""
    names = [
        heading or index + 1
        for index, heading in enumerate(table.headings)
        if index not in used and any(cell is not None for cell in table.column(index))
    ]
    if names:
        subject = (
            f"{what}s {some_of(names, 12)} are" if names[1:] else f"{what} {shown(names[0])} is"
        )
        message = f"the {subject} left out; network.columns can say what a heading means"
        yield Problem(message, place=table.place)


def passed_over(table: Table, columns: Columns) -> Iterator[Problem]:
    """A warning for the columns that look as if they were meant to count."""
    if not columns.passed_over:
        return
    headings = {key: table.headings[index] for index, key in columns.passed_over.items()}
    names = [table.headings[index] for index in columns.passed_over]
    entries = ", ".join(f"{key}: {shown(heading)}" for key, heading in headings.items())
    verb, them = ("are", "them") if names[1:] else ("is", "it")
    cure = f"to use {them}, set network.columns: {{{entries}}}"
    message = f"{some_of(names, 12)} {verb} left out; {cure}"
    yield Problem(message, place=table.place, severity="warning")
