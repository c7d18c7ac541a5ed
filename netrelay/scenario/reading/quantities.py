"""Numbers with units, such as 2.4 GHz, in the unit of their key."""

import re
from dataclasses import dataclass
from decimal import Decimal

from netrelay.core.component import Misread
from netrelay.core.errors import shown
from netrelay.scenario.reading.numbers import plain, readings_of

_QUANTITY = re.compile(
    r"(?P<number>[-+]?[.,]?[0-9][0-9.,' \u2019]{0,60}?(?:[eE][-+]?[0-9]{1,3})?)"
    r" *(?P<unit>%|[A-Za-zμ]+(?:/[A-Za-z]+)?)?"
)


def _scales(**scales: float) -> dict[str, Decimal]:
    return {unit: Decimal(str(scale)) for unit, scale in scales.items()}


_LENGTH = _scales(m=1, km=1e3, cm=0.01, mm=0.001, ft=0.3048)
_FREQUENCY = _scales(Hz=1, kHz=1e3, MHz=1e6, GHz=1e9, THz=1e12)
_BAUD = _scales(Bd=1, kBd=1e3, MBd=1e6, GBd=1e9)
_TIME = _scales(h=3600, min=60, s=1, ms=1e-3, us=1e-6, ns=1e-9, ps=1e-12)
_SPEED = {"m/s": Decimal(1), "km/h": 1 / Decimal("3.6"), "mph": Decimal("0.44704")}
_MILLIWATTS = _scales(dBm=1, dBW=1e3, kW=1e6, W=1e3, mW=1, uW=1e-3, nW=1e-6)
_DECIBELS = _scales(dB=1)
_BIT_RATE = _scales(bps=1, kbps=1e3, Mbps=1e6, Gbps=1e9)
_ENERGY = _scales(J=1, mJ=1e-3, uJ=1e-6, nJ=1e-9, pJ=1e-12)
_SYNONYMS = {
    **dict.fromkeys(("metre", "metres", "meter", "meters"), "m"),
    **dict.fromkeys(("sec", "second", "seconds"), "s"),
    **dict.fromkeys(("minute", "minutes"), "min"),
    **dict.fromkeys(("hour", "hours"), "h"),
    **{f"{prefix}baud": f"{prefix}Bd" for prefix in ("", "k", "m", "g")},
    "mps": "m/s",
    "μs": "us",
    "μw": "uW",
    "μj": "uJ",
    **{f"{prefix}bit/s": f"{prefix}bps" for prefix in ("", "k", "m", "g")},
}
_MILLI_OR_MEGA = {"MW": "mW", "Mw": "mW", "mHz": "MHz", "Mm": "mm", "Ms": "ms", "MJ": "mJ"}


@dataclass(frozen=True)
class Measure:
    """What a key's numbers are in, and the other units that they may be written in."""

    unit: str
    scales: dict[str, Decimal]
    advice: str = ""

    @property
    def of_steps(self) -> "Measure":
        """A range in dBm is even in decibels, and not in watts."""
        steps = Measure("dB", _scales(dB=1, dBm=1), ", or to step in watts list the values")
        return steps if self.unit == "dBm" else self

    def read(self, text: str) -> int | float | str:
        """The number; or else the text, with a message if it was meant as a number."""
        if not (match := _QUANTITY.fullmatch(plain(text))):
            return text
        try:
            number = _number(match["number"])
            value = self._converted(number, match["unit"]) if match["unit"] else number
        except LookupError:
            return text
        except ValueError as error:
            return misread(text, str(error))
        whole = not re.search("[.eE]", match["number"]) and value == int(value)
        return int(value) if whole else float(value)

    def rescales(self, value: object) -> bool:
        """Whether this is written in another unit than the key's."""
        one = self.read(f"1 {unit}") if (unit := unit_in(value)) else 1
        return one != 1 and not isinstance(one, str)

    def _converted(self, number: Decimal, written: str) -> Decimal:
        usual = _SYNONYMS.get(written.lower(), written).lower()
        unit = next((name for name in self.scales if name.lower() == usual), None)
        if unit is None:
            names = ", ".join(self.scales)
            cure = f"use {names}" if names else "write a plain number, as in 0.5 or 1e6"
            raise ValueError(f"{written} is not a unit of this key; {cure}{self.advice}")
        if written in _MILLI_OR_MEGA:
            cure = f"write {_MILLI_OR_MEGA[written]}, or give the value in {self.unit}"
            raise ValueError(f"m is milli and M is mega; {cure}")
        if self.unit != "dBm":
            return number * self.scales[unit] / self.scales.get(self.unit, 1)
        if unit.startswith("dB"):
            return number + 10 * self.scales[unit].log10()
        if number <= 0:
            raise ValueError("that has no value in dBm; use a positive power")
        return 10 * (number * self.scales[unit]).log10()


PLAIN = Measure("", {})
_SHARE = Measure("", {"%": Decimal("0.01")})
METRES = Measure("m", _LENGTH)
_BY_SUFFIX = {
    "db": Measure("dB", _DECIBELS),
    "dbm": Measure("dBm", _MILLIWATTS),
    "mps": Measure("m/s", _SPEED),
    "seconds": Measure("s", _TIME),
    "bps": Measure("bps", _BIT_RATE),
    "joules": Measure("J", _ENERGY),
    **{unit: Measure(unit, _TIME) for unit in ("ms", "us", "ns")},
    **{unit.lower(): Measure(unit, _FREQUENCY) for unit in _FREQUENCY},
}
_BY_KEY = {
    "snr_db": Measure("dB", _DECIBELS, ", or for a real power set radio.power_dbm"),
    "antenna_gain_db": Measure("dB", _scales(dB=1, dBi=1)),
    "symbol_rate_hz": Measure("Hz", _FREQUENCY | _BAUD),
    "doppler": Measure("", {}, " (the shift times the symbol time), or set speed_mps"),
    **dict.fromkeys(("precision", "shares", "margin", "evm"), _SHARE),
}
_LENGTH_KEYS = {"position", "x", "y", "z", "corners", "centre", "radius", "candidates"}
_LENGTH_KEYS |= {"length", "spacing", "width", "height", "reference_distance", "min_distance"}


def measure_of(section: str, key: str) -> Measure:
    """The unit of a key in a top-level section, from its name or a suffix such as `_hz`."""
    if section in ("network", "placement") and key in _LENGTH_KEYS:
        return METRES
    return _BY_KEY.get(key) or _BY_SUFFIX.get(key.rpartition("_")[2], PLAIN)


def measure_of_metric(name: str) -> Measure:
    """The unit of a value of this metric. One whose name has no unit may be a percentage."""
    suffix = name.lower().rpartition("_")[2]
    return PLAIN if suffix == "slots" else _BY_SUFFIX.get(suffix, _SHARE)


def unit_in(value: object) -> str | None:
    """The unit in text such as "2.4 GHz"; None for anything else."""
    match = _QUANTITY.fullmatch(plain(value)) if isinstance(value, str) else None
    return match["unit"] if match else None


def misread(value: object, cause_and_cure: str) -> Misread:
    """The value as text that carries its own message, for validation to report at its key."""
    text = Misread(value)
    text.message = f"found {shown(value)}: {cause_and_cure}"
    return text


def _number(text: str) -> Decimal:
    readings = readings_of(text)
    if not readings:
        raise LookupError(text)
    if "," in text or "." not in readings:
        meant = " or ".join(f"{value:.15g}" for value in readings.values())
        raise ValueError(f"numbers take a decimal point and no separators; write {meant}")
    return Decimal(re.sub(r"[ '\u2019]", "", text))
