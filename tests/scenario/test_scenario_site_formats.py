"""Site files in each format, and in the forms in which programs save them."""

import contextlib
import json
import random
import zipfile

import networkx as nx
import openpyxl
import pytest

import netrelay
from netrelay.scenario.building import build_network

SPOTS = {"S": [0, 0], "R1": [60, 25], "D": [120, -10]}
ROWS = [[name, *spot] for name, spot in SPOTS.items()]
BODY = "S,0,0\nR1,60,25\nD,120,-10\n"


def loaded(file, content=None, others=None, **network):
    if content is not None:
        file.write_bytes(content.encode() if isinstance(content, str) else content)
    return netrelay.load(
        {"protocol": "direct", "network": {"file": file} | network} | (others or {})
    )


def network_of(scenario):
    return scenario.points[0].settings.network


def spots(scenario):
    return {name: node.position for name, node in network_of(scenario).nodes.items()}


def said(scenario, severity=None):
    return "\n".join(str(note) for note in scenario.notes if severity in (None, note.severity))


def graphml(body, keys="", direction="undirected"):
    return f'<graphml>\n{keys}\n<graph edgedefault="{direction}">\n{body}\n</graph></graphml>'


def written(graph):
    return "\n".join(nx.generate_graphml(graph))


def workbook(file, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file


@pytest.mark.parametrize(
    "text",
    [
        BODY,
        BODY.replace(",", "  "),
        "S;0;0\nR1;60,0;25,0\nD;120;-10",
        ",x,y\n" + BODY,
        "Knoten,x,y\n" + BODY,
        "Node name,Easting,Northing\n" + BODY,
        "name,x_location,Y coordinate\n" + BODY + "Total,180,15",
        "id,name,x,y\n1,S,0,0\n2,R1,60,25\n3,D,120,-10",
        "name,x (km),y_km\nS,0,0\nR1,0.06,0.025\nD,0.12,-0.01",
        "name,x,y\n,km,m\nS,0,0\nR1,0.06,25\nD,0.12,-10",
        "name,x,y\nS,0,0\nR1,0.06 km,25 m\nD,12000 cm,-10m",
        "# name x y\n" + BODY.replace(",", " "),
        "Node name x (m) y (m)\n" + BODY.replace(",", " \t"),
        "name,WKT\nS,POINT (0 0)\nR1,POINT (60 25)\nD,POINT (120 -10)",
        'name,x,y,z,note\nS,0,0,NA,"two\nlines"\nR1,60,25,,5" pipe\nD,120,-10,n/a,',
    ],
)
def test_tables_in_their_usual_forms(tmp_path, text):
    assert spots(loaded(tmp_path / "n.txt", text)) == SPOTS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('name,x,y,note\nS,0,0,\nD,1,0,"old\nR1,2,0,roof\n', "n.csv:3: a quote opens"),
        ('name,x,y,note\nS,0,0,"old\nR1,2,0,roof\nD,1,0,"pole"\n', "n.csv:2: a quote opens"),
        ("0,0,2\n1,0,2\n2,0,2", "n.csv:1: there is no header to say what the 3 columns hold"),
        ("name,x,y\nS,0,0\nR1,5,0\nD,1 km,0", "n.csv:3: x: beside '1 km' the unit of '5'"),
        ("name,x (mi),y (mi)\nS,0,0", r"n.csv:1: the column 'x \(mi\)': mi is not a unit"),
        ("my own name x y z\nS 0 0 2", "n.csv:1: the header has more words"),
        (
            "name,x,y\nS,a,0\nR1,b,0\nD,c,0",
            r"^\S+n.csv:2: x: found 'a'.*2 more rows are like it\)$",
        ),
        ("id,x,y\n7,0,0\n8,1,0\n9,2,0", r"^\S+n.csv:2: .*nor do 2 more; name the ends[^\n]*$"),
        ("x,y\n" + "0,0\n" * 2003, "found 2003 nodes; use at most 2002"),
    ],
    ids=range(9),
)
def test_what_is_ambiguous_gets_one_message(tmp_path, text, message):
    with pytest.raises(netrelay.InputError, match=message):
        loaded(tmp_path / "n.csv", text)


