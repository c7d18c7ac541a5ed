import re
from pathlib import Path

import pytest

import netrelay

MANUAL = Path(__file__).parents[2] / "docs/plugins.md"
EXAMPLE = re.compile(r"^```python\n(# (\S+)\.py\n.*?)^```", re.MULTILINE | re.DOTALL)
HEADER = "import numpy as np; from netrelay.plugin import *\n"


@pytest.fixture
def examples():
    """The manual's plugin files, by name."""
    return {name: text for text, name in EXAMPLE.findall(MANUAL.read_text("utf-8"))}


@pytest.fixture
def load(tmp_path, examples):
    """Loads one of the manual's plugins by name, or some classes, which then start at line 2."""

    def load(text, name="mine"):
        name, text = (text, examples[text]) if text in examples else (name, HEADER + text)
        (file := tmp_path / f"{name}.py").write_text(text)
        netrelay.load_plugin(file)

    return load
