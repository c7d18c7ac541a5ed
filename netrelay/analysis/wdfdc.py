"""Closed forms for WDFDC receivers, from Zhang and Leib's papers of 2020 and 2023."""

import itertools
import math
from collections.abc import Iterator, Mapping

import numpy as np

from netrelay.analysis.findings import Findings
from netrelay.analysis.quadratic import NOTHING, Form, Mixture, probability_negative, split_at
from netrelay.engine.system import System
from netrelay.network.plan import Intake
from netrelay.network.schedule import Signal
from netrelay.phy.detectors.base import Branch
from netrelay.phy.detectors.prediction import copy_correlation, presence_test
from netrelay.phy.detectors.wdfdc import Wdfdc

_MAX_SNR_DB = 120  # float64 must resolve the noise beside the signal
_MAX_SIGNALS_A_LINK = 6


class WdfdcTheory:
    def __init__(self, system: System, detector: Wdfdc) -> None:
        self._system, self._detector, self._plan = system, detector, system.plan
        self._branches = system.branches
        self._link_bers: dict[tuple[str, str], float] = {}

    def obstacles(self) -> Iterator[str]:
        """Why no formula holds, if none does."""
        branches = [branch for own in self._branches.values() for branch in own]
        if self._system.network.path_loss.per_frame_db:
            yield "the formulas take each link's mean gain as fixed, and shadowing varies it"
        if any(branch.hops > 1 for branch in branches):
            yield "an amplified signal has passed two fades, and is not Gaussian"
        elif any(branch.noise > 1 for branch in branches):
            yield "nodes interfere, and a faded interferer is not Gaussian noise"
        if any(branch.snr > 10 ** (_MAX_SNR_DB / 10) for branch in branches):
            yield f"a link's SNR is over {_MAX_SNR_DB} dB, where the formulas lose their accuracy"

    def error_rate_obstacles(self) -> Iterator[str]:
        if self._system.modulation.bits > 2:
            yield "the BER formulas hold for orders 2 and 4, where each bit is a half-plane"
        if self._plan.schedule.has_acks:
            yield "acknowledgements make a branch depend on the fading of the others"

    def itlb_obstacles(self, intake: Intake) -> Iterator[str]:
        signals = {hearing.signal for hearing in intake.hearings}
        for hearing in intake.hearings:
            sender = hearing.send.node
            for flow in self._plan.forwarded(hearing.send):
                if any(branch.relayed for branch in self._branches[sender, flow]):
                    yield "ITLB takes relays to be independent, and here one hears another"
            if sum(signal.node == sender for signal in signals) > _MAX_SIGNALS_A_LINK:
                yield f"ITLB sums over at most {_MAX_SIGNALS_A_LINK} signals of one relay"

    def _own(self, intake: Intake) -> list[Branch]:
        return self._branches[intake.node, intake.flow]

    def _form(self, branches: list[Branch]) -> Form:
        """The part of a bit's decision variable from some branches of one link, fed the truth."""
        if not branches:
            return NOTHING
        channel, memory, count = branches[0].fading[0], self._detector.memory, len(branches)
        times = np.concatenate([branch.time - np.arange(memory + 1.0) for branch in branches])
        snr, steady = branches[0].snr, channel.steady_power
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

    def _ber(self, intake: Intake, activity: Mapping[Signal, float]) -> float:
        """The BER when each signal is on the air, independently, with some probability."""
        links: dict[str, dict[Signal, list[Branch]]] = {}
        for hearing, branch in zip(intake.hearings, self._own(intake), strict=True):
            links.setdefault(hearing.send.node, {}).setdefault(hearing.signal, []).append(branch)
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

    def ilb(self, intake: Intake) -> float:
        """Relays always send the right symbol, and the true symbols are fed back."""
        key = intake.node, intake.flow
        if key not in self._link_bers:
            self._link_bers[key] = self._ber(intake, {h.signal: 1 for h in intake.hearings})
        return self._link_bers[key]

    def itlb(self, intake: Intake) -> float:
        """As `ilb`, but a relay is silent as often as it errs in a bit, which is as printed."""
        activity = {
            hearing.signal: math.prod(
                1 - self.ilb(self._plan.intakes[hearing.send.node, flow])
                for flow in self._plan.forwarded(hearing.send)
            )
            for hearing in intake.hearings
        }
        return self._ber(intake, activity)

    def direct(self, intake: Intake) -> float | None:
        """The BER from the source's own signal alone."""
        pairs = zip(intake.hearings, self._own(intake), strict=True)
        activity = {hearing.signal: float(not branch.relayed) for hearing, branch in pairs}
        return self._ber(intake, activity) if any(activity.values()) else None

    def gates(self, intake: Intake) -> dict[str, float]:
        """The threshold and the error probabilities of the gate on each relay."""
        threshold = self._detector.threshold
        copies: dict[Signal, list[Branch]] = {}
        for hearing, branch in zip(intake.hearings, self._own(intake), strict=True):
            if self._detector.has_gate(branch) and threshold != "known":
                copies.setdefault(hearing.signal, []).append(branch)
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
            if not channel.steady_power:
                # The form and the covariance share their axes, and both sort alike.
                gains = np.linalg.eigvalsh(
                    snr * copy_correlation(channel, times, antennas[: len(times)])
                )
                values[f"miss_{signal.node}"] = split_at(level, silent * (1 + gains))[0]
        return values


def find_wdfdc(system: System, detector: Wdfdc, found: Findings) -> None:
    theory = WdfdcTheory(system, detector)
    if obstacles := list(theory.obstacles()):
        found.notes += obstacles
        return
    intakes = system.plan.intakes.values()
    obstacles = list(theory.error_rate_obstacles())
    deliveries = [intake for intake in intakes if system.plan.delivers(intake)]
    itlb_obstacles = [text for intake in deliveries for text in theory.itlb_obstacles(intake)]
    found.notes += obstacles or itlb_obstacles
    for intake in [] if obstacles else intakes:
        values = {"ber_link": theory.direct(intake)}
        if delivers := intake in deliveries:
            itlb = None if itlb_obstacles else theory.itlb(intake)
            values = {"ber_ilb": theory.ilb(intake), "ber_itlb": itlb, **values}
        for name, value in values.items():
            for node in [] if value is None else [intake.node, *[None] * delivers]:
                found.add(node, name, value or 0)
    for intake in intakes:
        gates = theory.gates(intake)
        for name, value in gates.items():
            found.add(intake.node, name, value)
        if gates and system.channel.steady_power:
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
