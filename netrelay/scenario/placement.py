"""The `placement` section of a scenario, which only `place` acts on."""

from typing import Annotated, Literal

from pydantic import Field

from netrelay.component import Count, Flag, Name, Number, Settings
from netrelay.network.geometry import Area, Length, Position


class PlacementSettings(Settings):
    move: list[Name] = Field(default_factory=list, max_length=16)
    """The relays to place. They need no position."""
    metric: Literal["ber", "ser", "fer", "throughput"] = "ber"
    """What to make best."""
    region: Area | None = None
    """Where they may stand. By default a square around the other nodes."""
    keep_out: list[Area] = Field(default_factory=list, max_length=1000)
    """Where they may not."""
    min_distance: Length | None = None
    """From any other node. By default a hundredth of the region's length."""
    candidates: dict[Name, Position] | str | None = None
    """The only sites to choose among: positions by name, or a CSV file of them."""
    power: Flag = False
    """Also choose the power shares. `power: optimized` implies it, where that needs a search."""
    grid: Annotated[Count, Field(ge=2, le=201)] = 21
    """Points along each side of a map."""
    coverage: Flag = False
    """Also map the metric over the destination's position, with and without the relays."""
    target: Annotated[Number, Field(gt=0, le=1000)] = 1e-3
    """A spot is covered where the metric is at least this good."""
    max_symbols: Annotated[Count, Field(ge=1, le=10**18)] | None = None
    """What a search or a map may spend. By default about a minute of one core."""
