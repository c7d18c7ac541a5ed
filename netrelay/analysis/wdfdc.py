"""Closed forms for WDFDC receivers, from Zhang and Leib's papers of 2020 and 2023."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import cast

import numpy as np

from netrelay.analysis.assumptions import link_obstacles
from netrelay.analysis.findings import Findings
from netrelay.analysis.quadratic import NOTHING, Form, Mixture, probability_negative, split_at
from netrelay.engine.system import System
from netrelay.network.plan import FlowReception
from netrelay.network.send import Signal
from netrelay.phy.detectors.base import Branch
from netrelay.phy.detectors.prediction import copy_correlation, presence_test
from netrelay.phy.detectors.wdfdc import Wdfdc

_MAX_SNR_DB = 120  # float64 must resolve the noise beside the signal
_MAX_SIGNALS_A_LINK = 6


class WdfdcTheory:
    """The bounds on a system's BER, and its gates' error probabilities.

    Fed the true symbols, a bit's decision variable is a Hermitian form in Gaussian samples, and the
    bit is wrong where that is negative.
    """

    def __init__(self, system: System, detector: Wdfdc) -> None:
        self._system, self._detector, self._plan = system, detector, system.plan
        self._branches = system.branches
        self._link_bers: dict[tuple[str, str], float] = {}

    def obstacles(self) -> Iterator[str]:
        """Why no formula holds, if none does."""
        branches = [branch for own in self._branches.values() for branch in own]
        yield from link_obstacles(self._system)
        if any(send.scheduled for phase in self._plan.schedule.phases for send in phase):
            yield "a scheduler makes a branch depend on the fading of the others"
        if any(branch.hops > 1 for branch in branches):
            yield "an amplified signal has passed two fades, and is not Gaussian"
        elif any(branch.noise > 1 for branch in branches):
            yield "nodes interfere, and a faded interferer is not Gaussian noise"
        if any(branch.snr > 10 ** (_MAX_SNR_DB / 10) for branch in branches):
            yield f"a link's SNR is over {_MAX_SNR_DB} dB, where the formulas lose their accuracy"

    def error_rate_obstacles(self) -> Iterator[str]:
        """Why no bound holds, though the gates' formulas may."""
        if self._system.modulation.bits > 2:
            yield "the BER formulas hold for orders 2 and 4, where each bit is a half-plane"
        if not self._plan.schedule.is_fixed:
            yield "acknowledgements make a branch depend on the fading of the others"

    def itlb_obstacles(self, reception: FlowReception) -> Iterator[str]:
        """Why the ITLB does not hold at a destination, though the ILB may."""
        signals = {heard.signal for heard in reception.branches}
        for heard in reception.branches:
            sender = heard.send.node
            for flow in self._plan.forwarded(heard.send):
                if any(branch.relayed for branch in self._branches[sender, flow]):
                    yield "ITLB takes relays to be independent, and here one hears another"
            if sum(signal.node == sender for signal in signals) > _MAX_SIGNALS_A_LINK:
                yield f"ITLB sums over at most {_MAX_SIGNALS_A_LINK} signals of one relay"

    def _own(self, reception: FlowReception) -> list[Branch]:
        return self._branches[reception.node, reception.flow]

    def _form(self, branches: list[Branch]) -> Form:
        """The part of a bit's decision variable from some branches of one link, fed the truth."""
        if not branches:
            return NOTHING
        channel, memory, count = branches[0].fading[0], self._detector.memory, len(branches)
        times = np.concatenate([branch.time - np.arange(memory + 1.0) for branch in branches])
        snr, steady = branches[0].snr, channel.line_of_sight_power
        antennas = np.repeat([branch.antenna for branch in branches], memory + 1)
        scattered = channel.correlation(times[:, None] - times) - steady
        scattered *= np.equal.outer(antennas, antennas)
        # From every sample to each branch's newest one and its prediction.
        reduce = np.zeros((2 * count, len(times)))
        for index, branch in enumerate(branches):
            start = index * (memory + 1)
            reduce[2 * index, start] = 1
            taps = self._detector.predictor(branch).taps
            reduce[2 * index + 1, start + 1 : start + 1 + memory] = taps
        covariance = reduce @ (snr * scattered + np.eye(len(times))) @ reduce.T
        turn = 1 if self._system.modulation.bits == 1 else np.exp(0.25j * np.pi)
        matrix = np.kron(np.eye(count), np.array([[0, turn], [np.conj(turn), 0]]))
        return Form.of(matrix, covariance, math.sqrt(snr * steady) * reduce.sum(axis=1))

    def _ber(self, reception: FlowReception, activity: Mapping[Signal, float]) -> float:
        """The BER when each signal is on the air, independently, with some probability."""
        links: dict[str, dict[Signal, list[Branch]]] = {}
        for heard, branch in zip(reception.branches, self._own(reception), strict=True):
            signals = links.setdefault(heard.send.node, {})
            signals.setdefault(heard.signal, []).append(branch)
        return probability_negative([self._mixture(link, activity) for link in links.values()])

    def _mixture(
        self, link: Mapping[Signal, list[Branch]], activity: Mapping[Signal, float]
    ) -> Mixture:
        outcomes = [
            [(p, part) for p, part in ((activity[s], copies), (1 - activity[s], [])) if p > 0]
            for s, copies in link.items()
        ]
        return [
            (math.prod(p for p, _ in case), self._form([b for _, part in case for b in part]))
            for case in itertools.product(*outcomes)
        ]

    def ilb(self, reception: FlowReception) -> float:
        """Relays always send the right symbol, and the true symbols are fed back."""
        key = reception.node, reception.flow
        if key not in self._link_bers:
            always = {heard.signal: 1 for heard in reception.branches}
            self._link_bers[key] = self._ber(reception, always)
        return self._link_bers[key]

    def itlb(self, reception: FlowReception) -> float:
        """As `ilb`, but a relay is silent as often as it errs in a bit, which is as printed."""
        activity = {
            heard.signal: math.prod(
                1 - self.ilb(self._plan.receptions[heard.send.node, flow])
                for flow in self._plan.forwarded(heard.send)
            )
            for heard in reception.branches
        }
        return self._ber(reception, activity)

    def direct(self, reception: FlowReception) -> float | None:
        """The BER from the source's own signal alone."""
        pairs = zip(reception.branches, self._own(reception), strict=True)
        activity = {heard.signal: float(not branch.relayed) for heard, branch in pairs}
        return self._ber(reception, activity) if any(activity.values()) else None

    def gates(self, reception: FlowReception) -> dict[str, float]:
        """The threshold and the error probabilities of the gate on each relay."""
        threshold = self._detector.threshold
        copies: dict[Signal, list[Branch]] = {}
        for heard, branch in zip(reception.branches, self._own(reception), strict=True):
            if self._detector.has_gate(branch) and threshold != "known":
                copies.setdefault(heard.signal, []).append(branch)
        values = {}
        for signal, branches in copies.items():
            times, snr = np.array([branch.time for branch in branches]), branches[0].snr
            antennas, channel = [branch.antenna for branch in branches], branches[0].fading[0]
            form, level = presence_test(channel, times, snr, antennas)
            if isinstance(threshold, int | float):
                times, form, level = times[:1], np.ones((1, 1)), threshold**2
            if len(times) == 1:
                values[f"threshold_{signal.node}"] = math.sqrt(level / form[0, 0])
            else:
                values[f"level_{signal.node}"] = level
            silent = np.linalg.eigvalsh(form).astype(float)
            values[f"false_alarm_{signal.node}"] = split_at(level, silent)[1]
            if not channel.line_of_sight_power:
                # The form and the covariance share their axes, and both sort alike.
                gains = np.linalg.eigvalsh(
                    snr * copy_correlation(channel, times, antennas[: len(times)])
                )
                values[f"miss_{signal.node}"] = split_at(level, silent * (1 + gains))[0]
        return values


