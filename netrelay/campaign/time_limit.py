"""`stop.max_seconds` within a batch, which with long frames may take minutes."""

import logging
import math
import time

from netrelay.engine.simulation import Watch

GRACE_SECONDS = 1.0  # past the limit, in which a batch may still finish
_SAMPLE_SECONDS = 2.0  # of a batch, from which its whole time is foretold


def warn_of_overrun(how_long: str) -> None:
    """Say that a point will pass its time limit. `how_long` tells what takes so long."""
    logging.getLogger(__name__).warning(
        f"{how_long}, so this point will overrun stop.max_seconds, as it has no result before "
        "then; use shorter frames, or stop the run with Ctrl-C"
    )


class TimeLimit:
    """Cuts off the batch that is under way `seconds` from now, unless it is a point's first.

    Only whole frames count, so without its first batch a point would have no result. That batch
    runs to its end, and if it is going to be late, a warning says so early on.
    """

    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + max(seconds, 0) + GRACE_SECONDS
        self.has_cut = False

    def watch(self, first_frame: int, frames: int, unit: str) -> Watch | None:
        """For a run from `first_frame`, where the least that counts is a `unit` of `frames`."""
        if self._end == math.inf:
            return None
        return self._in_time if first_frame else self._forecaster(frames, unit)

    def _in_time(self, frames_done: float) -> bool:
        self.has_cut = time.monotonic() > self._end
        return not self.has_cut

    def _forecaster(self, frames: int, unit: str) -> Watch:
        began, warned = time.monotonic(), False
        first: tuple[float, float] | None = None  # the first phase also pays for setting up

        def forecast(frames_done: float) -> bool:
            nonlocal warned, first
            now = time.monotonic()
            if first is None:
                first = now, frames_done
            elif not warned and now > began + _SAMPLE_SECONDS:
                seconds_a_frame = (now - first[0]) / (frames_done - first[1])
                end = now + seconds_a_frame * (frames - frames_done)
                if warned := end > self._end:
                    warn_of_overrun(f"one {unit} takes roughly {end - began:.0f} s")
            return True

        return forecast