@pytest.mark.parametrize("header", ["", "a,b,c\n"])
def test_columns_by_number(tmp_path, header):
    text = header + "0,S,0\n25,R1,60\n-10,D,120"
    assert spots(loaded(tmp_path / "n.csv", text, columns={"name": 2, "x": 3, "y": 1})) == SPOTS


def test_a_synonym_beside_x_and_y_is_used_only_when_asked_for(tmp_path):
    text = "name,x,y,Elevation (ft),Tx power (mW)\nS,0,0,100,100\nD,900,0,10,10"
    scenario = loaded(tmp_path / "n.csv", text)
    assert spots(scenario)["S"] == [0, 0]
    assert "{z: 'Elevation (ft)', power_dbm: 'Tx power (mW)'}" in said(scenario, "warning")
    radio = {"radio": {"carrier_hz": 868e6, "symbol_rate_hz": 1e5}}
    columns = {"z": "Elevation (ft)", "power_dbm": "tx power"}
    node = network_of(loaded(tmp_path / "n.csv", None, radio, columns=columns)).nodes["S"]
    assert (node.position, node.power_dbm) == ([0, 0, 30.48], 20)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("gbk", ["源节点", "目的"]),
        ("cp932", ["送信局", "タワー"]),
        ("cp949", ["송신소", "중계기"]),
        ("cp950", ["發射站", "中繼站"]),
        ("cp1251", ["Источник", "Мачта"]),
        ("cp1254", ["Çağlayan", "Beşiktaş"]),
        ("cp1255", ["מקור", "יעד"]),
    ],
)
def test_the_code_page_is_the_one_that_spells_the_scenarios_names(tmp_path, page, names):
    raw = "name,x,y\r\n{},0,0\r\n{},9,0".format(*names).encode(page)
    scenario = loaded(tmp_path / "n.csv", raw, source=names[0], destination=names[1])
    assert list(spots(scenario)) == names
    assert "this is not UTF-8" in said(scenario)


@pytest.mark.parametrize(("page", "word"), [("gbk", "备注"), ("cp1251", "Примечание")])
def test_a_code_page_is_guessed_from_a_word(tmp_path, page, word):
    raw = f"name,x,y,{word}\nS,0,0,{word}\nD,9,0,".encode(page)
    assert f"the column '{word}' is left out" in said(loaded(tmp_path / "n.csv", raw))


def test_a_workbook_gives_its_first_table(tmp_path):
    table = [["Survey"], [], *([None, *row] for row in [["Site", "X", "Y"], *ROWS])]
    scenario = loaded(workbook(tmp_path / "n.xlsx", About=[["By the river"]], Masts=table))
    assert spots(scenario) == SPOTS
    assert "n.xlsx[Masts]: this sheet is read, and not 'About'" in said(scenario)


def test_a_formula_without_its_value_is_no_blank(tmp_path):
    rows = [["name", "x", "y", "z"], ["S", 0, 0, "=1+1"], ["D", 9, 0, 2]]
    with pytest.raises(netrelay.InputError, match=r"n.xlsx\[a\]:2: z: found '=1\+1'"):
        loaded(workbook(tmp_path / "n.xlsx", a=rows))


def test_the_limit_on_size_covers_a_workbook_once_unpacked(tmp_path):
    file = workbook(tmp_path / "n.xlsx", a=[["name", "x", "y"], *ROWS])
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/more.xml", b" " * 2**24)
    with pytest.raises(netrelay.InputError, match="over 16 MB once unpacked"):
        loaded(file)


def samples():
    """One site, with a mast that has a gain and a colour, in each format of text."""
    own = {name: {"label": name, "x": x, "y": y} for name, (x, y) in SPOTS.items()}
    own["R1"] |= {"antenna_gain_db": 6, "colour": "red"}
    graph = nx.Graph()
    graph.add_nodes_from((f"n{i}", node) for i, node in enumerate(own.values()))
    features = [
        {"geometry": {"type": "Point", "coordinates": SPOTS[name]}, "properties": node}
        for name, node in own.items()
    ]
    crs = {"properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    return {
        "csv": "label,x,y,antenna_gain_db,colour\nS,0,0\nR1,60,25,6,red\nD,120,-10",
        "graphml": written(graph),
        "gml": "\n".join(
            nx.generate_gml(nx.relabel_nodes(graph, dict(zip(graph, own, strict=True))))
        ),
        "geojson": json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}),
    }


