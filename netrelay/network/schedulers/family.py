"""The schedulers that a scenario can name."""

from netrelay.core.component import Family
from netrelay.network.schedulers.acknowledgements import Acknowledgements
from netrelay.network.schedulers.base import Scheduler
from netrelay.network.schedulers.selection import BestRelay, SourceRepeat

SCHEDULERS: Family[Scheduler] = Family("scheduler", Acknowledgements, BestRelay, SourceRepeat)
