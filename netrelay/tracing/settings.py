"""A point's settings, short enough to read beside its trace."""

from typing import Any

from netrelay.network.settings import NetworkSettings, NodeSettings
from netrelay.scenario.settings import PointSettings

_UNHEEDED = "stop", "report"  # by a trace


def brief(settings: PointSettings) -> dict[str, Any]:
    """Every key that has a value. The network comes last, and without its many defaults."""
    data = {key: own for key, own in settings.as_data().items() if key not in _UNHEEDED}
    network = _changed(data.pop("network"), NetworkSettings().as_data())
    if nodes := network.pop("nodes", None):
        plain = NodeSettings().as_data()
        network["nodes"] = {name: _changed(own, plain) for name, own in nodes.items()}
    return {key: own for key, own in _tidied(data | {"network": network}).items() if own != {}}


def _changed(data: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if value != defaults.get(key)}


def _tidied(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _tidied(own) for key, own in value.items() if own is not None}
    if isinstance(value, list):
        return list(map(_tidied, value))
    return int(value) if isinstance(value, float) and value.is_integer() else value
