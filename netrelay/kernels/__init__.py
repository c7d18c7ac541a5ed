"""The compiled kernels, as `simd`: the best build that this processor can run.

The source, with each kernel's equation and shapes, is in cython_ext/. It is compiled once for each
instruction set. `BUILD` names the one in use, and the variable NETRELAY_SIMD chooses another.
"""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from netrelay.core.errors import InputError


def available_builds() -> list[str]:
    """The builds that are compiled and can run here, best first."""
    if not find_spec(f"{__name__}._cpu"):
        raise InputError("the kernels are not compiled; run 'pip install -e .' in the checkout")
    runnable = import_module(f"{__name__}._cpu").runnable()
    return [name for name in runnable if find_spec(f"{__name__}._{name}")]


def _chosen_build() -> str:
    builds = available_builds()
    name = os.environ.get("NETRELAY_SIMD") or builds[0]
    if name not in builds:
        raise InputError(
            f"NETRELAY_SIMD: this machine cannot run a build named '{name}'; "
            f"use one of {', '.join(builds)}"
        )
    return name


BUILD = _chosen_build()
if TYPE_CHECKING:
    from netrelay.kernels import _baseline as simd
else:
    simd = import_module(f"{__name__}._{BUILD}")

__all__ = ["BUILD", "available_builds", "simd"]
