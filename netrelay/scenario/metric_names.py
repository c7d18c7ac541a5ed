"""Keys whose value is the name of a metric, built in or from a plugin."""

from collections.abc import Sequence
from typing import Annotated, Any

from pydantic import AfterValidator, GetJsonSchemaHandler

from netrelay.core.errors import Key, refusal, shown, suggest
from netrelay.engine.metrics.base import Metric
from netrelay.engine.metrics.family import METRICS
from netrelay.engine.metrics.packets import DeliveryRatio, Energy
from netrelay.scenario.reading.numbers import plain


def _registered(word: str) -> str:
    """The metric's own spelling. As with every word of a scenario, letter case is free."""
    by_lower_case = {name.lower(): name for name in METRICS.members}
    name = word if word in METRICS.members else by_lower_case.get(plain(word).lower())
    if name is None:
        raise ValueError(f"unknown metric {shown(word)}; {suggest(word, METRICS.members)}")
    return name


class _Choices:
    """Lists the names when the schema is made, by which time plugins have added theirs."""

    def __get_pydantic_json_schema__(self, _: Any, handler: GetJsonSchemaHandler) -> Any:
        return {"enum": list(METRICS.members), "type": "string"}


MetricName = Annotated[str, AfterValidator(_registered), _Choices()]


def chosen_metric(name: str | None, measured: Sequence[Metric], key: Key) -> Metric:
    """The one of a point's metrics that `key` names, or without a name its headline, the first."""
    by_name = {metric.name: metric for metric in measured}
    if name is None:
        return measured[0]
    if name not in by_name:
        cure = f"use one of {', '.join(by_name)}"
        if (unitless := METRICS.members[name].multiple_of) in by_name:
            cure = f"give radio.symbol_rate_hz, or use {unitless}"
        elif name == Energy.name and DeliveryRatio.name in by_name:
            cure = "give radio.power_dbm and radio.symbol_rate_hz"
        elif METRICS.members[name].sees_frames:
            cure += f", or add the top-level key metrics: [{name}]"
        raise refusal(key, f"this scenario does not measure {name}; {cure}")
    return by_name[name]
