"""Choosing a build. The choice is made on import, so each case has its own process."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import netrelay
from netrelay.kernels import available_builds

WIDTHS = {"avx512": 16, "avx2": 8, "baseline": 4, "scalar": 1}
PROBE = """
from netrelay.core.errors import InputError
try:
    from netrelay.kernels import BUILD, simd
except InputError as error:
    print("InputError", error)
else:
    print(BUILD, simd.__name__, simd.WIDTH)
"""


def import_with(setting):
    environment = {name: value for name, value in os.environ.items() if name != "NETRELAY_SIMD"}
    if setting is not None:
        environment["NETRELAY_SIMD"] = setting
    return subprocess.check_output(
        [sys.executable, "-c", PROBE],
        env=environment,
        cwd=Path(netrelay.__file__).parents[1],  # so that it imports the package under test
        text=True,
        timeout=60,
    ).strip()


@pytest.mark.parametrize("name", available_builds())
def test_the_variable_picks_a_build(name):
    assert import_with(name) == f"{name} netrelay.kernels._{name} {WIDTHS[name]}"


@pytest.mark.parametrize("setting", [None, ""])
def test_the_default_is_the_widest_build(setting):
    assert import_with(setting).split()[0] == max(available_builds(), key=WIDTHS.get)


@pytest.mark.parametrize("name", ["fastest", "cpu", *sorted(WIDTHS.keys() - available_builds())])
def test_a_build_that_cannot_run_is_refused_with_the_choices(name):
    message = import_with(name)
    assert message.startswith("InputError NETRELAY_SIMD")
    assert f"'{name}'" in message
    assert message.endswith(", ".join(available_builds()))
