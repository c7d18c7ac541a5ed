"""The `lesson` section: what a teacher adds to a scenario's traces."""

from typing import Annotated

from pydantic import Field

from netrelay.core.component import Count, Settings


class LessonSettings(Settings):
    """What `netrelay trace` shows a class. It changes no result."""

    text: Annotated[str, Field(max_length=20_000)] = ""
    """Stands beside the timelines on the page. Blank lines part paragraphs, and backticks mark
    keys and commands."""
    frames: Annotated[Count, Field(ge=1, le=64)] | None = None
    """The whole frames to show, if they fit. Curves with smaller frames show more of them."""
