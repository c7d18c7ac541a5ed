"""Networks from generators, tables and graphs."""

import contextlib
import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from running import Z, run, system_of

import netrelay
from netrelay.scenario.building import build_system

TABLE = "name,x,y,role\nS,0,0,\nMühle,60.5,-25,relay\nD,1520,10,\n"
NODES = {
    "S": {"position": [0, 0]},
    "Mühle": {"position": [60.5, -25], "role": "relay"},
    "D": {"position": [1520, 10]},
}
FIELD = {
    "snr_db": 8,
    "protocol": {"type": "multi-hop", "route": "best-weakest-link"},
    "relay": "detect",
    "network": {"relays": 5, "layout": {"type": "random", "frames_per_topology": 32}},
}


def positions(**network):
    graph = system_of(network=network).network.graph
    return {name: graph.nodes[name]["position"] for name in graph}


@pytest.mark.parametrize(
    ("layout", "expected"),
    [
        ({"type": "line", "length": 6}, [[0, 0], [2, 0], [4, 0], [6, 0]]),
        ({"type": "grid", "spacing": 5}, [[0, 0], [5, 0], [0, 5], [5, 5]]),
        ({"type": "ring", "radius": 2}, [[-2, 0], [0, 2], [0, -2], [2, 0]]),
    ],
)
def test_layouts(layout, expected):
    found = positions(relays=2, layout=layout)
    assert [found[name] for name in ("S", "R1", "R2", "D")] == expected


def test_a_random_field_depends_on_its_seed_and_not_on_its_size():
    few, many = (positions(relays=n, layout={"type": "random", "height": 4}) for n in (3, 200))
    assert few.items() <= many.items()
    assert few["R1"] != positions(relays=3, layout={"type": "random", "seed": 1})["R1"]
    x, y = np.transpose(list(many.values()))
    assert (x.min(), x.max()) == (0, 1)
    assert 1.8 < np.abs(y).max() <= 2


@pytest.mark.parametrize("key", ["x", "position.0"])
@pytest.mark.parametrize("source", [{"layout": "line"}, {"file": "n.csv"}])
def test_one_coordinate_of_any_position_can_be_swept(tmp_path, key, source):
    (tmp_path / "n.csv").write_text("name,x,y\nS,0,0\nR1,0.5,0\nD,1,0")
    (tmp_path / "s.yaml").write_text(
        f"network: {source}\nsweep: {{network.nodes.R1.{key}: [0.2, 0.7]}}"
    )
    scenario = netrelay.load(tmp_path / "s.yaml")
    (tmp_path / "n.csv").unlink()
    for own in scenario, netrelay.load(scenario.data):
        found = [build_system(point.settings).network.position("R1") for point in own.points]
        assert found == [[0.2, 0], [0.7, 0]]


def test_a_list_sweeps_a_coordinate():
    scenario = netrelay.load({"network": {"layout": "line"}}, {"network.nodes.R1.x": [0.2, 0.7]})
    assert [point.settings.network.nodes["R1"].x for point in scenario.points] == [0.2, 0.7]


def test_a_routed_field_runs_only_its_route():
    protocol = {"type": "multi-hop", "route": "fewest-hops", "min_gain_db": 20}
    field = {"snr_db": 0, "protocol": protocol, "network": {"relays": 498, "layout": "random"}}
    system = system_of(**field)
    route = system.plan.route()
    assert system.network.graph.number_of_edges() == system.batching.n_paths == len(route) - 1 > 3
    alone = {"nodes": {name: {"position": system.network.position(name)} for name in route}}
    assert run(100, **field).groups == run(100, **field | {"network": alone}).groups


@pytest.mark.parametrize("aim", ["fewest-hops", "best-weakest-link"])
@pytest.mark.parametrize("seed", range(4))
def test_routes_agree_with_exhaustive_search(aim, seed):
    network = {"relays": 5, "layout": {"type": "random", "height": 0.5, "seed": seed}}
    system = system_of(
        network=network, protocol={"type": "multi-hop", "route": aim, "min_gain_db": 3}
    )

    def merit(route):
        weakest = min(system.links.gain_db(a, b) for a, b in itertools.pairwise(route))
        both = weakest, -len(route)
        return weakest >= 3, *(both if aim == "best-weakest-link" else both[::-1])

    relays = system.network.with_role("relay")
    every = [["S", *via, "D"] for n in range(6) for via in itertools.permutations(relays, n)]
    assert merit(system.plan.route()) == max(map(merit, every))


def test_a_topology_is_the_trial_of_an_average():
    (point,) = netrelay.simulate(FIELD | {"stop": {"frames": 32 * 200}}, workers=1).points
    base = FIELD["network"]
    others = [
        run(32, **FIELD | {"seed": s, "network": base | {"layout": {"type": "random", "seed": s}}})
        for s in range(1, 201)
    ]
    for name in "ber", "throughput":
        rates, rate = [other.metrics[name].value for other in others], point.metrics[name]
        stderr = np.std(rates) / 200**0.5
        assert abs(rate.value - np.mean(rates)) < Z * np.hypot(stderr, rate.stderr)
        assert 0.5 < rate.stderr / stderr < 2
    assert point.metrics["topologies"].value == 200 >= point.metrics["ber"].events


