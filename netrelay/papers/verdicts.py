"""What a paper's words and digits allow, and the verdict on a measurement."""

import math
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal, NamedTuple

from netrelay.report.curves import Reading

Verdict = Literal["holds", "does not hold", "undecided", "no verdict"]
VERDICTS: tuple[Verdict, ...] = "holds", "does not hold", "undecided"  # those that are counted

_ROUNDING = 1e-9  # so that a value on the limit is not lost to binary fractions


class Expected(NamedTuple):
    """The paper's statement, and the range of true values that agree with it."""

    printed: str
    low: float
    high: float
    value: float | None = None  # where the paper gives one number


def verdict_on(measured: Reading | None, expected: Expected) -> Verdict:
    """Compare the whole 95% interval with the range. A wide one decides nothing, either way."""
    if math.isinf(expected.low) and math.isinf(expected.high):
        return "no verdict"
    if measured is None:
        return "undecided"
    if expected.low <= measured.low and measured.high <= expected.high:
        return "holds"
    if measured.high < expected.low or expected.high < measured.low:
        return "does not hold"
    return "undecided"


def joint_verdict(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on a statement with several tests: it holds if all do, and fails if one does."""
    given = set(verdicts)
    worst_first: tuple[Verdict, ...] = "does not hold", "undecided", "holds"
    return next((verdict for verdict in worst_first if verdict in given), "no verdict")


def unquantified(words: str) -> Expected:
    """Words that set no range, such as "accurate". The measurement is shown without a verdict."""
    return Expected(words, -math.inf, math.inf)


def _around(printed: str, margin: float, words: str = "") -> Expected:
    value, margin = float(printed), margin * (1 + _ROUNDING)
    return Expected(words + printed, value - margin, value + margin, value)


def _last_digit(printed: str) -> float:
    return 10.0 ** int(Decimal(printed).as_tuple().exponent)


def computed(printed: str) -> Expected:
    """From a formula: good to one unit of its last digit."""
    return _around(printed, _last_digit(printed))


def exactly(value: int) -> Expected:
    """A count, which must match."""
    return Expected(str(value), value, value, value)


def rounded(printed: str, step: float = 1, words: str = "") -> Expected:
    """A round figure, such as a diversity order: good to half the step of its rounding."""
    return _around(printed, step / 2, words)


def about(printed: str, step: float = 1) -> Expected:
    """As `rounded`, for a figure that the paper calls "about" so much."""
    return rounded(printed, step, "about ")


def within(printed: str) -> Expected:
    """An upper limit, good to half a unit of its last digit."""
    return Expected(f"within {printed}", -math.inf, float(printed) + _last_digit(printed) / 2)


def simulated_db(printed: str) -> Expected:
    """Read off curves with thousands of errors a point, or resting on an unstated channel draw."""
    return _around(printed, 0.3)


def sparse_db(printed: str) -> Expected:
    """Read off shallow curves with about 500 errors a point, which come in bursts."""
    return _around(printed, 1.5)


def cliff_db(printed: str) -> Expected:
    """Where single frames converge, whose mean power varies by tenths of a dB."""
    return _around(printed, 0.5)


def simulated_slope(printed: str) -> Expected:
    """A diversity slope read off simulated curves: good to 0.1."""
    return _around(printed, 0.1)


def plotted_rate(printed: str) -> Expected:
    """One digit, read off a logarithmic axis."""
    value = float(printed)
    return Expected(printed, value / 1.5, value * 1.5, value)


def alike(words: str, ratio: float = 1) -> Expected:
    """Rates whose markers would touch on a plot of several decades."""
    return Expected(words, ratio / 1.25, ratio * 1.25)


def negligible_db(words: str) -> Expected:
    """A gap that the paper calls negligible: up to 0.3 dB either way."""
    return Expected(words, -0.3, 0.3)


def above(limit: float, words: str) -> Expected:
    """Anything strictly over `limit`. `words` are the paper's, such as "higher"."""
    return Expected(words, math.nextafter(limit, math.inf), math.inf)


def below(limit: float, words: str) -> Expected:
    """Anything strictly under `limit`. `words` are the paper's, such as "lower"."""
    return Expected(words, -math.inf, math.nextafter(limit, -math.inf))
