"""One plain sentence for each event."""

from netrelay.engine.system import System
from netrelay.tracing.timeline import Event


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]])) if names else "nobody"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def add_captions(events: list[Event], system: System) -> None:
    """Give each event a `caption`, which may draw on what its node decided earlier in the slot."""
    decisions: dict[tuple[int, str, str], Event] = {}
    for event in events:
        for decision in event.get("decisions", ()):
            decisions[event["slot"], event["node"], decision["flow"]] = decision
        if event["action"] in ("transmit", "silent"):
            keys = [(event["slot"], event["node"], flow) for flow in event["flows"]]
            own = [decisions[key] for key in keys if key in decisions]
            text = (_sending if event["action"] == "transmit" else _silence)(event, own, system)
        elif event["action"] == "receive":
            text = _listening(event, system)
        elif event["action"] == "ack":
            text = "is content with what it has, and acknowledges it"
        else:
            text = "does not acknowledge, and so asks for more"
        event["caption"] = f"{event['node']} {text}."


def _is_pilot(event: Event) -> bool:
    return bool(event["pilots"] == event["end"] - event["start"])


def _mistake(decision: Event, system: System) -> str:
    if "decided" in decision:
        source = system.plan.schedule.flows[decision["flow"]].source
        return f"decided {decision['decided']} but {source} sent {decision['true']}"
    if decision.get("decoded"):
        return (
            f"decoded frame {decision['flow']} with {_counted(decision['wrong_bits'], 'wrong bit')}"
        )
    return f"got {_counted(decision['wrong_symbols'], 'symbol')} wrong in frame {decision['flow']}"


def _sending(event: Event, decisions: list[Event], system: System) -> str:
    to, flows = _listed(event["to"]), event["flows"]
    rule = system.rules.get(event["node"]) if "withheld" in event else None
    if rule and not rule.regenerates:
        return f"scales what it received, noise and all, and sends it on to {to}"
    if _is_pilot(event):
        return f"sends a pilot, a known symbol that gives {to} a reference"
    what = f"symbol {event['symbol']}" if "symbol" in event else f"frame {' + '.join(flows)}"
    if len(flows) > 1:
        what += f", the sum of {_listed(flows)}," if "symbol" in event else ", network coded,"
    if rule is None:
        return f"sends {what} to {to}"
    if not system.air.reaches_data(system.plan.receptions[event["node"], flows[0]]):
        return f"sends the still encoded {what} on to {to}"
    if event["withheld"]:
        withheld = _counted(event["withheld"], "symbol")
        return f"forwards {what} to {to}, less {withheld} that it distrusts"
    if rule.forwards_own_decisions and (wrong := [d for d in decisions if d["wrong_bits"]]):
        return f"{_mistake(wrong[0], system)}, and forwards {what} to {to} all the same"
    return f"forwards {what} to {to}"


def _silence(event: Event, decisions: list[Event], system: System) -> str:
    ending = f"stays silent in phase {event['phase']}"
    if event["cancelled"]:
        if system.plan.sends_of(event["node"])[event["phase"] - 1].scheduled:
            return f"is not chosen, so it {ending}"
        return f"is not needed, since the data was acknowledged, so it {ending}"
    reason = system.rules[event["node"]].reason_for_silence
    if reason is None and (wrong := [d for d in decisions if d["wrong_bits"]]):
        return f"{_mistake(wrong[0], system)}, so it {ending}"
    return f"{ending}, because {reason or 'it has nothing right to send'}"


def _listening(event: Event, system: System) -> str:
    senders, marks = _listed(event["from"]), event["marks"]
    wanted = [name for name in event["heard"] if name in event["from"]]
    others = [name for name in event["heard"] if name not in wanted]
    single = event["end"] - event["start"] == 1
    text = f"hears {_listed(wanted)}" if wanted else f"hears nothing from {senders}"
    text += " at once" * (len(wanted) > 1) + f", with interference from {_listed(others)}" * bool(
        others
    )
    if _is_pilot(event):
        return f"{text}, and keeps the pilot as a reference"
    if single and "false-alarm" in marks:
        text += ", but noise passes the gate: a false alarm"
    elif single and "miss" in marks:
        text += ", but too weakly to pass the gate: a miss"
    elif single and event.get("passed") is False:
        text += ", and rightly leaves that branch out"
    verdicts = []
    for decision in event["decisions"]:
        if decision["wrong_bits"]:
            verdicts.append(_mistake(decision, system))
        elif "decided" in decision:
            verdicts.append(f"decided {decision['decided']}, which is right")
        else:
            verdicts.append(f"got all of frame {decision['flow']} right")
    return f"{text}; it {_listed(verdicts)}" if verdicts else text
