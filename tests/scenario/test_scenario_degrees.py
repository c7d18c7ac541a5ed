"""Sites in longitude and latitude."""

import itertools
import json
import math
import random
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from geographiclib.geodesic import Geodesic

import netrelay
from netrelay.network.geodesy import LocalPlane, stretch
from netrelay.network.geometry import Area
from netrelay.scenario.building import build_network
from netrelay.scenario.reading.document import Document
from netrelay.scenario.sites.files import SiteFiles

SPOTS = {"S": [-3.75, 40.25], "R1": [-3.74, 40.255], "D": [-3.725, 40.25]}
NODES = {name: {"position": spot} for name, spot in SPOTS.items()}
NETWORK = {"coordinates": "degrees", "nodes": NODES}
TABLE = "name,lat,lon\n" + "".join(f"{name},{lat},{lon}\n" for name, (lon, lat) in SPOTS.items())


def network_of(scenario, point=0):
    return netrelay.load(scenario).points[point].settings.network


def geodesic(a, b):
    return Geodesic.WGS84.Inverse(a[1], a[0], b[1], b[0])["s12"]


def warnings_of(scenario):
    return "\n".join(str(n) for n in netrelay.load(scenario).notes if n.severity == "warning")


@pytest.mark.parametrize("middle", [(10, 50), (180, -17), (25, 70), (-179.9, 70), (0, 89.9)])
def test_distances_are_geodesic_over_50_km(middle):
    rng = random.Random(3)
    lines = [Geodesic.WGS84.Direct(*middle[::-1], rng.uniform(0, 360), 25e3) for _ in range(8)]
    names = ["S", "D", *(f"R{i}" for i in range(1, 7))]
    spots = {name: [line["lon2"], line["lat2"]] for name, line in zip(names, lines, strict=True)}
    nodes = network_of(
        {"network": NETWORK | {"nodes": {n: {"position": p} for n, p in spots.items()}}}
    ).nodes
    for a, b in itertools.combinations(names, 2):
        found = math.dist(nodes[a].position, nodes[b].position)
        assert found == pytest.approx(geodesic(spots[a], spots[b]), rel=1e-5)


def test_the_plane_agrees_with_the_ellipsoids_radii_of_curvature():
    """WGS 84 has a = 6378137 m and a squared eccentricity of 0.00669438."""
    plane, w = LocalPlane(25, 70), 1 - 0.00669438 * math.sin(math.radians(70)) ** 2
    step = 6378137 * math.radians(0.001)
    assert plane.to_metres(25.001, 70)[0] == pytest.approx(
        step * math.cos(math.radians(70)) / w**0.5
    )
    assert plane.to_metres(25, 70.001) == pytest.approx((0, step * (1 - 0.00669438) / w**1.5))
    assert plane.to_degrees(*plane.to_metres(24.5, 70.2)) == pytest.approx((24.5, 70.2), abs=1e-9)


def test_a_site_too_wide_for_a_plane_says_by_how_much():
    plane, a, b = LocalPlane(0, 0), (20, 0), (20, 0.01)
    error = math.dist(plane.to_metres(*a), plane.to_metres(*b)) / geodesic(a, b) - 1
    assert error == pytest.approx(stretch(plane.to_metres(*a)[0]), rel=0.02)
    wide = {"S": {"position": [-20, 0]}, "D": {"position": [20, 0]}}
    assert "up to 2.1% too long" in warnings_of(
        {"protocol": "direct", "network": NETWORK | {"nodes": wide}}
    )
    assert "too wide" not in warnings_of({"network": NETWORK})


def feature(name):
    return {"geometry": {"type": "Point", "coordinates": SPOTS[name]}, "properties": {"Name": name}}


def street_map():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from((name, {"x": str(x), "y": str(y)}) for name, (x, y) in SPOTS.items())
    return graph


@pytest.mark.parametrize(
    ("text", "more"),
    [
        (TABLE, {}),
        (TABLE.replace(",", ";").replace(".", ","), {}),
        (TABLE.replace("lat,lon", "Latitude (WGS84),LNG"), {}),
        (TABLE.replace("lat,lon", "y (deg),x (deg)"), {}),
        (TABLE.replace("lat,lon", "y,x"), {"coordinates": "degrees"}),
        (TABLE.replace("lat,lon", "u,v"), {"columns": {"latitude": "u", "longitude": 3}}),
        (TABLE, {"columns": {"x": "lat", "y": "lon"}}),
        (TABLE.replace("40.255,-3.74", "40°15'18\"N,W 3 44.4"), {}),
        (json.dumps({"features": [feature(name) for name in SPOTS]}), {}),
        ("\n".join(nx.generate_graphml(street_map())), {}),
    ],
    ids=range(10),
)
def test_every_way_to_give_degrees_gives_one_network(tmp_path, text, more):
    (tmp_path / "site").write_text(text, "utf-8")
    assert network_of({"network": {"file": tmp_path / "site"} | more}) == network_of(
        {"network": NETWORK}
    )


