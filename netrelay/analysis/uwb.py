"""Closed forms for impulse radio, after Hamdi, 2010."""

import math
from typing import cast

import numpy as np
from scipy.special import ncfdtr, ndtr

from netrelay.analysis.findings import Findings
from netrelay.engine.air.uwb.interface import ImpulseAir
from netrelay.engine.system import System
from netrelay.phy.uwb.moments import effective_snr_of_shares, mean_captured_energy
from netrelay.phy.uwb.signals import PulseFormat


def one_hop_ber(air: PulseFormat, energy: float) -> float:
    """The exact BER of a link that captures this energy from a symbol."""
    if air.fingers:
        return float(ndtr(-math.sqrt(2 * energy)))
    # The correlator's sign is that of the difference of two chi-squares.
    ber = float(ncfdtr(air.dimensions, air.dimensions, 4 * energy, 1))
    return ber if math.isfinite(ber) else 0.0  # it gives up only where the result underflows


def find_uwb(system: System, found: Findings) -> None:
    """Add the captured energy, the effective SNR and one hop's BER, or why there are none."""
    air = cast(ImpulseAir, system.air).format
    found.add(None, "mean_captured_energy", mean_captured_energy(air))
    if air.disturbed:
        found.notes.append("interference and repeated noise are not white, and have no formula")
        return
    if system.needs_power_search:
        return
    if any(send.scheduled for phase in system.plan.schedule.phases for send in phase):
        found.notes.append("the formulas for impulse radio are not for a scheduler's choice")
        return
    varies = air.model or system.network.path_loss.per_frame_db
    if varies:
        found.notes.append(
            "the channel varies by frame: effective_snr_db is for its mean captured energy and "
            "median shadowing, and the BER has no closed form"
        )
    for delivery in system.plan.deliveries:
        chain = system.plan.chain(delivery)
        ends = [(reception.branches[0].send.node, reception.node) for reception in chain]
        powers = np.array([system.links.received_power(*hop) for hop in ends])
        if all(system.rules[reception.node].regenerates for reception in chain[:-1]):
            found.notes.append("the effective SNR has a formula only where every relay amplifies")
        else:
            snr = effective_snr_of_shares(air, powers)
            found.add(None, "effective_snr_db", 10 * math.log10(max(snr, 1e-300)))
        if not varies:
            for node in [chain[0].node, *[None] * (len(chain) == 1)]:
                found.add(node, "ber_link", one_hop_ber(air, air.pulses * powers[0]))
