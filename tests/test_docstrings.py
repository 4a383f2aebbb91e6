"""Every public function is documented in one style, with an example that runs."""

import doctest
import importlib
import inspect
import pkgutil
import re
import typing

import pytest

import ivdur
import ivdur.toolkit
from ivdur.toolkit.signatures import ESTIMATORS

MAIN = [each for name in ivdur.__all__ if inspect.isfunction(each := getattr(ivdur, name))]
MODULES = [
    importlib.import_module(f"ivdur.toolkit.{m.name}")
    for m in pkgutil.iter_modules(ivdur.toolkit.__path__)
    if not m.name.startswith("_")
]
HELPERS = [
    function
    for module in MODULES
    for name, function in inspect.getmembers(module, inspect.isfunction)
    if function.__module__ == module.__name__ and not name.startswith("_")
]


@pytest.mark.parametrize("function", [*MAIN, *HELPERS], ids=lambda function: function.__name__)
def test_the_example_gives_what_it_shows(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert re.search(r"\nReturns:\n.*\nExamples:\n", inspect.getdoc(function), re.S)
    names = {} if function in MAIN else dict(vars(inspect.getmodule(function)))
    example = doctest.DocTestParser().get_doctest(function.__doc__, names, function.__name__, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("function", MAIN, ids=lambda function: function.__name__)
def test_every_parameter_is_described_in_its_order(function):
    described = inspect.getdoc(function).partition("\nArgs:\n")[2].partition("\n\n")[0]
    assert re.findall(r"^    (\w+): ", described, re.M) == list(inspect.signature(function).parameters)


@pytest.mark.parametrize("name", ESTIMATORS.values())
def test_an_option_that_defaults_to_a_word_is_a_literal(name):
    function = getattr(ivdur, name)
    for keyword, parameter in inspect.signature(function).parameters.items():
        if isinstance(parameter.default, str):
            parts = [parameter.annotation, *typing.get_args(parameter.annotation)]
            words = [
                word for part in parts if typing.get_origin(part) is typing.Literal for word in part.__args__
            ]
            assert parameter.default in words, keyword