def test_a_trace_shows_the_topology_of_its_frame():
    scenario = FIELD | {"snr_db": 16}
    panel = netrelay.trace(scenario, frame=90, find="error").panels[0]
    point = netrelay.load(scenario).points[0]
    nodes = build_system(point.settings, panel.frame // 32).plan.nodes
    assert panel.errors["bits"] > 0
    assert {node["name"] for node in panel.nodes} == {*nodes}


def test_a_topology_without_a_route_is_named():
    with pytest.raises(netrelay.InputError, match=r"in random topology \d+, no route joins S to D"):
        netrelay.simulate(FIELD, {"protocol.min_gain_db": 3}, workers=2)


@pytest.mark.parametrize(
    "saved",
    [
        *(
            TABLE.encode(e)
            for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        TABLE.replace("\n", "\r").encode(),
        TABLE.replace(",", "\t").encode(),
        TABLE.replace(",", " ").encode(),
        "sep=;\nSite plan; v2\n;;\nNAME;X (m);Y [M];Role;\n"
        "s;0;0\n\nMühle;60,5;\u221225;RELAY\nd;1.520;10 m\n".encode(),
        'y,role,x,Node,Colour\n0,,0,S,red\n-25,relay,"60,50",Mühle\n1E1,,1 520,D\n'.encode(),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, saved):
    (tmp_path / "n.csv").write_bytes(saved)
    read, written = ({"file": tmp_path / "n.csv"}, {"nodes": NODES})
    assert netrelay.load({"network": read}).data == netrelay.load({"network": written}).data


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('name,x,y\nS,0,0\nD,"1,234",0', r"n.csv:3: x: '1,234' could be 1.234 or 1234"),
        ("name;x;y\nS;0;0\nD;1.234;0", r"n.csv:3: x: '1.234' could be"),
        ("name,x,y\nS,0,5,0", "n.csv:2: this row has more cells"),
        ("name,x,y\nS,0,0\ns,1,1", "n.csv:3: 'S' is already at .*n.csv:2"),
        ("name,x,y\nS,0,", "n.csv:2: 'S' has no y"),
        ("name,x,y\nS,0,nan", "n.csv:2: y: found 'nan'"),
        ("name,u,v\nS,0,0", "n.csv:1: of the headings 'name', 'u' and 'v', no two are x and y"),
        ("name,x (km),y\nS,0,0", "n.csv:1: x is in km, and y has no unit"),
        ("x,y\n0,0", "n.csv:1: this has only one node"),
        ("name,x,y\nS,0,0\nmast,1,0", "n.csv:3: network.nodes.mast: this name implies no role"),
        ("name,x,y\nS,0,0\nR1,1,0\nD,1,0", "n.csv:4: .* stand at the same point"),
    ],
)
def test_a_doubtful_table_is_refused_by_line(tmp_path, text, message):
    (tmp_path / "n.csv").write_text(text)
    with pytest.raises(netrelay.InputError, match=message):
        netrelay.load({"network": {"file": tmp_path / "n.csv"}})


@settings(
    derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(
    st.integers(0, len(TABLE)),
    st.binary(max_size=3) | st.sampled_from([b'"', b";", b",", b"\n", b"e999"]),
    st.sampled_from(["csv", "graphml"]),
)
def test_no_table_ends_in_a_traceback(tmp_path, place, junk, suffix):
    file, raw = tmp_path / f"n.{suffix}", TABLE.encode()
    file.write_bytes(raw[:place] + junk + raw[place:])
    with contextlib.suppress(netrelay.InputError):
        assert netrelay.load({"network": {"file": file}}).points


def test_graphs_give_the_same_network_as_yaml(tmp_path):
    graph = nx.Graph([("S", "D", {"gain_db": -90.0})])
    for name, node in NODES.items():
        x, y = map(float, node["position"])
        graph.add_node(name, x=x, y=y, colour="red", **{k: node[k] for k in node if k == "role"})
    nx.write_graphml(graph, tmp_path / "n.graphml")
    written = {"nodes": NODES, "links": [{"between": ["S", "D"], "gain_db": -90}]}
    forms = written, graph, graph.to_directed(), {"file": tmp_path / "n.graphml"}
    first, *others = (netrelay.load({"network": form}).data for form in forms)
    assert others == [first] * 3


def test_a_graph_without_positions_has_only_its_edges():
    graph = nx.Graph([("S", "R1"), ("R1", "R2"), ("R2", "D"), ("R1", "R3")])
    system = system_of(network=graph, protocol={"type": "multi-hop", "route": "fewest-hops"})
    assert system.plan.route() == ["S", "R1", "R2", "D"]
    assert system.network.blocked("S", "D")
