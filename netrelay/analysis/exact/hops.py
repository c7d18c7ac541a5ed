"""A flow's way to a receiver, as a tree of independent hops. Reading it checks that it is one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from netrelay.analysis.findings import NoFormulaError
from netrelay.analysis.snr import fading
from netrelay.analysis.snr.composition import Amplifier, amplified, distorted
from netrelay.analysis.snr.distribution import Distribution
from netrelay.core.component import Component
from netrelay.engine.system import System
from netrelay.network.plan import DiversityBranch, FlowReception
from netrelay.network.send import Send
from netrelay.phy.channels.base import Channel
from netrelay.phy.channels.law import FadingLaw
from netrelay.phy.impairments.settings import Impairments

_MEANS = 1e-15, 1e25  # the range of mean SNRs that the tables cover


def require(condition: object, reason: str) -> None:
    """Give up on a formula, with a note, unless one of its assumptions holds."""
    if not condition:
        raise NoFormulaError(reason)


def own_formulas(component: Component) -> str | None:
    """A component's `formulas`, unless it only inherits them: a subclass behaves differently."""
    formulas: str | None = vars(type(component)).get("formulas")
    return formulas


class Link(NamedTuple):
    """One direction of a link whose fading follows a known law."""

    mean: float  # SNR, as a plain ratio
    law: FadingLaw
    channel: Channel
    impairments: Impairments

    @classmethod
    def of(cls, system: System, sender: str, listener: str) -> "Link":
        """The link between two of a system's nodes."""
        spec = system.links.spec(sender, listener)
        mean, law = system.links.received_power(sender, listener), spec.channel.law
        if law is None:
            raise NoFormulaError(f"the channel {spec.channel.name} has no known law of fading")
        require(
            not spec.shadowing_db,
            "the formulas take each link's mean gain as fixed, and shadowing varies it",
        )
        require(
            _MEANS[0] <= mean <= _MEANS[1],
            "the exact results need every link's SNR to lie between -150 and 250 dB",
        )
        return cls(mean, law, spec.channel, spec.impairments)

    @property
    def is_rayleigh(self) -> bool:
        """Whether the gain is a circular Gaussian of zero mean."""
        return self.law.kind == "rice" and not self.law.k_factor

    def snr(self, factor: float = 1) -> Distribution:
        """The SNR of one fade times `factor`, before any impairment."""
        if self.law.kind == "nakagami":
            return fading.nakagami(self.mean * factor, self.law.m)
        k = self.law.k_factor
        return fading.rice(self.mean * factor, 1 if self.law.kind == "none" else k / (k + 1))


def refuse_impairments(links: Iterable[Link], allowed: Sequence[str]) -> None:
    """Give up if a link has an impairment other than these."""
    for link in links:
        for key, value in link.impairments._asdict().items():
            require(
                key in allowed or not value,
                f"the exact results for this system do not cover impairments.{key}",
            )


@dataclass(frozen=True)
class Hop:
    """All that a receiver hears of a flow from one sender."""

    sender: str
    link: Link
    sends: dict[int, Send]  # by phase
    antennas: int  # of the receiver
    relay: str | None  # the `formulas` of the sender's rule; None for the flow's source
    fixed_gain: bool  # of a relay that amplifies
    inputs: tuple["Hop", ...]  # on which the sender heard the flow, where that matters

    @property
    def n_branches(self) -> int:
        """One for each phase and antenna."""
        return len(self.sends) * self.antennas

    @property
    def amplifier(self) -> Amplifier:
        """That of a sender that amplifies."""
        if not self.fixed_gain:
            return Amplifier()
        heard = self.inputs[0]
        require(
            heard.relay in (None, "genie") and not heard.link.impairments.evm,
            "the exact results for a fixed gain need an input free of distortion, and of "
            "another relay's noise",
        )
        return Amplifier.of_fixed_gain(heard.link.mean)

    def snrs(self, n_phases: int | None = None) -> list[Distribution]:
        """Independent SNRs that add up to the hop's, in all of its phases or in so many.

        They are those of a sender that speaks, and is right unless it amplifies.
        """
        link, n_phases = self.link, n_phases or len(self.sends)
        require(
            n_phases * self.antennas == 1 or not (link.impairments.evm or self.relay == "amplify"),
            "the exact results take branches' noises as independent, and copies of an amplified "
            "or distorted signal share theirs",
        )
        require(
            n_phases == 1 or link.law.still,
            "the exact results need repeats to meet the same fade or an independent one",
        )
        n_fades = n_phases if link.law.per_phase else 1
        snr = distorted(link.snr(n_phases / n_fades), link.impairments.evm)
        if self.relay == "amplify":
            (heard,) = self.inputs
            snr = amplified(heard.snrs()[0], snr, self.amplifier)
        return [snr] * (n_fades * self.antennas)


def walk(hops: Sequence[Hop]) -> Iterator[Hop]:
    """These hops, and all that lead to them."""
    for hop in hops:
        yield hop
        yield from walk(hop.inputs)


def hops_into(system: System, reception: FlowReception) -> tuple[Hop, ...]:
    """The hops on which a node hears a flow, in order of time."""
    relays: set[str] = set()

    def read(heard: FlowReception) -> tuple[Hop, ...]:
        sends: dict[str, dict[int, Send]] = {}
        for branch in heard.branches:
            _check_branch(system, branch, heard.node)
            sends.setdefault(branch.send.node, {})[branch.phase] = branch.send
        return tuple(hop(sender, own, heard.node) for sender, own in sends.items())

    def hop(sender: str, sends: dict[int, Send], listener: str) -> Hop:
        link, antennas = Link.of(system, sender, listener), system.network.antennas(listener)
        if any(send.alamouti for send in sends.values()):
            refuse_impairments([link], allowed=[])
            require(link.law.still, "the exact results for Alamouti's code need still fades")
        if system.plan.owns(sender, reception.flow):
            return Hop(sender, link, sends, antennas, None, False, ())
        rule, inputs = system.rules[sender], tuple[Hop, ...]()
        kind = own_formulas(rule)
        require(kind, f"there are no exact results for the relay rule {rule.name}")
        if rule.depends_on_input:
            require(
                sender not in relays,
                "the exact results need separate routes, and here several nodes hear one relay",
            )
            relays.add(sender)
            inputs = read(system.plan.receptions[sender, reception.flow])
        require(
            rule.regenerates or all(own.relay in (None, "amplify", "genie") for own in inputs),
            "the exact results do not cover a relay that amplifies another's decisions",
        )
        fixed_gain = getattr(rule, "gain", None) == "fixed"
        return Hop(sender, link, sends, antennas, kind, fixed_gain, inputs)

    return read(reception)


def _check_branch(system: System, branch: DiversityBranch, listener: str) -> None:
    require(
        len(branch.send.sends) == 1,
        "the exact results cover network coding only in two-way relaying of two phases",
    )
    require(
        not system.plan.interferers(branch, listener),
        "the exact results do not cover interference",
    )
