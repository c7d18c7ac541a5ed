"""Routes, slot plans and the interferers that are left out, on random sites."""

import itertools
import math

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from packet_systems import forwarding, ideal, scattered
from running import system_of

SITES = st.builds(scattered, st.integers(0, 9999), st.integers(1, 8), st.integers(0, 6))
few = settings(max_examples=15, deadline=None, derandomize=True, database=None)


def built(site, snr_db=10, **protocol):
    network = site | {"path_loss": {"exponent": 4}}
    protocol = forwarding(10, min_gain_db=-6, **protocol)
    return system_of(**ideal(snr_db=snr_db, network=network, protocol=protocol))


def gain_db(site, *ends):
    return -40 * math.log10(math.dist(*(site["nodes"][end]["position"] for end in ends)))


@few
@given(SITES, st.sampled_from(["fewest-hops", "best-weakest-link"]))
def test_every_source_has_the_best_route(site, route):
    """A maximum spanning tree holds a path with the best weakest link between any two nodes."""
    gains = {ends: gain_db(site, *ends) for ends in itertools.combinations(site["nodes"], 2)}
    usable = nx.Graph((*ends, {"weight": gain}) for ends, gain in gains.items() if gain >= -6)
    queueing, widest = built(site, route=route).queueing, nx.maximum_spanning_tree(usable)

    def weakest(path):
        return min(gain_db(site, *ends) for ends in itertools.pairwise(path))

    routes = [queueing.route_of(source) for source in queueing.sources]
    for path in routes:
        assert path[-1] == "D" and nx.is_simple_path(usable, path)
        if route == "fewest-hops":
            assert len(path) == len(nx.shortest_path(usable, path[0], "D"))
        else:
            assert weakest(path) == pytest.approx(weakest(nx.shortest_path(widest, path[0], "D")))
    used = {ends for path in routes for ends in itertools.pairwise(path)}
    assert sorted(hop[:2] for hop in queueing.hops) == sorted(used)


@few
@given(SITES, st.integers(-5, 25))
def test_each_hop_has_one_slot_without_conflicts_and_no_slot_is_spare(site, min_sir_db):
    cycle = built(site, access={"type": "tdma", "min_sir_db": min_sir_db}).queueing.cycle

    def conflict(a, b):
        return {*a[:2]} & {*b[:2]} or any(
            gain_db(site, *own[:2]) - gain_db(site, other.sender, own.listener) < min_sir_db
            for own, other in ((a, b), (b, a))
        )

    hops = list(itertools.chain(*cycle))
    assert len(hops) == len({hop.sender for hop in hops})
    assert not any(conflict(*pair) for slot in cycle for pair in itertools.combinations(slot, 2))
    for first, second in itertools.combinations(cycle, 2):
        assert any(conflict(*pair) for pair in itertools.product(first, second))


@few
@given(SITES, st.integers(-25, 0))
def test_only_the_faintest_interferers_are_left_out_and_within_the_bound(site, limit_db):
    system = built(site, snr_db=0, access="aloha", ignore_below_db=limit_db)
    hops = system.queueing.hops
    for listener, heard in system.plan.arrivals(0).items():
        others = {hop.sender for hop in hops if listener not in hop[:2]}
        power = {own: 10 ** (gain_db(site, own, listener) / 10) for own in others}
        left_out = {own: power[own] for own in others.difference(heard)}
        assert system.plan.ignored.get(listener, {}) == pytest.approx(left_out)
        faintest_kept = min((power[own] for own in others.intersection(heard)), default=math.inf)
        assert max(left_out.values(), default=0) <= faintest_kept
        total = sum(left_out.values())
        assert total <= 10 ** (limit_db / 10) < total + faintest_kept
