"""A program written against the release still runs, and gets the release's numbers."""

import math

import pytest

import ivdur
from released import interface, record, samples
from released.cases import Call, Refusal
from released.catalogue import CASES
from released.comparison import faults
from released.corrected import CORRECTED

RELEASED = record.load()


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("released")
    samples.write_files(folder)
    return folder


@pytest.mark.parametrize("name", CASES)
def test_a_case_gives_what_the_release_gave(name, files):
    may_move, _ = CORRECTED.get(name, ((), ""))
    found = faults(CASES[name].run(files, RELEASED["cases"]), RELEASED["cases"][name], may_move)
    assert not found, "\n".join(found)


def test_the_record_is_the_releases_for_these_cases_and_data():
    assert RELEASED["commit"].startswith(record.RELEASE)
    assert list(RELEASED["cases"]) == list(CASES)
    assert RELEASED["data"] == record.data_checksum(), "samples.py, or NumPy's random stream, has changed"


def test_a_correction_names_a_case_its_fields_and_a_reason():
    assert set(CORRECTED) <= set(CASES)
    assert [name for name, (fields, reason) in CORRECTED.items() if not (fields and reason)] == []


def test_every_released_name_is_exported():
    assert set(RELEASED["names"]) <= set(ivdur.__all__)


@pytest.mark.parametrize("function", RELEASED["parameters"])
def test_parameters_keep_their_places_and_defaults(function):
    released, found = RELEASED["parameters"][function], interface.parameters(function)
    assert {name: found.get(name) for name in released} == released
    assert [
        name for name, (_, default) in found.items() if default == "required" and name not in released
    ] == []


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_every_released_flag_is_offered(command):
    assert set(RELEASED["flags"][command]) <= set(interface.flags(command))


@pytest.mark.parametrize("function", RELEASED["parameters"])
def test_the_cases_use_every_released_keyword(function):
    calls = [case for case in CASES.values() if isinstance(case, Call) and not isinstance(case, Refusal)]
    used = {keyword for call in calls if call.function == function for keyword in call.given()}
    assert set(RELEASED["parameters"][function]) - used == set()


BEFORE = {
    "tidy.term": ["a", "b"],
    "tidy.estimate": [0.5, math.nan],
    "ci_high": math.inf,
    "warnings": ["Weak."],
}


@pytest.mark.parametrize(
    ("change", "may_move", "fault"),
    [
        ({"tidy.estimate": [0.500001, math.nan], "warnings": ["Reworded.", "New."], "new": 1}, [], None),
        ({"tidy.estimate": [0.6, math.nan]}, ["tidy.*"], None),
        ({"tidy.estimate": [0.5001, math.nan]}, [], "tidy.estimate was"),
        ({"tidy.estimate": [0.5, 0.0]}, [], "tidy.estimate was"),
        ({"tidy.estimate": [0.5]}, [], "tidy.estimate was"),
        ({"warnings": []}, [], "warnings was"),
        ({"tidy.estimate": [0.6, math.nan], "ci_high": 1e300}, ["tidy.*"], "ci_high was"),
        ({"tidy.estimate": [0.6, math.nan], "tidy.term": ["a", "c"]}, ["*"], "tidy.term was"),
        ({"tidy.estimate": [0.6, math.nan], "ci_high": None}, ["*"], "ci_high is gone"),
        ({"tidy.estimate": [0.6, math.nan]}, ["tidy.*", "ci_high"], "ci_high is declared"),
    ],
)
def test_the_comparison_excuses_only_what_is_declared(change, may_move, fault):
    after = {field: value for field, value in (BEFORE | change).items() if value is not None}
    found = faults(after, BEFORE, may_move)
    assert [text[: len(fault or "")] for text in found] == ([fault] if fault else [])
