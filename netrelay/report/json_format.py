"""The JSON form of results."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from netrelay.report.curves import AnyPoint

FORMAT = 1
_OPTIONAL = "ber_by_position", "late"


def json_lines(head: dict[str, Any], points: Sequence[AnyPoint]) -> Iterator[str]:
    """One line for each point."""
    yield f'{json.dumps({"format": FORMAT} | head)[:-1]},\n"points": [\n'
    for index, point in enumerate(points):
        record = {k: v for k, v in vars(point).items() if k not in _OPTIONAL or v is not None}
        yield ",\n" * bool(index) + json.dumps(record, allow_nan=False, default=vars)
    yield "\n]}\n"
