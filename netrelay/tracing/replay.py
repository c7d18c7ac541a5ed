"""Finding a frame, and running it again under a recorder."""

from dataclasses import dataclass, field
from typing import Any

from netrelay.campaign.tuning import run_tuning, with_proposal
from netrelay.core.errors import InputError
from netrelay.engine.metrics.totals import Totals
from netrelay.engine.simulation import Simulation
from netrelay.engine.system import System
from netrelay.phy.lanes import WIDTH
from netrelay.phy.modulations.base import Modulation
from netrelay.scenario.building import build_system
from netrelay.scenario.settings import PointSettings
from netrelay.tracing.captions import add_captions
from netrelay.tracing.layout import node_order, places
from netrelay.tracing.timeline import Event, Timeline

SOUGHT = "error", "outage", "silence", "false-alarm", "miss"
MAX_EVENTS = 100_000
_ERRORS = {"ber": "bits", "ser": "symbols", "fer": "frames", "outage": "frames"}  # what each counts
_LEAD_SLOTS = 3  # shown before what was sought


@dataclass(frozen=True)
class Panel:
    """One system's frame. Times are in ticks, of which a symbol takes one."""

    label: str
    params: dict[str, Any]
    frame: int
    burst: str
    order: int
    impulse: bool  # whether samples are statistics of pulses, and no points of a constellation
    nodes: list[dict[str, Any]]
    links: list[dict[str, Any]] = field(repr=False)
    events: list[Event] = field(repr=False)
    focus: int  # the event to start at
    errors: dict[str, int]  # in the whole frame, shown or not
    throughput: dict[str, float]
    ideal: bool = False  # whether the codes are, so that a frame has no symbols and takes one tick
    # Each symbol's [real, imaginary], where the points differ in more than their phase.
    constellation: list[list[float]] | None = field(default=None, repr=False)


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


def find_frame(settings: PointSettings, sought: str, first: int) -> int:
    """The number of the first frame, from `first` on, that has one of `SOUGHT`."""
    system, each = system_of_frame(settings, first), settings.network.frames_per_topology
    simulation, name, start = Simulation(system), _rate_of(sought, system), first
    limit = first + -(-settings.stop.max_symbols // system.symbols_per_frame)
    while True:
        count = min(simulation.batch_frames, each - start % each if each else limit)
        if _hits(totals := simulation.run(start, count), name):
            break
        if all(quantity.name != name for quantity in totals.sums):
            article = "an" if sought[0] in "aeiou" else "a"
            cause = f"no node here can have {article} {sought}"
            raise InputError(f"--find: {cause}; look for something else")
        start += count
        if start >= limit:
            cure = "lower snr_db, or raise stop.max_symbols"
            raise InputError(f"--find: frames {first} to {start - 1} have no {sought}; {cure}")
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
    return sum(map(len, system.plan.schedule.phases)) + listeners + acks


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
        raise InputError(f"a trace holds at most {MAX_EVENTS} events; ask for fewer with --slots")
    timeline, totals = _record(system, frame, shown)
    add_captions(timeline.events, system)
    spots = places(system)
    nodes = [{"name": name, "position": spots[name]} for name in node_order(system)]
    links = [{"from": a, "to": b, **vars(history)} for (a, b), history in timeline.links.items()]
    focus = next((i for i, event in enumerate(timeline.events) if sought in event["marks"]), 0)
    overall = {q.name: (q.scale, s.sum(axis=1)) for q, s in totals.sums.items() if q.node is None}
    errors = {kind: round(overall[name][1][0]) for name, kind in _ERRORS.items() if name in overall}
    best, sums = overall["throughput"]
    delivered = 1 - errors["frames"] / len(system.plan.schedule.flows)
    throughput = {
        "best": best,
        "this_frame": best * (sums[0] / sums[3] if "skipped" in overall else delivered),
    }
    return Panel(
        label,
        params,
        frame,
        system.burst,
        system.modulation.order,
        system.modulation.snr_per_pulse,
        nodes,
        links,
        timeline.events,
        focus,
        errors,
        throughput,
        ideal=bool(system.modulation.ideal_rate),
        constellation=_constellation(system.modulation),
    )


def _constellation(modulation: Modulation) -> list[list[float]] | None:
    if modulation.phase_only or not modulation.coherent:
        return None
    return [[round(point.real, 4), round(point.imag, 4)] for point in modulation.points.tolist()]
