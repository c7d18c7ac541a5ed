"""Names for the data that is sent: a3 is the third symbol, or the third frame, of flow a."""

from netrelay.engine.system import System
from netrelay.tracing.panel import Event


def add_labels(events: list[Event], system: System, place: int | None) -> None:
    """Give each send a `label`, and each decision the `name` of the frame that it is on.

    `place` counts the frames that are shown before this one, or is None if it stands alone.
    """

    def of_frame(flow: str) -> str:
        return flow if place is None or system.burst == "symbol" else _numbered(flow, place + 1)

    for event in events:
        for decision in event.get("decisions", ()):
            flows = filter(None, [decision["flow"], decision.get("coded_with")])
            decision["name"] = " + ".join(map(of_frame, flows))
        if event["action"] != "transmit" or event["pilots"] == system.timetable.phase_ticks:
            continue
        names, rule = list(map(of_frame, event["flows"])), system.rules.get(event["node"])
        if system.burst == "symbol":
            number = (place or 0) * system.data_symbols + event["slot"] + 1 - system.pilots
            names = [_numbered(name, number) for name in names]
        event["label"] = ("+" if rule and not rule.regenerates else "⊕").join(names)
        event["names"] = names


def _numbered(flow: str, number: int) -> str:
    return f"{flow}{'.' * flow[-1:].isdigit()}{number}"
