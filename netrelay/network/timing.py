"""The time that radios need between phases."""

from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from netrelay.core.component import Number, Settings
from netrelay.core.errors import refusal

MAX_GAP_SYMBOLS = 10**7
# Times are multiples of this, so that floats add them exactly and the clock never drifts.
_RESOLUTION = 2.0**-20

Symbols = Annotated[Number, Field(ge=0, le=MAX_GAP_SYMBOLS)]
Seconds = Annotated[Number, Field(ge=0, le=1e6)]


class Gaps(NamedTuple):
    """What `timing` comes to in ticks, of which a symbol on the air takes one."""

    turnaround: float = 0
    processing: float = 0
    ack: float = 0


class TimingSettings(Settings):
    """Times between phases, each in symbols or in seconds, and 0 by default."""

    turnaround_symbols: Symbols | None = None
    """What a radio takes to change from listening to sending, or back."""
    turnaround_seconds: Seconds | None = None
    """The same in seconds, with `radio.symbol_rate_hz`."""
    processing_symbols: Symbols | None = None
    """What a node takes to work on what it has heard, before it forwards or acknowledges it."""
    processing_seconds: Seconds | None = None
    """The same in seconds."""
    ack_symbols: Symbols | None = None
    """The length of an acknowledgement, which is never lost."""
    ack_seconds: Seconds | None = None
    """The same in seconds."""

    @model_validator(mode="after")
    def _each_has_one_form(self) -> Self:
        for gap in Gaps._fields:
            if None not in (getattr(self, f"{gap}_symbols"), getattr(self, f"{gap}_seconds")):
                raise ValueError(f"{gap}_symbols and {gap}_seconds give the same time; keep one")
        return self

    def key_of(self, gap: str) -> str:
        """The key in whose form a gap was given."""
        return f"{gap}_{'symbols' if getattr(self, f'{gap}_seconds') is None else 'seconds'}"

    def gaps(self, symbol_rate_hz: float | None) -> Gaps:
        """In ticks. Raises `InputError` for seconds without a symbol rate."""
        return Gaps(*(self._ticks(self.key_of(gap), symbol_rate_hz) for gap in Gaps._fields))

    def _ticks(self, key: str, symbol_rate_hz: float | None) -> float:
        symbols = getattr(self, key) or 0
        if symbols and key.endswith("_seconds"):
            if symbol_rate_hz is None:
                cure = f"add it, or give {key.replace('_seconds', '_symbols')}"
                raise refusal(("timing", key), f"seconds need radio.symbol_rate_hz; {cure}")
            symbols *= symbol_rate_hz
        if symbols > MAX_GAP_SYMBOLS:
            cause = f"this is {symbols:.3g} symbols, and the most is {MAX_GAP_SYMBOLS:.0e}"
            raise refusal(("timing", key), f"{cause}; check its unit")
        ticks = round(symbols / _RESOLUTION) * _RESOLUTION
        return int(ticks) if ticks.is_integer() else ticks
