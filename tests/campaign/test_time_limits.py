"""Time limits on frames so long that one batch outlasts them."""

import pytest
from running import counts, system_of

from netrelay.nodes.simulation import Simulation


@pytest.mark.parametrize("by_position", [False, True])
@pytest.mark.parametrize(("until", "kept"), [(5, 0), (20, 16), (47, 32)])
def test_an_abandoned_batch_leaves_no_trace_in_the_totals(until, kept, by_position):
    system, seen = system_of(snr_db=5, report={"ber_by_position": by_position}), []

    def watch(frames):
        seen.append(frames)
        return frames < until

    cut = Simulation(system, 4, 16).run(7, 64, watch=watch)
    assert cut.frames == kept
    assert counts(cut) == counts(Simulation(system).run(7, kept))
    assert seen == sorted(seen) and until <= seen[-1] < until + 1
