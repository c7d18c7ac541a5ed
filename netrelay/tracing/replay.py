"""Finding a frame, and running it again under a recorder."""

from collections.abc import Sequence
from typing import Any

from netrelay.campaign.tuning import run_tuning, with_proposal
from netrelay.core.errors import InputError
from netrelay.engine.metrics.totals import Totals
from netrelay.engine.simulation import Simulation
from netrelay.engine.system import System
from netrelay.phy.lanes import WIDTH
from netrelay.scenario.building import build_system
from netrelay.scenario.settings import PointSettings
from netrelay.tracing.captions import add_captions
from netrelay.tracing.layout import node_order, places
from netrelay.tracing.panel import Event, Panel
from netrelay.tracing.pauses import with_pauses
from netrelay.tracing.samples import constellation
from netrelay.tracing.timeline import Timeline

SOUGHT = "error", "outage", "silence", "false-alarm", "miss", "collision", "drop"
MAX_EVENTS = 100_000
_ERRORS = {"ber": "bits", "ser": "symbols", "fer": "frames", "outage": "frames"}  # what each counts
_LEAD_SLOTS = 3  # shown before what was sought
_DEFAULT_SLOTS, _DEFAULT_EVENTS = 64, 2500
_COMPACT_DATA_SLOTS, _COMPACT_COLUMNS = 8, 100


def _mark_of(sought: str, system: System) -> str:
    """The mark on the events that are sought. With ideal codes every error is an outage."""
    return "outage" if sought == "error" and system.modulation.ideal_rate else sought


def _rate_of(sought: str, system: System) -> str:
    """The name of the rate that counts them."""
    return system.metrics[0].name if sought == "error" else sought.replace("-", "_")


def _hits(totals: Totals, name: str) -> int:
    """The frames in which a rate counted something: over all flows, or else at any node."""
    own = {q.node: sums[2].sum() for q, sums in totals.sums.items() if q.name == name}
    return int(own.get(None, sum(own.values())))


