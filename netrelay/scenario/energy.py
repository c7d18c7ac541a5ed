"""The energy for each information bit, Eb/N0, and the power budget that gives it."""

import math
from collections.abc import Mapping

from netrelay.core.errors import refusal
from netrelay.engine.system import System
from netrelay.network.schedule import Schedule
from netrelay.scenario.settings import PointSettings


def check_forms(settings: PointSettings) -> None:
    """Refuse `ebn0_db` beside another key that gives the power."""
    if settings.ebn0_db is not None and (settings.in_dbm or "snr_db" in settings.model_fields_set):
        other = "power_dbm" if settings.in_dbm else "snr_db"
        raise refusal("ebn0_db", f"this and {other} both give the power; keep one")


def energy_per_bit(
    settings: PointSettings, schedule: Schedule, shares: Mapping[str, float], pilots: int
) -> float:
    r"""Eb/N0 over the power budget, as a plain ratio.

    .. math:: \frac{E_b}{N_0} = \frac{P}{N_0} \frac{E \sum_i s_i}{F K},

    where the sum is over the schedule's sends, :math:`s_i` is the sender's share of the budget
    :math:`P`, :math:`E` the energy of a frame's data symbols at unit power, and each of :math:`F`
    flows carries :math:`K` information bits. A send counts even if its relay stays silent or an
    acknowledgement cancels it, so that the figure does not depend on the channel. Sends that take
    turns count as one.
    """
    modulation, symbols = settings.modulation, settings.frame_symbols
    # A frame with no room for data is refused for its own reason.
    information_bits = max(settings.code.information_bits(symbols * modulation.bits), 1)
    sent = sum(
        shares[send.node] / (schedule.turns_taken(send, phase) if send.scheduled else 1)
        for phase, sends in enumerate(schedule.phases)
        for send in sends
    )
    if rate := modulation.ideal_rate:
        return sent / sum(rate * schedule.phases_for(flow) for flow in schedule.flows)
    return sent * modulation.energy(pilots, symbols) / (len(schedule.flows) * information_bits)


def budget_for(
    settings: PointSettings, schedule: Schedule, shares: Mapping[str, float], pilots: int
) -> float:
    """The power budget, over N0, that gives the scenario's `ebn0_db`."""
    assert settings.ebn0_db is not None
    per_bit = energy_per_bit(settings, schedule, shares, pilots)
    budget: float = 10 ** (settings.ebn0_db / 10) / per_bit if per_bit else math.inf
    if math.isinf(budget):
        raise refusal("power", "no node spends any energy, so ebn0_db cannot be met; raise a share")
    return budget


def levels(settings: PointSettings, system: System) -> dict[str, float]:
    """A point's `snr_db` and `ebn0_db`: the one that was given, and the other if it has one value.

    Powers in dBm have neither, since no link of theirs is near 0 dB. Over random topologies the
    senders may vary, and with them the ratio of the two.
    """
    if settings.in_dbm:
        return {}
    given = {settings.level_key: float(getattr(settings, settings.level_key))}
    per_bit = energy_per_bit(settings, system.plan.schedule, system.shares, system.pilots)
    if settings.network.frames_per_topology or not per_bit:
        return given
    snr_db = 10 * math.log10(system.budget)
    both = {"snr_db": snr_db, "ebn0_db": snr_db + 10 * math.log10(per_bit)}
    return {key: round(level, 10) + 0.0 for key, level in both.items()} | given
