"""A placement study from start to end."""

from collections.abc import Iterator
from dataclasses import replace

from netrelay.campaign.power_search import with_searched_power
from netrelay.campaign.runner import Campaign
from netrelay.campaign.statistics import FEW_EVENTS
from netrelay.core.errors import InputError, Problem, refusal, refuse
from netrelay.engine.system import System
from netrelay.phy.lanes import Doubles
from netrelay.placement.coverage import Coverage
from netrelay.placement.judge import Judge
from netrelay.placement.maps import heat_map
from netrelay.placement.search import Search
from netrelay.placement.site import Arrangement, Site
from netrelay.placement.space import Space
from netrelay.report.definitions import MetricDefinition
from netrelay.report.placement import Placement
from netrelay.report.placement_findings import Contender, Map, in_degrees
from netrelay.report.points import PointResult
from netrelay.report.site_plan import SitePlan
from netrelay.scenario.building import build_system
from netrelay.scenario.loading import Scenario
from netrelay.scenario.placement import PlacementSettings

_GUESSES_FROM_MAP = 4
_NAMES_IN_A_NOTE = 8


def study(scenario: Scenario, campaign: Campaign) -> Placement:
    """Map, search and measure, as the scenario's `placement` section asks."""
    site = _site_of(scenario, campaign)
    space = Space(site)
    judge = Judge(site, campaign, space.example)
    _check_movers(site, judge)
    first = space.arrangement(space.first)
    assert first is not None
    finalists, least_frames, heat = [first], 0.0, None
    mapped = len(site.movers) == 1 and not space.candidates
    if mapped and not space.sharing:
        heat = heat_map(judge, first)
    if site.movers:
        search = Search(space, judge, _best_cells(heat, space, judge) if heat else [])
        finalists, least_frames = search.finalists(), search.final_frames
    if mapped and space.sharing:
        heat = heat_map(judge, finalists[0])
    best, *others = _measured_afresh(finalists, least_frames, judge)
    coverage = Coverage(judge, finalists[0]).maps() if site.wishes.coverage else {}
    winner = site.arranged(finalists[0])
    built = build_system(winner)
    notes = ["on this channel, placing samples plainly"] * site.settings.needs_tuning_run
    if site.movers and best.metrics[judge.metric.name].events < 10 * FEW_EVENTS:
        cure = "change the power, or raise placement.max_symbols"
        notes.append(f"too few events were seen to tell good places apart; {cure}")
    if site.movers and _overlooks_first_hop(judge, built):
        cause = f"{judge.metric.name} does not count the link into a relay that may stay silent"
        notes.append(f"{cause}, and so draws it to the destination; use relay: detect or amplify")
    notes += _caveats(space, built, [*site.movers, *{own.node for own in coverage.values()}])
    return Placement(
        scenario.data,
        judge.metric.name,
        best,
        others,
        {"title": scenario.title} | winner.as_data(),
        SitePlan.of(built, site.settings.network.origin),
        heat,
        coverage,
        judge.arrangements,
        judge.symbols,
        notes,
        definition=MetricDefinition.of(judge.metric),
    )


def _site_of(scenario: Scenario, campaign: Campaign) -> Site:
    if len(scenario.points) > 1:
        swept = [key for key, values in scenario.data["sweep"].items() if len(values) > 1]
        cure = f"choose a value, as in --set {swept[0]}=..." if swept else "add --set curves={}"
        message = f"placing needs one point, and this gives {len(scenario.points)}; {cure}"
        raise refusal("sweep" if swept else "curves", message)
    (point,), wishes = scenario.points, PlacementSettings.parse(scenario.data["placement"] or {})
    if not wishes.move:
        if wishes.power or wishes.candidates is not None:
            raise InputError(Problem("name the relays to place, with --move", ("placement",)))
        point = with_searched_power(point, campaign) if wishes.coverage else point
    return Site(point.settings, wishes)


def _check_movers(site: Site, judge: Judge) -> None:
    protocol = site.settings.protocol
    if not protocol.searches:
        cure = "move another, or change the protocol"
        refuse(
            Problem(f"{name} takes no part in {protocol.name}; {cure}", ("placement", "move"))
            for name in site.movers
            if name not in judge.example.plan.nodes
        )


def _overlooks_first_hop(judge: Judge, winner: System) -> bool:
    """With ideal codes, a relay that has met the fixed rate sets no limit to a mean rate."""
    is_mean_rate = winner.modulation.ideal_rate and not judge.metric.is_bounded
    return bool(is_mean_rate) and any(
        rule.regenerates and rule.depends_on_input and not rule.forwards_errors
        for rule in winner.rules.values()
    )


def _caveats(space: Space, winner: System, moved: list[str]) -> Iterator[str]:
    """What the table would not show, and would lead its reader astray."""
    site = space.site
    for name in (name for name in site.movers if name not in winner.plan.nodes):
        yield f"the best route does not use {name}, so its place means nothing"
    for link in site.settings.network.links:
        if (link.blocked or link.gain_db is not None) and {*link.between} & {*moved}:
            a, b = link.between
            state = "stays blocked" if link.blocked else "keeps its gain_db"
            yield f"the link between {a} and {b} {state} wherever they stand; see network.links"
    loss = site.settings.network.path_loss
    if loss.shadowing == "fixed" and loss.shadowing_db:
        cause = "fixed shadowing follows the seed and not the spot"
        yield f"{cause}, so maps and searches meet other draws; use shadowing: per-frame"
    outside = [name for name in site.candidates if name not in space.candidates]
    faults = dict.fromkeys(outside, "it is outside the region, or kept out") | site.sites_left_out()
    for fault in dict.fromkeys(faults.values()):
        names = [name for name in faults if faults[name] == fault]
        more = len(names) - _NAMES_IN_A_NOTE
        listed = ", ".join(names[:_NAMES_IN_A_NOTE]) + f" and {more} more" * (more > 0)
        yield f"left out {listed}: {fault}"


def _best_cells(heat: Map, space: Space, judge: Judge) -> list[Doubles]:
    cells = sorted((judge.cost_of(rate), x, y) for x, y, rate in heat.cells())
    return [space.unit([spot]) for _, *spot in cells[:_GUESSES_FROM_MAP]]


def _measured_afresh(finalists: list[Arrangement], frames: float, judge: Judge) -> list[Contender]:
    """On the scenario's own seed, which the search never saw. The winner stays the winner."""
    stop = judge.site.settings.stop
    (alone,) = judge.runs(finalists[:1], stop, 0)
    runs = judge.runs(finalists, judge.frames(max(frames, alone.totals.frames)), 0)
    contenders, origin = [], judge.site.settings.network.origin
    for own, run in zip(finalists, runs, strict=True):
        result = PointResult.of(run)
        positions = {name: list(spot) for name, spot in own.positions.items()}
        contender = Contender(positions, result.metrics, result.frames, dict(own.shares))
        tied = not judge.is_worse(run, runs[0])
        degrees = {n: in_degrees(origin, spot) for n, spot in positions.items()} if origin else {}
        contenders.append(replace(contender, sites=dict(own.sites), tied=tied, degrees=degrees))
    return contenders