def test_a_graph_in_python_may_be_in_degrees():
    assert network_of({"network": street_map()}) == network_of({"network": NETWORK})


def test_degrees_taken_for_metres_get_a_warning(tmp_path):
    network = {"file": tmp_path / "n.csv"}
    network["file"].write_text(TABLE.replace("lat,lon", "y,x"))
    assert "set network.coordinates: degrees" in warnings_of({"network": network})
    assert "degrees" not in warnings_of({"network": network | {"coordinates": "metres"}})
    network["file"].write_text("name,x,y\nS,0,0\nR1,0.5,0.1\nD,1,0")
    assert "degrees" not in warnings_of({"network": network})


def test_walls_areas_and_candidates_follow_the_site_and_reload(tmp_path):
    (tmp_path / "n.csv").write_text(TABLE)
    (tmp_path / "c.csv").write_text("lon,lat,height\n-3.74,40.255,12")
    wall = {"corners": [[-3.73, 40.249], [-3.73, 40.251]], "loss_db": 7}
    box = {"x": [-3.745, -3.735], "y": [40.25, 40.26]}
    disc = {"centre": SPOTS["D"], "radius": 50}
    placement = {"region": box, "keep_out": [box, disc], "candidates": tmp_path / "c.csv"}
    scenario = netrelay.load(
        {"network": {"file": tmp_path / "n.csv", "walls": [wall]}, "placement": placement}
    )
    network, found = build_network(scenario.points[0].settings), scenario.data["placement"]
    assert [network.wall_loss_db(a, "D") for a in ("S", "R1")] == [7, 0]
    assert found["candidates"] == {"1": [*network.position("R1"), 12]}
    points = np.array([network.position(name) for name in SPOTS])
    holds = [
        Area.parse(area).holds(points).tolist() for area in (found["region"], *found["keep_out"])
    ]
    assert holds == [[False, True, False], [False, True, False], [False, False, True]]
    again = netrelay.load(json.loads(json.dumps(scenario.data)))
    assert (again.data, again.points) == (scenario.data, scenario.points)


def test_a_swept_longitude_moves_one_node_and_stays_in_degrees_when_stored():
    data = {"network": NETWORK, "sweep": {"network.nodes.R1.x": [-3.745, -3.73]}}
    first, second = network_of(data, 0), network_of(data, 1)
    assert first.nodes["S"] == second.nodes["S"]
    moved = LocalPlane(*second.origin).to_degrees(*second.nodes["R1"].position)
    assert moved == pytest.approx((-3.73, 40.255), abs=1e-9)
    assert network_of(SiteFiles(Document(data), Path()).standing_alone(data), 1) == second


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"nodes": {"R1": {"position": [500, 0]}}}, "R1.position: 500 is no longitude"),
        ({"nodes": {"R1": {"position": [40.25, -3.74]}}}, "km from the middle of the site"),
        ({"walls": [{"corners": [[0, 0], [9, 0]], "loss_db": 3}]}, "walls.0.corners: .* km from"),
        ({"nodes": {"R2": {"x": -3.74}}}, "needs a longitude and a latitude"),
    ],
)
def test_metres_or_swapped_axes_in_a_site_in_degrees_are_refused(tmp_path, more, message):
    (tmp_path / "n.csv").write_text(TABLE)
    with pytest.raises(netrelay.InputError, match=message):
        netrelay.load({"network": {"file": tmp_path / "n.csv"} | more})


def test_the_scenario_may_write_metres_beside_a_file_in_degrees(tmp_path):
    (tmp_path / "n.csv").write_text(TABLE)
    own = {"coordinates": "metres", "origin": SPOTS["S"], "nodes": {"R1": {"position": [500, 0]}}}
    nodes = network_of({"network": {"file": tmp_path / "n.csv"} | own}).nodes
    assert (nodes["S"].position, nodes["R1"].position) == ([0, 0], [500, 0])
