"""Setting dotted keys in a scenario's data."""

from dataclasses import dataclass
from typing import Any

from netrelay.core.errors import Key, dotted, refusal, shown
from netrelay.scenario.reading.syntax import MAX_DEPTH


@dataclass(frozen=True)
class Override:
    """A new value for one key of a scenario, from a sweep, a curve or `--set`."""

    path: tuple[str, ...]
    value: Any
    written_at: Key = ()  # the key of the document that holds the value

    @classmethod
    def at(cls, dotted_key: str, value: Any, written_at: Key = ()) -> "Override":
        """The override of a key that is written with dots, such as "channel.doppler"."""
        return cls(tuple(dotted_key.split(".")), value, written_at)

    def apply(self, data: dict[str, Any]) -> dict[str, Any]:
        """A changed copy, which shares what it leaves alone."""
        if len(self.path) > MAX_DEPTH:
            raise refusal(self.path[:3], f"this key has over {MAX_DEPTH} parts; check its dots")
        value, section = self.value, data.get(self.path[0])
        whole = len(self.path) > 1 or not isinstance(value, dict) or "type" in value
        if not whole and isinstance(section, str | dict):
            value = _as_mapping(section) | value
        return dict(self._set(data, 0, value))

    def _set(self, data: Any, depth: int, value: Any) -> Any:
        if depth == len(self.path):
            return value
        step, parent = self.path[depth], dotted(self.path[:depth])
        if isinstance(data, list):
            indices = [str(index) for index in range(len(data))]
            if step not in indices:
                message = f"{parent} is a list of {len(data)}; name an entry by its number, from 0"
                raise refusal(self.path, message)
            return [
                self._set(item, depth + 1, value) if index == step else item
                for index, item in zip(indices, data, strict=True)
            ]
        if not (data is None or isinstance(data, str | dict)):
            raise refusal(self.path, f"{parent} is {shown(data)} and has no keys; set it whole")
        mapping = _as_mapping(data)
        return mapping | {step: self._set(mapping.get(step), depth + 1, value)}

    def value_at(self, path: tuple[str, ...]) -> list[Any]:
        """The value that this gives to a key, as a list of one; empty if it gives none."""
        if path[: len(self.path)] != self.path:
            return []
        value = self.value
        for step in path[len(self.path) :]:
            if not isinstance(value, str | dict) or step not in _as_mapping(value):
                return []
            value = _as_mapping(value)[step]
        return [value]


def _as_mapping(section: str | dict[str, Any] | None) -> dict[str, Any]:
    return {"type": section} if isinstance(section, str) else section or {}
