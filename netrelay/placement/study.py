"""A placement study from start to end."""

from dataclasses import replace

from netrelay.campaign.runner import Campaign
from netrelay.campaign.statistics import FEW_EVENTS
from netrelay.errors import InputError, Problem, refusal, refuse
from netrelay.phy.lanes import Doubles
from netrelay.placement.judge import Judge
from netrelay.placement.maps import coverage_maps, heat_map
from netrelay.placement.search import Search
from netrelay.placement.site import Arrangement, Site
from netrelay.placement.space import Space
from netrelay.protocols.multi_hop import MultiHop
from netrelay.report.placement import Contender, Map, Placement
from netrelay.report.points import PointResult
from netrelay.report.site_plan import SitePlan
from netrelay.scenario.building import build_system
from netrelay.scenario.loading import Scenario
from netrelay.scenario.placement import PlacementSettings
from netrelay.studies.power_search import with_searched_power

_GUESSES_FROM_MAP = 4


def study(scenario: Scenario, campaign: Campaign) -> Placement:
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
    coverage = coverage_maps(judge, finalists[0]) if site.wishes.coverage else {}
    winner = site.arranged(finalists[0])
    notes = ["on this channel, placing samples plainly"] * site.settings.needs_pilot
    if site.movers and best.metrics[site.wishes.metric].events < 10 * FEW_EVENTS:
        cure = "change the power, or raise placement.max_symbols"
        notes.append(f"too few events were seen to tell good places apart; {cure}")
    return Placement(
        scenario.data,
        site.wishes.metric,
        best,
        others,
        {"title": scenario.title} | winner.as_data(),
        SitePlan.of(build_system(winner)),
        heat,
        coverage,
        judge.arrangements,
        judge.symbols,
        notes,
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
    if not (isinstance(protocol, MultiHop) and protocol.searches):
        cure = "move another, or change the protocol"
        refuse(
            Problem(f"{name} takes no part in {protocol.name}; {cure}", ("placement", "move"))
            for name in site.movers
            if name not in judge.example.plan.nodes
        )


def _best_cells(heat: Map, space: Space, judge: Judge) -> list[Doubles]:
    cells = sorted((judge.cost_of(rate), x, y) for x, y, rate in heat.cells())
    return [space.unit([spot]) for _, *spot in cells[:_GUESSES_FROM_MAP]]


def _measured_afresh(finalists: list[Arrangement], frames: float, judge: Judge) -> list[Contender]:
    """On the scenario's own seed, which the search never saw. The winner stays the winner."""
    stop = judge.site.settings.stop
    (alone,) = judge.runs(finalists[:1], stop, 0)
    runs = judge.runs(finalists, judge.frames(max(frames, alone.totals.frames)), 0)
    contenders = []
    for own, run in zip(finalists, runs, strict=True):
        result = PointResult.of(run)
        positions = {name: list(spot) for name, spot in own.positions.items()}
        contender = Contender(positions, result.metrics, result.frames, dict(own.shares))
        tied = not judge.is_worse(run, runs[0])
        contenders.append(replace(contender, sites=dict(own.sites), tied=tied))
    return contenders
