"""What a relay rule is given, and what it answers for."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import ClassVar, NamedTuple, Protocol

from netrelay.core.component import Component
from netrelay.phy.detectors.base import Branch, Decision, Genie
from netrelay.phy.emitter import Emitter
from netrelay.phy.lanes import Floats, Stride, Words
from netrelay.phy.modulations.base import Modulation
from netrelay.phy.streams import Draws


class Evidence(NamedTuple):
    """All that a relay has about one flow in one stride."""

    samples: Floats  # [branch, tile, slot, 2, lane]
    decision: Decision
    bits: int  # in a symbol
    stride: Stride
    genie: Genie
    draws: Draws

    @property
    def soft(self) -> Floats:
        """The decision variable, for a rule that declares `needs_soft`."""
        assert self.decision.soft is not None, "only phase-shift keying has a decision variable"
        return self.decision.soft


class RelayDuty(NamedTuple):
    """What a schedule asks of a relay for one flow, for its rule to check beforehand."""

    node: str
    flow: str
    modulation: Modulation
    n_branches: int  # on which it hears the flow
    network_coded: bool  # with another flow, as it comes in or goes out
    has_gaps: bool  # where single symbols may be cancelled, coming in or going out
    knows_fades: bool
    space_time: bool  # whether it goes out as half of a space-time code
    joint: bool  # whether it comes in superposed on the flow that it goes out with


class Emitters(Protocol):
    """The kinds of signal that an air interface can make for a relay."""

    def of_decisions(self) -> Emitter:
        """From the symbols that the relay decided."""

    def of_true_symbols(self) -> Emitter:
        """From the source's own symbols."""

    def of_samples(self, variable_gain: bool) -> Emitter:
        """From what the relay received, scaled to its power on average or in each fade."""


class RelayRule(Component):
    """What a relay forwards, and when it stays silent. Pilots always go.

    A rule makes both ends of its signal: the `emitter` that sends it, and the statistics that a
    listener's detector assumes of it. The defaults are those of a relay that decides.
    """

    formulas: ClassVar[str | None] = None  # the textbook relay that `analyze` may take it for
    needs_soft: ClassVar[bool] = False  # whether it reads `Evidence.soft`
    judges_frames: ClassVar[bool] = False  # if so, every burst is a whole frame
    may_be_silent: ClassVar[bool] = True
    forwards_errors: ClassVar[bool] = True
    regenerates: ClassVar[bool] = True  # whether it sends symbols, and so can let its samples go
    forwards_own_decisions: ClassVar[bool] = True  # if not, decoding would be wasted on it
    depends_on_input: ClassVar[bool] = True  # if not, its own links cause no error

    @abstractmethod
    def active(self, evidence: Evidence, out: Words) -> Words | None:
        """Write the mask of symbols to forward to `out`, and return it; or None, to forward all."""

    def symbols(self, evidence: Evidence) -> Words:
        """The symbols that its signal stands for, [tile, slot, lane]."""
        return evidence.decision.symbols

    def emitter(self, emitters: Emitters) -> Emitter:
        """The maker of its signal, among those that the air interface offers."""
        return emitters.of_decisions()

    def onward_branch(
        self, hop: Branch, inputs: Sequence[Sequence[Branch]], modulation: Modulation
    ) -> Branch:
        """What a listener knows of this relay's signal.

        `hop` is the link to that listener alone. `inputs` are the relay's own branches, for each
        flow in the signal. Error rates p and q in series give p + q - p q M / (M - 1).
        """

        def in_series(first: float, second: float) -> float:
            return first + second - first * second * modulation.order / (modulation.order - 1)

        nominal = actual = 0.0
        for branches in inputs:  # a relay with several branches does as well as its best
            rates = [(branch, modulation.assumed_ser(branch.snr)) for branch in branches]
            nominal = in_series(nominal, min(in_series(b.nominal_ser, ser) for b, ser in rates))
            actual = in_series(actual, min(in_series(b.actual_ser, ser) for b, ser in rates))
        return replace(
            hop,
            relayed=True,
            may_be_silent=self.may_be_silent,
            nominal_ser=nominal,
            actual_ser=actual if self.forwards_errors else 0,
        )

    def power_split(self, received: Floats, nominal: float) -> tuple[Floats, Floats] | None:
        """For a relay that harvests energy, under ideal codes; None for any other.

        From each frame's received power and the node's `nominal` power, both over N0, it gives
        the share that goes to the receiver, and the power to send with over the nominal one.
        """
        return None

    @property
    def splits_power(self) -> bool:
        """Whether it has a `power_split`."""
        return type(self).power_split is not RelayRule.power_split

    @property
    def judges_whole_frames(self) -> bool:
        """As `judges_frames`, for a rule in which a key decides it."""
        return self.judges_frames

    def problems(self, duty: RelayDuty) -> Iterator[str]:
        """Why this rule cannot do what a schedule asks, each reason with its cure."""
        return iter(())

    @property
    def reason_for_silence(self) -> str | None:
        """Ends "it stays silent, because..." in a trace. None leaves it to the relay's mistake."""
        return f"its rule, {self.name}, holds the data back"
