"""The work of planning a pipeline grows in proportion to its train."""

import sys

from running import system_of

from netrelay.report.phases import phase_table


def calls_to_plan(train):
    """Lines of Python run, which unlike time are the same on every machine."""
    protocol = {"type": "multi-hop", "reuse": 3, "train": train}
    lines = 0

    def count(frame, event, arg):
        nonlocal lines
        lines += 1
        return count

    before = sys.gettrace()
    sys.settrace(count)
    try:
        system = system_of(network={"relays": 8, "layout": "line"}, protocol=protocol)
        assert system.branches and phase_table(system.plan)
    finally:
        sys.settrace(before)
    return lines


def test_planning_is_linear_in_the_train():
    calls_to_plan(2)  # imports and schemas
    short, middle, long = map(calls_to_plan, (16, 32, 64))
    assert long - middle < 2.1 * (middle - short)
