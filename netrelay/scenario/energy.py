"""The energy for each information bit, Eb/N0, and the power budget that gives it."""

import math
from dataclasses import replace

from netrelay.core.errors import refusal
from netrelay.engine.system import System
from netrelay.scenario.settings import PointSettings


def check_forms(settings: PointSettings) -> None:
    """Refuse `ebn0_db` beside another key that gives the power."""
    if settings.ebn0_db is not None and (settings.in_dbm or "snr_db" in settings.model_fields_set):
        other = "power_dbm" if settings.in_dbm else "snr_db"
        raise refusal("ebn0_db", f"this and {other} both give the power; keep one")


def energy_per_bit(system: System) -> float:
    r"""Eb/N0 over the power budget, as a plain ratio.

    .. math:: \frac{E_b}{N_0} = \frac{P}{N_0} \frac{E \sum_i s_i}{F K},

    where the sum is over the schedule's sends, :math:`s_i` is the sender's share of the budget
    :math:`P`, :math:`E` the energy of a frame's data symbols at unit power, and each of :math:`F`
    flows carries :math:`K` information bits. A send counts even if its relay stays silent or an
    acknowledgement cancels it, so that the figure does not depend on the channel.
    """
    schedule = system.plan.schedule
    shares = sum(system.shares[send.node] for phase in schedule.phases for send in phase)
    energy = shares * system.modulation.energy(system.pilots, system.data_symbols)
    return energy / (len(schedule.flows) * system.information_bits)


def at_ebn0(system: System, ebn0_db: float) -> System:
    """The system with the power budget that gives this Eb/N0."""
    if system.information_bits < 1:  # which is refused for its own reason
        return system
    budget = 10 ** (ebn0_db / 10) / per_bit if (per_bit := energy_per_bit(system)) else math.inf
    if math.isinf(budget):
        raise refusal("power", "no node spends any energy, so ebn0_db cannot be met; raise a share")
    return replace(system, budget=budget)


def levels(settings: PointSettings, system: System) -> dict[str, float]:
    """A point's `snr_db` and `ebn0_db`: the one that was given, and the other if it has one value.

    Powers in dBm have neither, since no link of theirs is near 0 dB. Over random topologies the
    senders may vary, and with them the ratio of the two.
    """
    if settings.in_dbm:
        return {}
    given = {settings.level_key: float(getattr(settings, settings.level_key))}
    if settings.network.frames_per_topology or not (per_bit := energy_per_bit(system)):
        return given
    snr_db = 10 * math.log10(system.budget)
    both = {"snr_db": snr_db, "ebn0_db": snr_db + 10 * math.log10(per_bit)}
    return {key: round(level, 10) + 0.0 for key, level in both.items()} | given
