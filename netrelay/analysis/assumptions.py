"""What the papers' formulas all assume of the links."""

from collections.abc import Iterator

from netrelay.engine.links import LinkSpec
from netrelay.engine.system import System


def links_used(system: System) -> list[LinkSpec]:
    """Every link that a signal crosses."""
    return [system.links.spec(*path) for path in system.plan.all_paths]


def link_obstacles(system: System) -> Iterator[str]:
    """Why the links are not ideal ones with Gaussian fading about a fixed mean, if they are not."""
    for link in links_used(system):
        law = link.channel.law
        if link.shadowing_db:
            yield "the formulas take each link's mean gain as fixed, and shadowing varies it"
        if law is None or law.kind == "nakagami":
            yield f"the papers' formulas need Gaussian fading, which {link.channel.name} is not"
        elif law.per_phase:
            yield "the papers' formulas are not for fades that are drawn afresh in each phase"
        if any(link.impairments):
            yield "the papers' formulas do not cover impairments"
