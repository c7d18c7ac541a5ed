"""A schedule as text: a table of phases, or YAML for a custom protocol."""

from netrelay.network.plan import Plan
from netrelay.network.protocols.custom import as_custom
from netrelay.network.schedule import Schedule
from netrelay.report.tables import aligned
from netrelay.report.yaml_text import as_yaml, on_one_line


def phase_table(plan: Plan) -> list[str]:
    """The lines that `check` prints: a row for each send, with who hears it and when it is made."""
    rows = [["phase", "node", "sends", "to", "remarks"]]
    earlier = set()
    for phase, sends in enumerate(plan.schedule.phases):
        for send in sends:
            reached = (node for node, own in plan.arrivals(phase).items() if send.node in own)
            disturbed = [node for node in reached if node not in send.to]
            remarks = {
                "a repeat": send.signal(phase) in earlier,
                f"unless acked by {', '.join(send.unless_acked)}": send.unless_acked,
                "if granted": send.scheduled,
                f"interferes at {', '.join(disturbed)}": disturbed,
            }
            earlier.add(send.signal(phase))
            cells = [send.node, "+".join(send.sends), ",".join(plan.hearers(send)) or "-"]
            rows.append([str(phase + 1), *cells, "; ".join(r for r, on in remarks.items() if on)])
        if not sends:
            rows.append([str(phase + 1), "-", "-", "-", "idle"])
    return aligned(rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows])


def custom_yaml(schedule: Schedule) -> str:
    """A `protocol: custom` section that gives the same schedule."""
    section = as_custom(schedule)
    section = {key: on_one_line(value) for key, value in section.items()} | {
        "phases": [on_one_line(phase) for phase in section["phases"]]
    }
    return as_yaml({"protocol": section})
