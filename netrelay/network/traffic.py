"""When sources make packets."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator
from typing_extensions import override

from netrelay.core.component import Component, Family, Number
from netrelay.core.errors import refusal
from netrelay.phy.lanes import Flags
from netrelay.phy.streams import Coins, Draws

# From a slot's number, and where each source has room and no packet of its own, to where each
# makes one. Arrays are [source, trial], and every slot is asked for in turn.
Arrivals = Callable[[int, Callable[[], Flags]], Flags]


class Traffic(Component):
    """The packets that each source makes. One that is made at a slot's start may leave in it."""

    def interval(self, slot_seconds: float | None) -> float | None:
        """The mean slots between a source's packets; None if it makes all that it can send."""
        return None

    @abstractmethod
    def arrivals(self, sources: Sequence[str], interval: float | None, draws: Draws) -> Arrivals:
        """Those of the batch for which `draws` has been started."""


class Saturated(Traffic):
    """Each source always has a packet: it makes one as soon as its last has left."""

    name = "saturated"

    @override
    def describe(self) -> str:
        return "saturated sources"

    @override
    def arrivals(self, sources: Sequence[str], interval: float | None, draws: Draws) -> Arrivals:
        return lambda slot, unoccupied: unoccupied()


class _Spaced(Traffic):
    interval_slots: Annotated[Number, Field(ge=1, le=1e12)] | None = None
    """The mean time between one source's packets."""
    interval_seconds: Annotated[Number, Field(gt=0, le=1e9)] | None = None
    """In place of `interval_slots`, with `radio.symbol_rate_hz`."""

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if self.interval_slots is None and self.interval_seconds is None:
            raise ValueError("this needs an interval; add interval_seconds or interval_slots")
        if self.interval_slots is not None and self.interval_seconds is not None:
            raise ValueError("interval_slots and interval_seconds give the same time; keep one")
        return self

    @override
    def describe(self) -> str:
        seconds = self.interval_seconds
        every = f"{self.interval_slots:g} slots" if seconds is None else f"{seconds:g} s"
        return f"{self.name} packets every {every}"

    @override
    def interval(self, slot_seconds: float | None) -> float | None:
        if self.interval_seconds is None:
            return self.interval_slots
        key = "traffic", "interval_seconds"
        if slot_seconds is None:
            raise refusal(key, "seconds need radio.symbol_rate_hz; add it, or give interval_slots")
        if self.interval_seconds < slot_seconds * (1 - 1e-9):
            cause = (
                f"a slot takes {slot_seconds:.3g} s, and a source makes one packet in it at most"
            )
            raise refusal(key, f"{cause}; use a longer interval, or traffic: saturated")
        return max(self.interval_seconds / slot_seconds, 1)


class Periodic(_Spaced):
    """Each source makes packets at a fixed interval, from a random start of its own.

    A packet counts as made at the start of the slot in which it falls due.
    """

    name = "periodic"

    @override
    def arrivals(self, sources: Sequence[str], interval: float | None, draws: Draws) -> Arrivals:
        assert interval is not None
        due = Coins(draws, sources).words() * (interval / 2**32)

        def made(slot: int, unoccupied: Callable[[], Flags]) -> Flags:
            now: Flags = due < slot + 1
            due.ravel()[now.ravel().nonzero()[0]] += interval
            return now

        return made


class Random(_Spaced):
    """In each slot, each source makes a packet with the probability 1 / interval."""

    name = "random"

    @override
    def arrivals(self, sources: Sequence[str], interval: float | None, draws: Draws) -> Arrivals:
        assert interval is not None
        coins = Coins(draws, sources)
        return lambda slot, unoccupied: coins.toss(1 / interval)


TRAFFIC: Family[Traffic] = Family("traffic", Periodic, Random, Saturated)
