"""Every public function has an example in its docstring, and the example is true."""

import doctest
import inspect

import pytest

import netrelay

HOMES = "netrelay.api", "netrelay.archive", "netrelay.report.reading", "netrelay.scenario.loading"
PUBLIC = [getattr(netrelay, name) for name in netrelay.__all__]
FUNCTIONS = [own for own in PUBLIC if inspect.isfunction(own) and own.__module__ in HOMES]


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_a_docstring_names_every_parameter_and_its_example_runs(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, name = inspect.getdoc(function), function.__name__
    assert [own for own in inspect.signature(function).parameters if f"`{own}`" not in text] == []
    example = doctest.DocTestParser().get_doctest(text, {name: function}, name, None, None)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed
