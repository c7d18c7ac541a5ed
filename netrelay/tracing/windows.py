"""How much of each system a trace shows, so that those side by side carry the same data."""

import math
from collections.abc import Sequence
from fractions import Fraction

from netrelay.engine.system import System

_DEFAULT_SLOTS, _DEFAULT_EVENTS = 64, 2500
_COMPACT_DATA_SLOTS, _COMPACT_COLUMNS = 8, 100
_MOST_FRAMES = 64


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


def _steps(system: System) -> int:
    """The parts in which a frame's data can be shown: its symbols, or only the whole."""
    return system.data_symbols if system.burst == "symbol" else 1


def _frame_bits(system: System) -> Fraction:
    """The information in one frame of every flow."""
    payloads = (system.air.payload_bits(flow) for flow in system.plan.schedule.flows)
    ticks = system.timetable.sample_ticks
    bits = sum(system.information_bits if own is None else own * ticks for own in payloads)
    return Fraction(bits).limit_denominator()


def bits_in(system: System, shown: range) -> float:
    """The information that some slots of a frame carry."""
    steps = len(range(max(shown.start, system.pilots), shown.stop))
    return float(
        _frame_bits(system) * (Fraction(steps, _steps(system)) if system.burst == "symbol" else 1)
    )


def _slots_for(system: System, steps: int) -> list[range]:
    """Those of each frame in turn, pilots included."""
    whole, rest = divmod(steps, _steps(system))
    length = system.frame_length if system.burst == "symbol" else 1
    return [range(length)] * whole + [range(system.pilots + rest)] * bool(rest)


def equal_windows(
    systems: Sequence[System], frames: int | None, compact: bool
) -> list[list[range]] | None:
    """For each system, the slots of consecutive frames that carry as much data as the others'.

    That is `frames` of the largest frame, or else about the default slots. Where no amount that
    fits suits them all exactly, each comes as near as it can. None, if even that is too much.
    """
    units = [_frame_bits(system) / _steps(system) for system in systems]
    if not systems or not all(units):
        return None
    amounts = [frames * max(map(_frame_bits, systems))] if frames else []
    slots = default_slots(systems, compact)
    usual = [
        unit * min(slots - system.pilots, system.data_symbols)
        for system, unit in zip(systems, units, strict=True)
        if system.burst == "symbol"
    ]
    amounts.append(max(min(usual, default=Fraction()), *units))
    common = Fraction(
        math.lcm(*(unit.numerator for unit in units)), math.gcd(*(u.denominator for u in units))
    )
    for amount in amounts:
        for bits in common * max(round(amount / common), 1), amount:
            steps = [round(bits / unit) for unit in units]
            if all(n <= _MOST_FRAMES * _steps(own) for own, n in zip(systems, steps, strict=True)):
                windows = list(map(_slots_for, systems, steps))
                if _fit(systems, windows, compact):
                    return windows
    return None


def _fit(systems: Sequence[System], windows: list[list[range]], compact: bool) -> bool:
    slots = [(system, sum(map(len, own))) for system, own in zip(systems, windows, strict=True)]
    if sum(count * events_per_slot(system) for system, count in slots) > _DEFAULT_EVENTS:
        return False
    ticks = max(count * system.timetable.slot_ticks for system, count in slots)
    shortest = min(system.timetable.phase_ticks for system in systems)
    return not compact or ticks / shortest <= _COMPACT_COLUMNS
