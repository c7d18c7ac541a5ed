"""What the page may ask for. Anything else, or anything larger, is refused before it is read."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

MAX_BODY_BYTES = 2**20
MAX_PINS = 4

Word = Annotated[str, Field(min_length=1, max_length=200)]
Coordinate = Annotated[float, Field(ge=-1e12, le=1e12)]
Spot = Annotated[list[Coordinate], Field(min_length=2, max_length=3)]


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class SetKey(_Part):
    """Give a dotted key a value, or with None its default."""

    do: Literal["set"]
    key: Word
    value: bool | int | float | Word | None


class MoveNode(_Part):
    """Put a node somewhere. All spots are in the map's unit."""

    do: Literal["move"]
    node: Word
    to: Spot


class AddRelay(_Part):
    """Add a relay, under the next free name."""

    do: Literal["add"]
    at: Spot


class RemoveNode(_Part):
    """Remove a node, with its links."""

    do: Literal["remove"]
    node: Word


class SetLink(_Part):
    """Fix or block a link. With neither, its gain follows the map again."""

    do: Literal["link"]
    between: tuple[Word, Word]
    gain_db: float | None = None
    blocked: bool = False


class SetWall(_Part):
    """Replace the wall of this number, or add one after the last. No corners remove it."""

    do: Literal["wall"]
    index: Annotated[int, Field(ge=0, le=1000)]
    corners: Annotated[list[Spot], Field(max_length=1000)]
    loss_db: float = 0.0


Edit = Annotated[
    SetKey | MoveNode | AddRelay | RemoveNode | SetLink | SetWall, Field(discriminator="do")
]


class AboutScenario(_Part):
    """The page holds the scenario, as `text`. `point` numbers the one that the map shows."""

    text: str
    point: Annotated[int, Field(ge=0)] | None = None


class Change(AboutScenario):
    """Make these edits, and describe what results."""

    edits: Annotated[list[Edit], Field(max_length=200)] = []


class Run(AboutScenario):
    """Simulate or analyze. What is found is kept as `run`, beside the `pinned` runs alone."""

    run: Word
    pinned: Annotated[list[Word], Field(max_length=MAX_PINS)] = []


class HeatMap(AboutScenario):
    """Map a metric over a relay's position, in the box [[left, bottom], [right, top]]."""

    node: Word
    metric: Word
    box: tuple[Spot, Spot]


class Download(AboutScenario):
    """A file of the scenario or of a run. A figure also shows the `pinned` runs, by label."""

    kind: Literal["yaml", "csv", "json", "png", "pdf", "svg"]
    run: Word
    metric: Word | None = None
    theory: bool = True
    pinned: Annotated[dict[Word, Word], Field(max_length=MAX_PINS)] = {}
