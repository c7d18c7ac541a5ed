"""The shape of the source: no import circles, and no code that knows a component by its type."""

import ast
import tomllib
from pathlib import Path

import networkx as nx
import pytest

import netrelay
from netrelay.core.component import Component
from netrelay.engine.air.family import AIR_INTERFACES
from netrelay.engine.metrics.family import METRICS
from netrelay.network.layouts import LAYOUTS
from netrelay.scenario.settings import FAMILIES

PACKAGE = Path(netrelay.__file__).parent
# Files that are UWB's own, by the start of their modules' names.
UWB = (
    "netrelay.phy.uwb",
    "netrelay.engine.air.uwb",
    "netrelay.analysis.uwb",
    "netrelay.papers.uwb_",
    "netrelay.papers.claims.hamdi",
)
# Tables that list UWB's parts beside the others', as each family.py does.
TABLES = ("netrelay.analysis.theory",)
NEEDED = {ast.Import, ast.ImportFrom, ast.Call, ast.Compare, ast.MatchClass, ast.Attribute}


@pytest.fixture(scope="module")
def trees():
    """Each module's syntax nodes, by its dotted name."""
    found = {}
    for path in PACKAGE.rglob("*.py"):
        name = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        nodes = ast.walk(ast.parse(path.read_bytes()))
        found[name.removesuffix(".__init__")] = [node for node in nodes if type(node) in NEEDED]
    return found


def imports_in(nodes, modules):
    """Wherever they stand: at the top, inside a function, or under TYPE_CHECKING."""
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, "write imports in full"
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner in modules else node.module


def words_in(node):
    """The names, attributes and strings in an expression."""
    parts = ast.walk(node)
    return {getattr(n, key) for n in parts for key in ("id", "attr", "value") if is_text(n, key)}


def is_text(node, key):
    return isinstance(getattr(node, key, None), str)


def is_call(node, *names):
    return isinstance(node, ast.Call) and getattr(node.func, "id", None) in names


def classes_tested(node):
    if is_call(node, "isinstance", "issubclass"):
        return words_in(node.args[1])
    if isinstance(node, ast.MatchClass):
        return words_in(node.cls)
    if isinstance(node, ast.Compare) and is_call(node.left, "type"):
        return words_in(node)
    return set()


def names_tested(node):
    """The strings with which some `x.name` is compared."""
    if not isinstance(node, ast.Compare):
        return set()
    sides = [node.left, *node.comparators]
    if not any(getattr(side, "attr", None) == "name" for side in sides):
        return set()
    return {part.value for part in ast.walk(node) if isinstance(part, ast.Constant)}


def members():
    """Each built-in component and air interface, with the modules that make up its family."""
    for family in [*FAMILIES, METRICS, LAYOUTS, AIR_INTERFACES.values()]:
        own = [member for member in family if member.__module__.startswith("netrelay.")]
        folder = own[0].__module__.rpartition(".")[0]
        homes = {member.__module__ for member in own}
        for member in own:
            yield member, (*homes, *[folder] * (len(homes) > 1))


def test_there_are_at_most_ten_layers():
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    (contract,) = project["tool"]["importlinter"]["contracts"]
    assert len(contract["layers"]) <= 10


def test_no_files_import_each_other_in_a_circle(trees):
    graph = nx.DiGraph((name, to) for name in trees for to in imports_in(trees[name], trees))
    graph.remove_edge("netrelay.kernels", "netrelay.kernels")  # its compiled modules
    assert graph.has_edge("netrelay.report.results", "netrelay.report.plots")  # a lazy import
    assert next(nx.simple_cycles(graph), None) is None


def test_no_module_reaches_another_through_the_public_names(trees):
    """The package resolves those on first use, where the test for circles would not see it."""
    for name, nodes in trees.items():
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module == "netrelay":
                assert not {alias.name for alias in node.names} & {*netrelay.__all__}, name
            elif isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "netrelay":
                assert node.attr not in netrelay.__all__, name


def test_the_stub_has_the_public_names():
    stub = ast.parse((PACKAGE / "__init__.pyi").read_bytes())
    homes = {a.name: n.module for n in stub.body if isinstance(n, ast.ImportFrom) for a in n.names}
    assert homes == {name: getattr(netrelay, name).__module__ for name in netrelay.__all__}


def test_no_code_outside_a_family_tests_a_components_class_or_name(trees):
    homes = {}
    for member, own in members():
        homes[member.__name__] = own
        if issubclass(member, Component):
            homes[member.name] = (*homes.get(member.name, ()), *own)
    found = [
        f"{name}:{node.lineno} tests for {word}"
        for name, nodes in trees.items()
        for node in nodes
        for word in classes_tested(node) | names_tested(node)
        if word in homes and not name.startswith(homes[word])
    ]
    assert found == []


def test_only_uwbs_own_files_and_the_tables_know_of_it(trees):
    words = {"UWB", *(m.name for m, _ in members() if m.__module__.startswith(UWB[0]))}
    for name, nodes in trees.items():
        if not (name.startswith(UWB) or name.endswith(".family") or name in TABLES):
            imported = [to for to in imports_in(nodes, trees) if to.startswith(UWB[:3])]
            compared = [words_in(node) & words for node in nodes if isinstance(node, ast.Compare)]
            assert not imported, name
            assert not any(compared), name


@pytest.mark.parametrize(
    ("code", "word"),
    [
        ("isinstance(rule, power.PerNode | Fixed)", "PerNode"),
        ("type(rule) is Fixed", "Fixed"),
        ("settings.power.name == 'fixed'", "fixed"),
        ("rule.name in ('equal', 'fixed')", "fixed"),
    ],
)
def test_each_way_to_test_a_component_is_noticed(code, word):
    node = ast.parse(code, mode="eval").body
    assert word in classes_tested(node) | names_tested(node)
