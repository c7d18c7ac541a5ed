"""Two-way relaying in two phases: the terminals send together, and one relay answers both."""

from typing import NamedTuple

from netrelay.analysis.exact.hops import Link, own_formulas, refuse_impairments, require
from netrelay.analysis.exact.network_coding import Uplink, pnc_error_rates
from netrelay.analysis.snr.composition import Amplifier, amplified
from netrelay.analysis.snr.distribution import Distribution
from netrelay.engine.system import System


class Terminal(NamedTuple):
    """A terminal's one link, in both directions."""

    up: Link
    down: Link

    @property
    def downlink_ratio(self) -> float:
        """The SNR from the relay over the SNR to it, which share a fade."""
        return self.down.mean / self.up.mean


class TwoPhase:
    """A system that has been checked to be such an exchange."""

    def __init__(self, system: System) -> None:
        plan, schedule = system.plan, system.plan.schedule
        ends = [flow.source for flow in schedule.flows.values()]
        require(
            [len(phase) for phase in schedule.phases] == [2, 1]
            and ends == [flow.destination for flow in schedule.flows.values()][::-1]
            and len(ends) == 2
            and len(plan.receptions) == 4
            and schedule.is_fixed
            and all(len(reception.branches) == 1 for reception in plan.receptions.values()),
            "the exact results for signals that arrive as one are for two terminals and a relay, "
            "each with one antenna",
        )
        self.relay = schedule.phases[1][0].node
        self._rule = system.rules[self.relay]
        self._terminals = {
            end: Terminal(Link.of(system, end, self.relay), Link.of(system, self.relay, end))
            for end in ends
        }
        links = [terminal.up for terminal in self._terminals.values()]
        refuse_impairments(links, allowed=[])
        require(
            all(link.law.still and not link.law.per_phase for link in links),
            "the exact results for two phases need the relay to answer over the same fades",
        )

    @property
    def rule(self) -> str | None:
        """What the relay does, as in `Hop.relay`."""
        return own_formulas(self._rule)

    def analog_snr(self, listener: str) -> Distribution:
        """At a terminal that takes its own signal out of what the relay amplified.

        With uplink SNRs x of the other and y of its own, and k y on the way down, this is
        k x y / (x + (k + 1) y + 1), or k x y / (k y + E[x] + E[y] + 1) for a fixed gain.
        """
        own = self._terminals[listener]
        (other,) = (terminal for end, terminal in self._terminals.items() if end != listener)
        amplifier = Amplifier(1, 1 + 1 / own.downlink_ratio, 1)
        if getattr(self._rule, "gain", None) == "fixed":
            amplifier = Amplifier.of_fixed_gain(other.up.mean + own.up.mean)
        return amplified(other.up.snr(), own.down.snr(), amplifier)

    def pnc_bers(self) -> dict[str, float]:
        """By node, with BPSK and a relay that decides the coded symbol."""
        first, second = self._terminals.values()
        ratios = first.downlink_ratio, second.downlink_ratio
        aligned = not (first.up.law.random_phase or second.up.law.random_phase)
        bers = pnc_error_rates((_uplink(first), _uplink(second)), ratios, aligned)
        return dict(zip([self.relay, *self._terminals], bers, strict=True))


def _uplink(terminal: Terminal) -> Uplink:
    link = terminal.up
    if link.law.kind == "none":
        return Uplink.steady(link.mean)
    require(
        link.is_rayleigh,
        "the exact BER of physical-layer network coding needs Rayleigh fading, or none",
    )
    return Uplink.rayleigh(link.mean, terminal.downlink_ratio)
