"""The metrics that a scenario can name."""

from netrelay.core.component import Family
from netrelay.engine.metrics.base import Metric
from netrelay.engine.metrics.error_rates import ERROR_METRICS, Goodput
from netrelay.engine.metrics.outage import ErgodicRate, Outage
from netrelay.engine.metrics.packets import PACKET_METRICS

METRICS: Family[Metric] = Family(
    "metrics", *ERROR_METRICS, Outage, ErgodicRate, Goodput, *PACKET_METRICS
)