def find_wdfdc(system: System, found: Findings) -> None:
    """Add the bounds and the gates' error probabilities, or why there are none."""
    if system.needs_power_search:
        return
    theory = WdfdcTheory(system, cast(Wdfdc, system.detector))
    if obstacles := list(theory.obstacles()):
        found.notes += obstacles
        return
    receptions = system.plan.receptions.values()
    obstacles = list(theory.error_rate_obstacles())
    deliveries = [reception for reception in receptions if system.plan.delivers(reception)]
    itlb_obstacles = [text for reception in deliveries for text in theory.itlb_obstacles(reception)]
    found.notes += obstacles or itlb_obstacles
    for reception in [] if obstacles else receptions:
        values = {"ber_link": theory.direct(reception)}
        if delivers := reception in deliveries:
            itlb = None if itlb_obstacles else theory.itlb(reception)
            values = {"ber_ilb": theory.ilb(reception), "ber_itlb": itlb, **values}
        for name, value in values.items():
            for node in [] if value is None else [reception.node, *[None] * delivers]:
                found.add(node, name, value or 0)
    for reception in receptions:
        gates = theory.gates(reception)
        for name, value in gates.items():
            found.add(reception.node, name, value)
        if sum(name.startswith("false_alarm_") - name.startswith("miss_") for name in gates):
            found.notes.append("the formula for a gate's misses needs Rayleigh fading")


def propagated_errors(after_error: float, after_success: float, symbols: int) -> list[float]:
    """Each data symbol's error probability in a two-state chain: eq. (29) of the 2020 paper."""
    # The recursion, unlike its closed form, needs no special case where the chain never forgets.
    rates = itertools.accumulate(
        range(symbols - 1),
        lambda rate, _: rate * after_error + (1 - rate) * after_success,
        initial=after_success,
    )
    return list(rates)
