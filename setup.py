"""Compile cython_ext/kernels.pyx once for each instruction set of this platform."""

import os
import sys
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

SOURCES = Path("cython_ext")
GENERATED = Path("build/kernels")
CHECKED = os.environ.get("NETRELAY_BOUNDSCHECK") == "1"
# For a second editable install of a checkout, in which the first has left the kernels.
KEEP_KERNELS = os.environ.get("NETRELAY_KEEP_KERNELS") == "1"


def instruction_sets() -> dict[str, list[str]]:
    """Compiler flags by build name."""
    if sys.platform == "win32":  # MSVC has no vector extensions.
        return {"scalar": ["/O2", "/fp:precise"]}
    # Contraction stays off, and kernels fuse explicitly. Otherwise the compiler may round a
    # loop's body and its remainder differently, and the stride would change the counts.
    common = ["-O3", "-g0", "-fno-math-errno", "-ffp-contract=off", "-Wno-psabi"]
    builds = {"scalar": [*common, "-DNETRELAY_SCALAR"], "baseline": common}
    if sysconfig.get_platform().endswith(("x86_64", "amd64")):
        builds["avx2"] = [*common, "-mavx2", "-mfma"]
        builds["avx512"] = [*builds["avx2"], "-mavx512f", "-mavx512dq"]
    return builds


def kernel_build(name: str, flags: list[str]) -> Extension:
    """One build. Cython wants a source file per module, so each gets a one-line stub."""
    stub = GENERATED / f"_{name}.pyx"
    if not stub.exists():
        GENERATED.mkdir(parents=True, exist_ok=True)
        stub.write_text('include "kernels.pyx"\n')
    return Extension(
        f"netrelay.kernels._{name}",
        [str(stub)],
        include_dirs=[str(SOURCES)],
        depends=[str(SOURCES / "lanes.h")],
        extra_compile_args=flags,
    )


extensions = [kernel_build(name, flags) for name, flags in instruction_sets().items()]
extensions.append(Extension("netrelay.kernels._cpu", [str(SOURCES / "cpu.pyx")]))

setup(
    packages=[*find_packages(include=["netrelay", "netrelay.*"]), "netrelay_scenarios"],
    package_dir={"netrelay": "netrelay", "netrelay_scenarios": "scenarios"},
    package_data={"": ["*.pyi", "py.typed", "*.yaml", "page/*"]},
    include_package_data=False,
    options={"build_ext": {"parallel": str(os.cpu_count() or 1)}},
    ext_modules=cythonize(  # type: ignore[no-untyped-call]
        [] if KEEP_KERNELS else extensions,
        include_path=[str(SOURCES)],
        build_dir="build/c",
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "wraparound": False,
            "initializedcheck": False,
            "cdivision": True,
        },
    ),
)
