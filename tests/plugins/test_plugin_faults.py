"""A plugin's mistakes are put at its line, and its name wins over a built-in's."""

import json
import re

import pytest
from click.testing import CliRunner
from running import run, system_of

import netrelay
from netrelay.cli import commands
from netrelay.core.errors import InputError
from netrelay.engine.simulation import Simulation
from netrelay.phy.relays.family import RELAY_RULES
from netrelay.scenario.plugins.registry import adopt_plugins
from netrelay.scenario.schema import homes_of

CONTENDED = {
    "type": "custom",
    "scheduler": "bad",
    "flows": {"a": {"from": "S", "to": "D"}},
    "phases": [
        [{"node": "S", "sends": "a", "to": ["R1", "R2"]}],
        [{"node": f"R{n}", "sends": "a", "to": "D", "scheduled": True} for n in (1, 2)],
    ],
}
QUEUED = {"type": "store-and-forward", "access": "bad", "slots": 2}
CODE = "\n    def message_bits(self, n): return n // 2"
# The method that is at fault, what else the class needs, and the scenario that uses it.
FAMILIES = {
    "Channel": ("gains(self, times, random)", "", {"channel": "bad"}),
    "Modulation": ("constellation(self)", "", {"modulation": "bad"}),
    "Metric": ("measure(self, it)", "", {"metrics": ["bad"]}),
    "PowerRule": ("shares(self, senders)", "", {"power": "bad"}),
    "Scheduler": ("grants(self, it)", "\n    exclusive = True", {"protocol": CONTENDED}),
    "Access": ("grants(self, it)", "\n    routed = False", {"protocol": QUEUED}),
    "Code": ("encode(self, m)", f"{CODE}\n    def decode(self, x): return x < 0", {"code": "bad"}),
    "DecodingHarvester": (
        "harvest(self, received)",
        "",
        {"relay": "bad", "modulation": "gaussian"},
    ),
    "Detector": ("step(self, _, seen)", "\n    def start(self, _): pass", {"detector": "bad"}),
}


@pytest.mark.parametrize(
    ("family", "answer", "line", "message"),
    [
        *((family, "1 / 0", 6, "raised ZeroDivisionError") for family in FAMILIES),
        *((family, "None", 5, "must return (two things|.*, not nothing)") for family in FAMILIES),
        ("Channel", "2 * random.complex_normal()", 5, r"mean power of about (3\.9|4)"),
        ("Channel", "random.complex_normal(2)", 5, r"\[frame, time\] = .*, not complex128"),
        ("Channel", "random.normal() + np.nan", 5, "not finite"),
        ("Channel", "random.complex_normal(len(times))", 5, "define correlation"),
        ("Channel", "np.random.randn(len(random.normal()))", 5, "draw only from `random`"),
        ("Channel", "(h := random.normal()) / h.std()", 5, "keep frames apart"),
        ("Modulation", "[1, -1, 1j]", 5, "has 3 points"),
        ("Modulation", "[-3, -1, 1, 3]", 5, "mean energy of 5,"),
        ("Modulation", "[1, 1]", 5, "two labels on one point"),
        ("Metric", "it.sent", 5, r"\[frame\] = .*, not int64 of shape"),
        ("Metric", "it.wrong_bits + 2", 5, "set is_probability = False"),
        ("Metric", "it.snr('S', 'Eve')", 6, "there is no node 'Eve'"),
        ("Metric", "it.snr('S', 'S')", 6, "no link to itself"),
        ("Metric", "it.sinr", 6, "use modulation: gaussian"),
        ("DecodingHarvester", "1.5, received", 5, "a share from 0 to 1"),
        ("PowerRule", "[1]", 5, r"\[sender\] = \(2,\)"),
        ("PowerRule", "[2, -1]", 5, "none below 0"),
        ("Scheduler", "np.ones((it.frames, 2), bool)", 5, "several sends of phase 2"),
        ("Scheduler", "it.holds('R1', 'b')", 6, "there is no flow 'b'"),
        ("Scheduler", "it.holds('R3', 'a')", 6, "there is no node 'R3'"),
        ("Access", "np.ones((it.trials, len(it.hops)), bool)", 5, "several hops of "),
        ("Access", "it.length('R3')", 6, "no hop has a node 'R3'"),
        ("Code", "np.tile(m, 3)", 5, "gave 150 bits, and a frame holds 100"),
        ("Code", "m + 1", 5, "each 0 or 1"),
        ("Code", "np.tile(m, 2)", 8, r"decode must return bits .*, 50\), not bool"),
        ("Detector", "seen.gains", 6, "needs_channel = True"),
    ],
)
def test_a_fault_is_put_at_its_line(load, family, answer, line, message):
    method, rest, scenario = FAMILIES[family]
    head = f"@register\nclass Bad({family}):\n    name = 'bad'\n"
    load(f"{head}    def {method}:\n        return {answer}{rest}")
    with pytest.raises(InputError) as caught:
        Simulation(system_of(**scenario), None, 16).run(0, 16)
    (problem,) = caught.value.problems
    assert re.search(rf"mine\.py:{line}: .*{message}", str(problem))


NEVER = """\
@register
class Never(RelayRule):
    name = "{}"
    def forwards(self, decided):
        return False
"""


@pytest.mark.parametrize("name", ["selective", "af"])
@pytest.mark.parametrize("verb", [["check"], ["simulate", "--no-plot", "--workers=1"]])
def test_a_plugin_takes_a_built_in_name_with_a_note(tmp_path, monkeypatch, name, verb):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text("from netrelay.plugin import *\n" + NEVER.format(name))
    (tmp_path / "job.yaml").write_text(json.dumps({"relay": name, "stop": {"frames": 16}}))
    result = CliRunner().invoke(commands, [*verb, "job.yaml", "--plugin", "mine.py"])
    assert result.exit_code == 0
    assert result.stderr.count(f"mine.py: '{name}' under relay means this plugin's") == 1
    assert run(16, relay=name).nodes["R1"]["silence"].value == 1


def test_two_plugins_cannot_share_a_name(load):
    load(NEVER.format("selective"), "first")
    with pytest.raises(InputError, match=r"already a relay named 'selective', from .*first\.py"):
        load(NEVER.format("selective"), "second")


def test_a_worker_that_drops_a_plugin_has_the_built_in_again(load):
    load(NEVER.format("selective"))
    adopt_plugins({})
    assert RELAY_RULES.members == RELAY_RULES.built_in


def test_metrics_and_schedulers_are_spelled_swept_and_in_the_schema(load):
    load("uncorrectable")
    load("strongest")
    scenario = {
        "protocol": CONTENDED | {"scheduler": "Strongest"},
        "metrics": [{"type": "UNCORRECTABLE"}],
    }
    points = netrelay.load(scenario | {"sweep": {"metrics.0.most": [1, 2]}}).points
    assert [point.settings.metrics[0].most for point in points] == [1, 2]
    assert homes_of("most") == ["metrics"]


@pytest.mark.filterwarnings("ignore:Field name")
def test_a_key_cannot_hide_an_attribute_of_the_engine(load, examples):
    with pytest.raises(InputError, match="uses the name 'rate' in this class; rename"):
        load(examples["secrecy"].replace("target", "rate"))
