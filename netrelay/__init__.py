"""Simulate cooperative relay networks with non-coherent receivers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from netrelay.api import analyze as analyze
    from netrelay.api import capacity as capacity
    from netrelay.api import exit_chart as exit_chart
    from netrelay.api import network_of as network_of
    from netrelay.api import place as place
    from netrelay.api import refit as refit
    from netrelay.api import simulate as simulate
    from netrelay.api import trace as trace
    from netrelay.archive import merge as merge
    from netrelay.archive import plot as plot
    from netrelay.campaign.statistics import Estimate as Estimate
    from netrelay.core.errors import InputError as InputError
    from netrelay.papers.running import reproduce as reproduce
    from netrelay.phy.uwb.multipath import uwb_channels as uwb_channels
    from netrelay.report.analysis import Analysis as Analysis
    from netrelay.report.reading import read_results as read_results
    from netrelay.report.results import Results as Results
    from netrelay.scenario.loading import Scenario as Scenario
    from netrelay.scenario.loading import load as load
    from netrelay.scenario.plugins.registry import load_plugin as load_plugin

# Resolved on first use, so that the command's help imports no numerical package.
_HOMES = {
    "Analysis": "report.analysis",
    "Estimate": "campaign.statistics",
    "InputError": "core.errors",
    "Results": "report.results",
    "Scenario": "scenario.loading",
    "analyze": "api",
    "capacity": "api",
    "exit_chart": "api",
    "load": "scenario.loading",
    "load_plugin": "scenario.plugins.registry",
    "merge": "archive",
    "network_of": "api",
    "place": "api",
    "plot": "archive",
    "read_results": "report.reading",
    "refit": "api",
    "reproduce": "papers.running",
    "simulate": "api",
    "trace": "api",
    "uwb_channels": "phy.uwb.multipath",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'netrelay' has no attribute {name!r}")
    return getattr(import_module(f"netrelay.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
