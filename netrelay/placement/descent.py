"""A search that spends few runs: all choices if they are few, or else one move at a time.

It serves packets, whose runs are too long for evolution, and each count of a search for the fewest.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence

from netrelay.core.errors import refusal
from netrelay.placement.choices import STEPS, Choice, Choices
from netrelay.placement.judge import Judge, Measured, Metrics
from netrelay.placement.site import Arrangement

_SCREENING_TURN = 2  # one for all choices, so that luck is the same for each
_SHARES = {"screen": 0.25, "heat": 0.1}  # of the judge's budget
_HEAT_GROWTH = 4


class Descent:
    """Looks for the places of `count` relays with the least `cost`.

    `tried` has the figures of every choice that was simulated, and `is_exhaustive` says that no
    other can run. If `all_used`, a choice that leaves a relay off every route does not count.
    """

    def __init__(
        self,
        choices: Choices,
        judge: Judge,
        count: int,
        cost: Callable[[Metrics], float],
        all_used: bool = False,
    ) -> None:
        self._choices, self._judge, self._count, self._cost = choices, judge, count, cost
        self._all_used, self._usable = all_used, dict[Choice, bool]()
        self._runs = judge.affordable_runs // 2
        self.tried: dict[Choice, Measured] = {}
        self.is_exhaustive = self.met_idle_relays = False

    def search(self, starts: Sequence[Choice] = ()) -> None:
        """`starts` are further choices to begin from, the most promising first."""
        choices, every = self._choices, self._choices.every(self._count)
        usable = list(filter(self._is_usable, every or ()))
        self.is_exhaustive = every is not None and len(usable) <= self._runs
        runs = max(len(usable), 1) if self.is_exhaustive else self._runs
        self._stop = self._judge.until_precise(_SHARES["screen"] * self._judge.budget / runs)
        if self.is_exhaustive:
            self._try(choices.ranked(usable), runs)
            return
        guesses = [choices.promising(self._count), *choices.ranked(usable)]
        guesses += choices.grown(choices.promising(self._count - 1))
        in_turn = itertools.chain(*itertools.zip_longest(guesses, starts, fillvalue=()))
        self._try(in_turn, runs // 3)
        for step in STEPS if choices.are_free else STEPS[:1]:
            while self.tried and len(self.tried) < runs:
                best = self.ranked()[0]
                moves = choices.moved(best, step)
                # A few at a time, as the first that helps makes the others stale.
                if not self._try(moves, min(max(runs // 8, 4), runs - len(self.tried))):
                    break

    def ranked(self) -> list[Choice]:
        """The choices that were tried, the best first."""
        return sorted(self.tried, key=lambda choice: self._cost(self.tried[choice].metrics))

    def heat(self, entrants: Sequence[Choice], turn: int) -> list[Choice]:
        """Measure these again for longer, on the seed of `turn`, and give them best first."""
        if len(entrants) > 1:
            judge, before = self._judge, max(self.tried[own].frames for own in entrants)
            affordable = _SHARES["heat"] * judge.budget / len(entrants)
            stop = judge.frames(max(min(_HEAT_GROWTH * before, affordable), before))
            arrangements = list(map(self._choices.arrangement, entrants))
            self.tried |= zip(entrants, judge.measure(arrangements, stop, turn), strict=True)
        return sorted(entrants, key=lambda choice: self._cost(self.tried[choice].metrics))

    def finalists(self, most: int) -> list[Arrangement]:
        """The best distinct arrangements, in their order after a heat."""
        site, chosen = self._judge.site, dict[Choice, Arrangement]()
        for choice in self.ranked():
            own = self._choices.arrangement(choice)
            if len(chosen) < most and all(site.are_apart(own, other) for other in chosen.values()):
                chosen[choice] = own
        return [chosen[choice] for choice in self.heat(list(chosen), _SCREENING_TURN + 1)]

    def _try(self, choices: Iterable[Choice], most: int) -> bool:
        """Simulate the first few that are new and can run, and say whether there were any."""
        new = (own for own in dict.fromkeys(choices) if own not in self.tried)
        batch = list(itertools.islice(filter(self._is_usable, new), most))
        arrangements = list(map(self._choices.arrangement, batch))
        measured = self._judge.measure(arrangements, self._stop, _SCREENING_TURN)
        self.tried |= zip(batch, measured, strict=True)
        return bool(batch)

    def _is_usable(self, choice: Choice) -> bool:
        if len(choice) == self._count and choice not in self._usable:
            arrangement = self._choices.arrangement(choice)
            system = self._judge.site.system(arrangement)
            if system and system.needs_power_search:
                cause = "--fewest cannot also search for the power shares"
                raise refusal("power", f"{cause}; use another rule, and then --power on best.yaml")
            idle = bool(
                system and self._all_used and {*arrangement.positions} - {*system.plan.nodes}
            )
            self.met_idle_relays |= idle
            self._usable[choice] = bool(system) and not idle
        return self._usable.get(choice, False)