@pytest.mark.parametrize("suffix", ["csv", "graphml", "gml", "geojson"])
def test_the_formats_agree(tmp_path, suffix):
    scenario = loaded(tmp_path / f"n.{suffix}", samples()[suffix])
    assert spots(scenario) == SPOTS
    assert network_of(scenario).nodes["R1"].antenna_gain_db == 6
    assert "'colour' is left out" in said(scenario)


@pytest.mark.parametrize("suffix", ["csv", "graphml", "gml", "geojson", "xlsx"])
def test_no_damage_ends_in_a_traceback(tmp_path, suffix):
    file, rng = tmp_path / f"n.{suffix}", random.Random(1)
    is_text = suffix != "xlsx"
    raw = samples()[suffix].encode() if is_text else workbook(file, a=ROWS).read_bytes()
    for _ in range(40):
        start = rng.randrange(len(raw))
        junk = rng.choice([b"", b'"', b"\n", b"[", b"e999", b"-", b"\xff", b"null", b"\0"])
        with contextlib.suppress(netrelay.InputError):
            assert loaded(file, raw[:start] + junk + raw[start + rng.randrange(6) :]).points


@pytest.mark.parametrize(
    ("ids", "network", "names"),
    [
        (["S", "D"], {}, ["S", "D"]),
        (["s", "d"], {}, ["S", "D"]),
        (
            ["s", "d"],
            {"nodes": {"s": {"role": "source"}, "d": {"role": "destination"}}},
            ["s", "d"],
        ),
        (["n0", "n1"], {"source": "barn", "destination": "HOUSE"}, ["Barn", "House"]),
        (["n0", "n1"], {"source": "n0", "destination": "n1"}, ["n0", "n1"]),
        (["n0", "n1"], {"source": "n0", "destination": "House"}, ["Barn", "House"]),
    ],
)
def test_ids_stay_the_names_where_they_serve(tmp_path, ids, network, names):
    graph = nx.Graph()
    graph.add_nodes_from(zip(ids, [{"name": "Barn"}, {"name": "House"}], strict=True))
    assert list(spots(loaded(tmp_path / "n.graphml", written(graph), **network))) == names


def test_a_drawing_gives_its_labels_and_centres(tmp_path):
    shape = (
        '<node id="n{0}"><data key="g"><y:ShapeNode xmlns:y="urn:y"><y:NodeLabel>{1}</y:NodeLabel>'
        '<y:Geometry x="{2}" y="{3}" width="{0}0" height="8"/></y:ShapeNode></data></node>'
    )
    nodes = (shape.format(i, n, x - 5 * i, y - 4) for i, (n, x, y) in enumerate(ROWS, 1))
    assert spots(loaded(tmp_path / "n.graphml", graphml("".join(nodes)))) == SPOTS


PAIR = '<node id="S"/><node id="D"/>'
GAIN = '<key id="g" for="{}" attr.name="{}" attr.type="double"><default>{}</default></key>'
EDGE = '<edge source="S" target="D"/>'


@pytest.mark.parametrize("key", [("all", "gain_db", -7), ("edge", "Path loss (dB)", 7)])
def test_defaults_and_losses_give_gains(tmp_path, key):
    scenario = loaded(tmp_path / "n.graphml", graphml(PAIR + EDGE, GAIN.format(*key)))
    assert network_of(scenario).links[0].gain_db == -7
    assert "left out" not in said(scenario)


@pytest.mark.parametrize(("own", "gain_db"), [({"doppler": 0.01}, -7), ({"gain_db": -1}, -1)])
def test_an_entry_adds_to_the_files_link(tmp_path, own, gain_db):
    text = graphml(PAIR + EDGE, GAIN.format("edge", "gain_db", -7))
    scenario = loaded(tmp_path / "n.graphml", text, links=[{"between": ["d", "S"], **own}])
    (link,) = network_of(scenario).links
    assert (link.gain_db, link.doppler) == (gain_db, own.get("doppler"))


