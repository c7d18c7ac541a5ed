"""Types that each point settles for itself, such as `rayleigh` or a detector that is left out."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from netrelay.scenario.settings import open_sections, type_in
from netrelay.scenario.sweep import Study, Variant

_Seen = set[tuple[object, str]]  # a type as it was written, and as a point settled it


@dataclass
class OpenTypes:
    """How a scenario's points settled its open types, so that its data can state them.

    Where points differ, the section stays as it was written, and so loads as the same points.
    """

    _on_base: dict[str, _Seen] = field(default_factory=lambda: defaultdict(set))  # by section
    _by_curve: dict[tuple[str | None, str], _Seen] = field(default_factory=lambda: defaultdict(set))

    def add(self, variant: Variant, data: dict[str, Any]) -> None:
        """Take in one point, whose `data` has its overrides applied."""
        for key, section in open_sections(data).items():
            seen = type_in(data.get(key)), section["type"]
            self._by_curve[variant.curve, key].add(seen)
            if not any(own.path == (key,) and type_in(own.value) for own in variant.overrides):
                self._on_base[key].add(seen)

    def base(self, written: dict[str, Any]) -> tuple[dict[str, Any], set[str]]:
        """The top-level sections with their types stated; and those that must get no defaults."""
        stated, left_open = written | open_sections(written), set()
        for key, seen in self._on_base.items():
            section = written.get(key, {})
            stated[key] = _stated(section, seen)
            if stated[key] is section:
                left_open.add(key)
        return stated, left_open

    def curves(self, study: Study) -> dict[str, dict[str, Any]]:
        """The curves with the types of their own sections stated."""
        curves = {label: dict(changes) for label, changes in study.curves.items()}
        for (label, key), seen in self._by_curve.items():
            # A swept value is a point's name in the results, and so stays.
            if label is not None and type_in(curves[label].get(key)) and key not in study.sweep:
                curves[label][key] = _stated(curves[label][key], seen)
        return curves


def _stated(section: Any, seen: _Seen) -> Any:
    """The section with the type that every point gave it; or else the section itself."""
    (written, name), *others = seen
    if others or written != type_in(section):
        return section
    return (section if isinstance(section, dict) else {}) | {"type": name}