def system_of_frame(settings: PointSettings, frame: int) -> System:
    """The system in which a frame ran: with its topology, and any importance sampler tuned."""
    each = settings.network.frames_per_topology
    system = build_system(settings, frame // each if each else 0)
    return (
        with_proposal(system, run_tuning(system).proposal) if settings.needs_tuning_run else system
    )


def refuse_search(sought: str) -> InputError:
    """The error for something that a system cannot have."""
    cause = f"no node here can have {'an' if sought[0] in 'aeiou' else 'a'} {sought}"
    return InputError(f"--find: {cause}; look for something else")


def too_many_events() -> InputError:
    """The error for more than `MAX_EVENTS`."""
    return InputError(f"a trace holds at most {MAX_EVENTS} events; ask for fewer with --slots")


def find_frame(settings: PointSettings, sought: str, first: int, rate: str | None = None) -> int:
    """The number of the first frame, from `first` on, that has one of `SOUGHT`.

    That is a frame in which the `rate` counts something, by default the one that has its name.
    """
    system, each = system_of_frame(settings, first), settings.network.frames_per_topology
    simulation, name, start = Simulation(system), rate or _rate_of(sought, system), first
    limit = first + -(-settings.stop.max_symbols // system.symbols_per_frame)
    while True:
        count = min(simulation.batch_frames, each - start % each if each else limit)
        if _hits(totals := simulation.run(start, count), name):
            break
        if all(quantity.name != name for quantity in totals.sums):
            raise refuse_search(sought)
        start += count
        if start >= limit:
            cure = "lower snr_db, or raise stop.max_symbols"
            searched = f"{'trials' if system.carries_packets else 'frames'} {first} to {start - 1}"
            raise InputError(f"--find: {searched} have no {sought}; {cure}")
        if each and start % each == 0:
            simulation = Simulation(system := system_of_frame(settings, start))
    while count > 1:
        half = count // 2
        found = _hits(Simulation(system, batch_frames=half).run(start, half), name)
        start, count = (start, half) if found else (start + half, count - half)
    return start


def events_per_slot(system: System) -> int:
    """The most events that one slot can add to a trace."""
    phases = range(system.n_phases)
    listeners = sum(len({to for _, to in system.plan.paths(phase)}) for phase in phases)
    acks = sum(len(reception.acks) for reception in system.plan.receptions.values())
    pauses = 2 * sum(map(bool, system.timetable.pauses))
    return sum(map(len, system.plan.schedule.phases)) + listeners + acks + pauses


def default_slots(systems: Sequence[System], compact: bool) -> int:
    """A whole short frame, or for a still picture its pilots and a few symbols."""
    slots = min(_DEFAULT_SLOTS, _DEFAULT_EVENTS // max(sum(map(events_per_slot, systems)), 1))
    if compact and (by_symbol := [system for system in systems if system.burst == "symbol"]):
        pilots = max(system.pilots for system in by_symbol)
        slots = min(slots, _COMPACT_COLUMNS // max(system.n_phases for system in by_symbol))
        fitting = int(_COMPACT_COLUMNS // max(own.timetable.slot_ticks for own in by_symbol))
        slots = min(slots, pilots + _COMPACT_DATA_SLOTS, max(fitting, pilots + 2))
    return max(slots, 1)


def _record(system: System, frame: int, shown: range) -> tuple[Timeline, Totals]:
    timeline = Timeline(system, shown)
    fine = shown if system.burst == "symbol" else range(0)
    simulation = Simulation(system, None, WIDTH, timeline, fine=fine)
    simulation.weighted = False
    return timeline, simulation.run(frame, 1)


def replay(
    system: System,
    label: str,
    params: dict[str, Any],
    frame: int,
    slots: int,
    start: int | None,
    sought: str | None,
) -> Panel:
    """Without `start`, the slots begin with the frame, or as late as it takes to show `sought`."""
    sought = sought and _mark_of(sought, system)
    if system.burst == "frame":
        start, slots = 0, 1
    elif start is None:
        first = _record(system, frame, range(0))[0].firsts.get(sought, 0) if sought else 0
        start = 0 if first < slots else max(first - min(_LEAD_SLOTS, slots - 1), 0)
    if start >= system.frame_length:
        raise InputError(f"--start: the frame has {system.frame_length} slots; count from 0")
    shown = range(start, min(start + slots, system.frame_length))
    if len(shown) * events_per_slot(system) > MAX_EVENTS:
        raise too_many_events()
    timeline, totals = _record(system, frame, shown)
    events = with_pauses(timeline.events, system)
    add_captions(events, system)
    _add_labels(events, system)
    links = [{"from": a, "to": b, **vars(history)} for (a, b), history in timeline.links.items()]
    focus = next((i for i, event in enumerate(events) if sought in event["marks"]), 0)
    overall = {q.name: (q.scale, s.sum(axis=1)) for q, s in totals.sums.items() if q.node is None}
    errors = {kind: round(overall[name][1][0]) for name, kind in _ERRORS.items() if name in overall}
    best, sums = overall["throughput"]
    delivered = 1 - errors["frames"] / len(system.plan.schedule.flows)
    throughput = {
        "best": best,
        "this_frame": best * (sums[0] / sums[3] if "skipped" in overall else delivered),
    }
    return panel_of(
        system,
        events,
        links,
        label=label,
        params=params,
        frame=frame,
        focus=focus,
        errors=errors,
        throughput=throughput,
        span=(system.timetable.opening(0, shown.start), system.timetable.opening(0, shown.stop)),
    )


def _add_labels(events: list[Event], system: System) -> None:
    """Name what each send carries: a3 is the third data symbol of flow a."""
    for event in events:
        if event["action"] != "transmit" or event["pilots"] == system.timetable.phase_ticks:
            continue
        names, rule = event["flows"], system.rules.get(event["node"])
        if system.burst == "symbol":
            names = [numbered(name, event["slot"] + 1 - system.pilots) for name in names]
        event["label"] = ("+" if rule and not rule.regenerates else "⊕").join(names)


def numbered(flow: str, number: int) -> str:
    """One of a flow's symbols or frames."""
    return f"{flow}{'.' * flow[-1:].isdigit()}{number}"


def panel_of(
    system: System, events: list[Event], links: list[dict[str, Any]], **recorded: Any
) -> Panel:
    """A panel of what was `recorded`, with all that follows from the system alone."""
    timetable, modulation, spots = system.timetable, system.modulation, places(system)
    for event in events:
        event["frame"] = recorded["frame"]
        if seconds := timetable.tick_seconds:
            event |= {f"{edge}_seconds": event[edge] * seconds for edge in ("start", "end")}
    return Panel(
        burst=system.burst,
        order=modulation.order,
        impulse=modulation.snr_per_pulse,
        nodes=[{"name": name, "position": spots[name]} for name in node_order(system)],
        links=links,
        events=events,
        ideal=bool(modulation.ideal_rate),
        constellation=constellation(modulation),
        tick_seconds=timetable.tick_seconds,
        phase_ticks=timetable.phase_ticks,
        slot_ticks=timetable.slot_ticks,
        **recorded,
    )