def test_directed_edges_work_both_ways_and_must_agree(tmp_path):
    file, keys = tmp_path / "n.graphml", GAIN.format("edge", "gain_db", -7)
    assert "links work both ways" in said(loaded(file, graphml(PAIR + EDGE, keys, "directed")))
    back = '\n<edge source="D" target="S"><data key="g">-9</data></edge>'
    with pytest.raises(netrelay.InputError, match=r"n.graphml:5: .* as -7.0 and as -9.0"):
        loaded(file, graphml(PAIR + EDGE + back, keys, "directed"))


def test_edges_beside_positions_are_the_only_links_on_request(tmp_path):
    graph = nx.Graph([("S", "D")])
    graph.add_nodes_from((name, {"x": x, "y": y}) for name, x, y in ROWS)
    assert "every pair of nodes is a link" in said(loaded(tmp_path / "n.graphml", written(graph)))
    (link,) = network_of(loaded(tmp_path / "n.graphml", only_listed_links=True)).links
    assert link.between == ["S", "D"]


@pytest.mark.parametrize(
    ("text", "ends", "expected"),
    [
        ("x,y\n0,0\n1,0\n2,0", {"source": 3, "destination": 1}, "destination relay source"),
        ("A,0,0\nB,1,0\nC,2,0", {"source": "c", "destination": "A"}, "destination relay source"),
        (BODY, {"source": "R1"}, "relay source destination"),
        ("S,0,0\nmast,1,0\nD,2,0", {}, "source relay destination"),
        ("Tx,0,0\nRelay 1,1,0\nSink,2,0", {}, "source relay destination"),
        ("id,x,y,type\nu,0,0,Sensor\nv,1,0,Gateway", {}, "source destination"),
    ],
)
def test_roles(tmp_path, text, ends, expected):
    settings = loaded(tmp_path / "n.csv", text, **ends).points[0].settings
    roles = build_network(settings).graph.nodes("role")
    assert [roles[name] for name in settings.network.nodes] == expected.split()


def test_a_name_that_could_be_two_nodes_is_not_guessed(tmp_path):
    with pytest.raises(netrelay.InputError, match=r"network\.source: there is no node 'MAST'"):
        loaded(tmp_path / "n.csv", "mast,0,0\nMast,1,0\nD,2,0", source="MAST")


def test_the_ends_can_be_swept_and_reloaded(tmp_path):
    sweep = {"sweep": {"network.source": ["barn", "Silo"], "network.nodes.SILO.z": [3]}}
    scenario = loaded(tmp_path / "n.csv", "Barn,0,0\nSilo,1,0\nD,2,0", sweep)
    for own in scenario, netrelay.load(scenario.data):
        networks = [build_network(point.settings) for point in own.points]
        assert [network.with_role("source") for network in networks] == [["Barn"], ["Silo"]]
        assert networks[0].position("Silo") == [1, 0, 3]


def test_candidates_keep_their_equipment(tmp_path):
    (tmp_path / "c.csv").write_text("Site name,x,y,role,antenna_gain (dBi)\ntower,8,2,mast,12")
    scenario = netrelay.load({"placement": {"candidates": tmp_path / "c.csv"}})
    expected = {"tower": {"position": [8, 2], "antenna_gain_db": 12}}
    assert scenario.data["placement"]["candidates"] == expected


@pytest.mark.parametrize(
    ("heights", "model", "warning"),
    [
        (("412", "", "415"), "log-distance", "n.csv:3: network.nodes.R1: 'R1' has no height"),
        (("412", "420", "415"), "two-ray", "look like altitudes"),
        (("2", "", "3"), "log-distance", ""),
        (("2", "30", "3"), "two-ray", ""),
    ],
)
def test_doubtful_heights(tmp_path, heights, model, warning):
    text = "name,x,y,z\nS,0,0,{}\nR1,100,0,{}\nD,200,0,{}".format(*heights)
    radio = {"radio": {"power_dbm": 0, "carrier_hz": 868e6, "symbol_rate_hz": 1e5}}
    found = said(loaded(tmp_path / "n.csv", text, radio, path_loss={"model": model}), "warning")
    assert warning in found
    assert bool(found) == bool(warning)
