# The names that __init__.py resolves on first use, for editors and type checkers.
from netrelay.api import analyze as analyze
from netrelay.api import capacity as capacity
from netrelay.api import exit_chart as exit_chart
from netrelay.api import network_of as network_of
from netrelay.api import place as place
from netrelay.api import refit as refit
from netrelay.api import reproduce as reproduce
from netrelay.api import simulate as simulate
from netrelay.api import trace as trace
from netrelay.archive import merge as merge
from netrelay.archive import plot as plot
from netrelay.campaign.statistics import Estimate as Estimate
from netrelay.core.errors import InputError as InputError
from netrelay.phy.uwb.multipath import uwb_channels as uwb_channels
from netrelay.report.analysis import Analysis as Analysis
from netrelay.report.reading import read_results as read_results
from netrelay.report.results import Results as Results
from netrelay.scenario.loading import Scenario as Scenario
from netrelay.scenario.loading import load as load
from netrelay.scenario.plugins.registry import load_plugin as load_plugin

__version__: str
