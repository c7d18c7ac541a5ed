"""Which of a system's random variables can cause an error at a destination."""

from collections.abc import Iterator
from typing import Any

from netrelay.engine.links import Ends
from netrelay.engine.sampling.proposal import BiasedVariable
from netrelay.engine.system import System
from netrelay.network.plan import DiversityBranch


def critical_branches(system: System) -> Iterator[tuple[DiversityBranch, str]]:
    """The branches that can lose a frame, each with its listener. A genie relay's cannot."""
    ends = system.plan.destinations
    for (node, _), reception in system.plan.receptions.items():
        rule = system.rules.get(node)
        if node in ends or reception.acks or rule is None or rule.depends_on_input:
            yield from ((branch, node) for branch in reception.branches)


def biased_variables(system: System) -> list[BiasedVariable]:
    """Those of the critical branches' links, in a fixed order by which proposals number them."""
    variables: dict[tuple[Any, ...], BiasedVariable] = {}
    for branch, node in critical_branches(system):
        sender = branch.send.node
        ends, spec = Ends.of(sender, node, branch.antenna), system.links.spec(sender, node)
        indices = system.air.biased_kinds(ends, branch.phase) if spec.channel.sampler else {}
        if spec.shadowing_db:
            indices["shadow"] = ()
        snr = system.air.symbol_snr(system.links.received_power(sender, node))
        listeners = frozenset({node} & {*system.plan.destinations})
        scattered = 1 - spec.channel.line_of_sight_power
        for kind, index in indices.items():
            key = kind, ends.nodes, index
            known = variables.get(key, BiasedVariable(*key, snr, listeners, scattered))
            variables[key] = known._replace(snr=min(snr, known.snr), ends=listeners | known.ends)
    return [variables[key] for key in sorted(variables)]
