import json
import os
import subprocess
import sys
from dataclasses import replace

import pytest
from click.testing import CliRunner
from running import counts, run, system_of

import netrelay
from netrelay.campaign import workers
from netrelay.cli import commands
from netrelay.engine.simulation import Simulation

PLUGIN = """\
import numpy as np
from netrelay.plugin import Detector, Flow, Protocol, RelayRule, Schedule, Send, register

@register
class Right(RelayRule):
    name = "right"
    def forwards(self, decided):
        return decided.symbols == decided.genie()

@register
class Strong(RelayRule):
    name = "strong"
    level: float = 10
    def forwards(self, decided):
        return abs(decided.samples[0]) ** 2 > self.level

@register
class Products(Detector):
    name = "products"
    def start(self, links):
        return np.zeros((len(links.branches), links.frames), complex)
    def step(self, last, seen):
        products = seen.present * seen.samples * (last * seen.known).conj()
        np.copyto(last, seen.samples, where=seen.present)
        return products.sum(axis=0)

@register
class Mine(Protocol):
    name = "mine"
    def schedule(self, network):
        phases = [[Send("S", "a", ["R1", "D"])], [Send("R1", "a", "D")]]
        return Schedule({"a": Flow("S", "D")}, phases)
"""
ALL_THREE = {"protocol": "mine", "relay": "strong", "detector": "products", "snr_db": 12}


@pytest.fixture
def plugin(tmp_path):
    file = tmp_path / "my plugin.py"
    file.write_text(PLUGIN)
    netrelay.load_plugin(file)
    return file


@pytest.mark.parametrize(
    ("own", "built_in"),
    [
        ({"relay": "right"}, {"relay": "selective"}),
        ({"relay": "strong"}, {"relay": "snr-threshold"}),
        ({"protocol": "mine"}, {}),
    ],
)
def test_rules_and_protocols_count_as_their_built_in_twins_do(plugin, own, built_in):
    assert run(300, **own).nodes == run(300, **built_in).nodes


@pytest.mark.parametrize("protocol", ["two-way", netrelay.load("incremental").data["protocol"]])
def test_a_numpy_detector_decides_as_the_kernel_does(plugin, protocol):
    scenario = {"protocol": protocol, "relay": "detect", "snr_db": 15}
    kernel = run(500, detector={"memory": 1, "threshold": 0, "regularized": False}, **scenario)
    own = run(500, detector="products", **scenario)
    for name, rate in kernel.metrics.items():  # float64 against float32 may flip a near tie
        assert own.metrics[name].value == pytest.approx(rate.value, rel=0.005)


def test_plugins_count_alike_at_any_stride(plugin):
    system = system_of(**ALL_THREE)
    assert counts(Simulation(system, 1, 32).run(0, 70)) == counts(Simulation(system).run(0, 70))


@pytest.mark.parametrize("method", sorted({workers.START_METHOD, "spawn"}))
def test_plugins_work_on_workers(plugin, monkeypatch, method):
    monkeypatch.setattr(workers, "START_METHOD", method)
    one, two = (netrelay.simulate(ALL_THREE, workers=n).points[0] for n in (1, 2))
    assert replace(two, cpu_seconds=one.cpu_seconds) == one


def test_an_installed_package_is_found_by_its_entry_point(tmp_path):
    (tmp_path / "my_lab.py").write_text(PLUGIN)
    (record := tmp_path / "my_lab-1.dist-info").mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: my-lab\nVersion: 1\n")
    (record / "entry_points.txt").write_text("[netrelay.plugins]\nlab = my_lab\n")
    (tmp_path / "job.yaml").write_text(json.dumps(ALL_THREE))
    command = [sys.executable, "-m", "netrelay", "simulate", "job.yaml", "--no-plot", "--workers=2"]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "precision" in done.stdout, done.stderr


@pytest.mark.parametrize("key", ["protocol: mine", "protocol: mine.py", "plugin: mine.py"])
def test_a_scenario_alone_runs_no_code(tmp_path, monkeypatch, key):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text("open('ran', 'w').close()")
    (tmp_path / "job.yaml").write_text(key)
    assert CliRunner().invoke(commands, ["check", "job.yaml"]).exit_code == 2
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        (
            "import numpy as np",
            "import numpy as",
            "bad.py:1: loading this plugin raised SyntaxError",
        ),
        ("def start", "def begin", "products must define start"),
        ("self.level", "self.levle", "bad.py:15: the relay rule strong raised AttributeError"),
        (" > self.level", "", "forwards must return booleans"),
        (
            "sum(axis=0)",
            "sum(axis=1)",
            "bad.py:22: the detector products: step must return numbers",
        ),
        ('Flow("S", "D")', 'Flow("S")', "bad.py:32: the protocol mine raised TypeError"),
        ('["R1", "D"]', '["D"]', "in phase 2, R1 forwards a, which it has not heard"),
        ("@register", "", "registers nothing"),
    ],
)
def test_a_faulty_plugin_is_reported_without_a_traceback(tmp_path, right, wrong, message):
    (tmp_path / "bad.py").write_text(PLUGIN.replace(right, wrong))
    (tmp_path / "job.yaml").write_text(json.dumps(ALL_THREE))
    files = [str(tmp_path / "job.yaml"), "--plugin", str(tmp_path / "bad.py")]
    result = CliRunner().invoke(commands, ["simulate", *files, "--out", str(tmp_path)])
    assert result.exit_code == 2
    assert message in result.stderr
