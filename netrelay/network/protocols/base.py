"""A protocol is a function from a network to a schedule."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from typing import ClassVar, Self

from netrelay.core.component import Component
from netrelay.core.errors import Key, Problem, refusal, suggest
from netrelay.network.graph import Network, relay_number
from netrelay.network.schedule import Schedule
from netrelay.network.settings import MAX_RELAYS, Role


class Protocol(Component):
    """Who sends what to whom. It only makes a `Schedule`, which is all that the engine sees."""

    written_out: ClassVar[bool] = False  # if so, the scenario has a line for each send
    reports_delay: ClassVar[bool] = False  # of a frame along its route
    carries_packets: ClassVar[bool] = False  # if so, its schedule has `queueing`
    usual_power: ClassVar[str] = "equal"  # the power rule, where a scenario names none

    @property
    def searches(self) -> bool:
        """Whether the schedule depends on links that it then leaves unused."""
        return False

    @property
    def treats_relays_alike(self) -> bool:
        """Whether two relays could swap names and change no result."""
        return False

    def variants(self, network: Network, relays: list[str]) -> Iterator[tuple[list[str], Self]]:
        """The relayed forms worth trying where the destination now stands, each with its relays.

        `relays` are those that send in the scenario as it is. Coverage maps take the best form.
        """
        if relays:
            yield relays, self

    @property
    def ends(self) -> Mapping[str, Role]:
        """The nodes other than relays, for a scenario that does not list its own."""
        return {"S": "source", "D": "destination"}

    @property
    def default_relays(self) -> int:
        """How many relays there are if the scenario lists none."""
        return 1

    @abstractmethod
    def schedule(self, network: Network) -> Schedule:
        """Who sends what to whom in each phase, on this network."""

    def nodes(self, network: Network, role: Role, count: int) -> list[str]:
        """The nodes with a role, of which this protocol needs exactly `count`."""
        found = network.with_role(role)
        if len(found) != count:
            need = f"{self.name} needs {count} node{'s' * (count != 1)} with role {role}"
            have = f"the network has {', '.join(found) or 'none'}"
            raise refusal("network.nodes", f"{need}, and {have}; change the nodes or the protocol")
        return found


def relays_implied(names: Iterable[str]) -> int:
    """How many standard relays it takes for those among these names to exist."""
    return min(max(map(relay_number, names), default=0), MAX_RELAYS)


def check_relays(listed: Iterable[tuple[str, Key]], relays: list[str]) -> Iterator[Problem]:
    """Each name, with the key at which it was written, must be a relay and appear once."""
    seen = set()
    for name, key in listed:
        if name not in relays:
            yield Problem(f"there is no relay '{name}'; {suggest(name, relays)}", key)
        elif name in seen:
            yield Problem(f"{name} is listed twice; give it one place", key)
        seen.add(name)
