"""What a scenario's author should be told, gathered over its points."""

from collections.abc import Callable
from typing import NamedTuple

from netrelay.core.errors import Key, Problem
from netrelay.engine.system import System
from netrelay.phy.power import PowerRule
from netrelay.scenario.remarks.advice import advice
from netrelay.scenario.remarks.description import Description
from netrelay.scenario.remarks.idle import idle_settings
from netrelay.scenario.settings import PointSettings
from netrelay.scenario.sweep import Variant

Placer = Callable[[Problem], Problem]  # adds the file and line


class _Totals(NamedTuple):
    """The range of the senders' total power along one curve, over the budget."""

    least: float
    most: float
    rule: PowerRule
    place: Placer


class Remarks:
    """A key is idle if it acts at no point. A warning stands if any point earns it."""

    def __init__(self) -> None:
        self.description = Description()
        self._idle: dict[Key, Problem] | None = None
        self._warnings: dict[tuple[Key, str], Problem] = {}
        self._totals: dict[tuple[str | None, str], _Totals] = {}

    def add(self, variant: Variant, settings: PointSettings, system: System, place: Placer) -> None:
        """Take in one more point."""
        self.description.add(settings, system)
        idle = {note.key: note for note in idle_settings(settings, system)}
        if self._idle is None:
            self._idle = {key: place(note) for key, note in idle.items()}
        self._idle = {key: note for key, note in self._idle.items() if key in idle}
        for found in advice(settings, system):
            # One for each cure, as a cause may quote numbers that change along a sweep.
            kind = found.key, found.message.rpartition("; ")[2]
            if kind not in self._warnings:
                self._warnings[kind] = place(found)
        total, curve = sum(system.shares.values()), (variant.curve, settings.power.name)
        known = self._totals.get(curve, _Totals(total, total, settings.power, place))
        self._totals[curve] = known._replace(
            least=min(known.least, total), most=max(known.most, total)
        )

    def notes(self) -> list[Problem]:
        """The idle keys, and then the warnings."""
        on_power = [
            totals.place(found)
            for totals in self._totals.values()
            for found in totals.rule.advice_on_totals(totals.least, totals.most)
        ]
        return [*(self._idle or {}).values(), *self._warnings.values(), *on_power[:1]]
