"""Progress on stderr: a live line on a terminal, and an occasional plain one in a log."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.live import Live
from rich.text import Text

from netrelay.campaign.progress import Progress

_LOG_INTERVAL_SECONDS = 10


def describe(progress: Progress, open_ended: bool, unit: str = "symbols") -> str:
    """One line on how far a run has got, with the time left unless it is `open_ended`."""
    if not progress.workers:
        return "The cluster has no workers; waiting for some"
    if open_ended:
        return f"{progress.points_done} runs, {progress.symbols:.2e} {unit}"
    text = f"{progress.points_done} of {progress.points} points, {progress.symbols:.2e} {unit}"
    if progress.seconds_left < 1e9:
        text += f", about {timedelta(seconds=math.ceil(progress.seconds_left))} left"
    return text


@contextmanager
def progress_display(
    open_ended: bool = False, unit: str = "symbols"
) -> Iterator[Callable[[Progress], None]]:
    """A search is `open_ended`: how many points it will run is not known."""
    console = Console(stderr=True, highlight=False)
    if console.is_interactive:
        # No refresh thread: workers are forked while this is open.
        with Live(console=console, transient=True, auto_refresh=False) as live:
            yield lambda progress: live.update(
                Text(describe(progress, open_ended, unit)), refresh=True
            )
        return
    logged = 0.0

    def log(progress: Progress) -> None:
        nonlocal logged
        if progress.seconds > logged + max(_LOG_INTERVAL_SECONDS, logged / 10):
            logged = progress.seconds
            console.print(describe(progress, open_ended, unit))

    yield log
