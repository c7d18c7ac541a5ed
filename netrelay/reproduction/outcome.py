"""What a reproduction found, as data and as text."""

import json
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from netrelay import __version__
from netrelay.report.curves import Reading
from netrelay.reproduction.bench import Depth
from netrelay.reproduction.catalogue import Figure, Paper
from netrelay.reproduction.verdicts import VERDICTS, Expected, Verdict


@dataclass(frozen=True)
class Finding:
    quantity: str
    expected: Expected
    measured: Reading | None
    verdict: Verdict
    reason: str  # why it does not hold, or could not be measured

    @property
    def accepted(self) -> str:
        _, low, high, _ = self.expected
        if math.isinf(high):
            return f"over {_limit(low)}"
        if math.isinf(low):
            return f"under {_limit(high)}"
        return _limit(low) if low == high else f"{_limit(low)} to {_limit(high)}"

    @property
    def reading(self) -> str:
        """The measured value and its interval, with the digits that the interval supports."""
        if self.measured is None:
            return "none"
        value, _, low, high = self.measured
        if low == high:
            return _limit(value)
        if max(-low, high) < 0.01 and low >= 0:
            texts = [_scientific(x, 1) for x in (value, low, high)]
        else:
            decimals = max(1 - math.floor(math.log10(high - low)), 0)
            texts = [f"{x:z.{min(decimals, 3)}f}" for x in (value, low, high)]
        return "{} ({} to {})".format(*texts)


def _scientific(number: float, decimals: int) -> str:
    return f"{number:.{decimals}e}".replace("e-0", "e-") if number else "0"


def _limit(number: float) -> str:
    number = round(number, 12)
    return _scientific(number, 1) if 0 < abs(number) < 1e-3 else f"{round(number, 3):z.5g}"


@dataclass(frozen=True)
class Exhibit:
    """One figure or table of a paper, reproduced."""

    paper: Paper = field(repr=False)
    figure: Figure = field(repr=False)
    title: str
    findings: list[Finding]
    plots: list[bytes] = field(repr=False)  # as SVG

    def explained(self) -> Iterator[tuple[Finding, str]]:
        """Each finding and its reason, which is spelled out once where neighbours share it."""
        last = ""
        for finding in self.findings:
            yield finding, "As above." if finding.reason == last != "" else finding.reason
            last = finding.reason


@dataclass(frozen=True, repr=False)
class Reproduction:
    depth: Depth
    exhibits: list[Exhibit]

    @property
    def findings(self) -> list[Finding]:
        return [finding for exhibit in self.exhibits for finding in exhibit.findings]

    @property
    def summary(self) -> str:
        counts = Counter(finding.verdict for finding in self.findings)
        held, failed, undecided = (counts[verdict] for verdict in VERDICTS)
        return f"Claims at {self.depth} depth: {held} hold, {failed} do not, {undecided} undecided"

    def __repr__(self) -> str:
        return f"<{self.summary}>"

    def to_table(self) -> str:
        lines = []
        for exhibit in self.exhibits:
            lines.append(f"# {exhibit.paper.short}, {exhibit.figure.label}: {exhibit.title}")
            for found, reason in exhibit.explained():
                numbers = f"paper {found.expected.printed}, measured {found.reading}"
                lines.append(f"{found.verdict:13}  {found.quantity}: {numbers}")
                lines += [f"{'':13}  {reason}"] * bool(reason)
        return "\n".join([*lines, f"# {self.summary}", ""])

    def to_json(self) -> str:
        claims = [
            {"paper": exhibit.paper.name, "figure": exhibit.figure.name, **_as_data(finding)}
            for exhibit in self.exhibits
            for finding in exhibit.findings
        ]
        head = {"version": __version__, "depth": self.depth}
        return json.dumps(head | {"claims": claims}, indent=1, allow_nan=False) + "\n"

    def to_html(self) -> str:
        from netrelay.reproduction.webpage import webpage

        return webpage(self)


def _as_data(finding: Finding) -> dict[str, Any]:
    printed, low, high, _ = finding.expected
    return {
        "quantity": finding.quantity,
        "printed": printed,
        "accepted": [limit if math.isfinite(limit) else None for limit in (low, high)],
        "measured": finding.measured and finding.measured._asdict(),
        "verdict": finding.verdict,
        "reason": finding.reason,
    }
