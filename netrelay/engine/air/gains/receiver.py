"""From the powers at a node to whether it decodes."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from typing_extensions import override

from netrelay.engine.air.gains.signals import Arrival, Power
from netrelay.network.plan import FlowReception, Plan
from netrelay.network.send import Signal
from netrelay.phy.detectors.base import Decision, ReceivedSamples, Receiver, ReceiverSetup
from netrelay.phy.lanes import Floats, Words


class Input(NamedTuple):
    """What came in on a relay's one branch, over N0, for it to amplify."""

    flows: Mapping[str, Power]
    noise: Power
    limit: Floats | None


def scaled(power: Power, by: Power) -> Power:
    """Their product, without a pass over the frames where one is 0 or 1."""
    if isinstance(power, float) and power in (0, 1):
        return by if power else 0.0
    return power if isinstance(by, float) and by == 1 else power * by


def added(first: Power, second: Power) -> Power:
    """Their sum, without a pass over the frames where one is 0."""
    if isinstance(first, float) and not first:
        return second
    return first if isinstance(second, float) and not second else first + second


def least(first: Floats | None, second: Floats | None) -> Floats | None:
    """The lower of two limits, either of which may be absent."""
    if first is None or second is None:
        return second if first is None else first
    return np.minimum(first, second)


class IdealReceiver(Receiver):
    """Decodes a frame if its combined SINR reaches `threshold`. It decides 0 if so, and else 1.

    Other senders count as noise. Copies of one amplified signal share its noise, so their gains g
    over their own noise are combined first, and then give g s / (g n + 1) for its powers s and n.
    A relay that takes in two flows jointly needs both, so it has the least of their SINRs and of
    sqrt(1 + their sum) - 1.
    """

    sinr: Floats  # of the last decision, [tile, lane]
    power: Power = 1.0  # to send with, over the nominal one

    def __init__(
        self,
        setup: ReceiverSetup,
        reception: FlowReception,
        plan: Plan,
        threshold: float,
        combine: Callable[[Sequence[Floats]], Floats | None],
    ) -> None:
        self._reception, self._combine = reception, combine
        self._threshold = np.float32(min(threshold, 1e37))
        self._interferers = [
            plan.interferers(branch, reception.node) for branch in reception.branches
        ]
        self._copies: dict[Signal, list[int]] = {}
        for index, branch in enumerate(reception.branches):
            self._copies.setdefault(branch.signal, []).append(index)
        self._decisions: Words = setup.lanes.per_frame(1, dtype=np.uint32)
        self._nothing = setup.lanes.per_frame()
        self._share: Power = 1.0  # of the received power, that reaches the detector
        self.split: Callable[[Floats], tuple[Floats, Floats] | None] | None = None

    @override
    def start(self) -> None:
        pass

    @override
    def detect(self, heard: ReceivedSamples, commit: bool = True) -> Decision:
        # Branches that are yet to be heard hold no arrivals.
        self._arrivals: list[dict[str, Arrival]] = [own or {} for own in heard.samples[:, 0]]
        if self.split and (split := self.split(self._received_power())):
            self._share, self.power = split
        reception, partner = self._reception, self._reception.partner
        sinr, self._limit = self._combined(reception, heard)
        if partner:
            other, limit = self._combined(partner, heard)
            sinr = np.minimum(np.minimum(sinr, other), np.sqrt(1 + sinr + other) - 1)
            self._limit = least(self._limit, limit)
        self.sinr = sinr if self._limit is None else np.minimum(sinr, self._limit)
        np.less(self.sinr, self._threshold, out=self._decisions[:, 0], casting="unsafe")
        return Decision(self._decisions, None, {}, sinr=self.sinr)

    def _received_power(self) -> Floats:
        """From everyone, at the antennas of the first phase."""
        first = self._reception.branches[0].signal
        arrivals = (own for index in self._copies[first] for own in self._arrivals[index].values())
        return np.asarray(sum(scaled(own.signal.total, own.gain) for own in arrivals), np.float32)

    def _noise(self, index: int) -> Power:
        """Of a branch: N0, the interferers, and the distortion of everything that arrives."""
        noise: Power = 0.0
        for sender, arrival in self._arrivals[index].items():
            part = arrival.distortion + (sender in self._interferers[index])
            if part:
                noise = added(
                    noise, scaled(float(part), scaled(arrival.signal.total, arrival.gain))
                )
        return added(scaled(noise, self._share), 1.0)

    def _combined(
        self, reception: FlowReception, heard: ReceivedSamples
    ) -> tuple[Floats, Floats | None]:
        sinrs, limit = [], None
        for indices in self._copies.values():
            sender = reception.branches[indices[0]].send.node
            copies = [index for index in indices if sender in self._arrivals[index]]
            if not copies:
                continue
            signal = self._arrivals[copies[0]][sender].signal
            gains = [self._gain_over_noise(index, sender, heard) for index in copies]
            gain = self._sum(gains)
            sinr = scaled(signal.flows[reception.flow], gain)
            if not isinstance(signal.noise, float):
                sinr = np.asarray(sinr / (gain * signal.noise + 1))
            sinrs.append(np.asarray(sinr))
            limit = least(limit, signal.limit)
        return self._sum(sinrs), limit

    def _gain_over_noise(self, index: int, sender: str, heard: ReceivedSamples) -> Floats:
        gain, noise = scaled(self._share, self._arrivals[index][sender].gain), self._noise(index)
        gain = np.asarray(gain if isinstance(noise, float) else gain / noise)
        if heard.known is not None:  # a flow that was lost cannot be taken out of another
            gain = gain * (heard.known[index, :, 0] == 0)
        return gain

    def _sum(self, snrs: Sequence[Floats]) -> Floats:
        combined = snrs[0] if len(snrs) == 1 else self._combine(snrs) if snrs else None
        return self._nothing if combined is None else combined

    def input(self) -> Input:
        """What the last decision was made from."""
        flows: dict[str, Power] = {}
        noise = self._noise(0)
        for reception in filter(None, [self._reception, self._reception.partner]):
            signal, gain, _ = self._arrivals[0][reception.branches[0].send.node]
            reaching = scaled(self._share, gain)
            flows[reception.flow] = scaled(signal.flows[reception.flow], reaching)
            noise = added(noise, scaled(signal.noise, reaching))
        return Input(flows, noise, self._limit)
