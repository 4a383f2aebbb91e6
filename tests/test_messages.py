"""The shared wording of messages, the checks of keywords, and the escaping of users' text."""

import math
import shlex

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ivdur
from ivdur import options
from ivdur.errors import as_flags, option
from ivdur.toolkit import markup
from ivdur.toolkit.wording import did_you_mean, listing


@pytest.mark.parametrize(
    ("mention", "flag"),
    [
        (option("censor_time"), "--censor-time"),
        (option("drop_missing", True), "--drop-missing"),
        (option("trim", False), "--no-trim"),
        (option("knots", [4, 8.5]), "--knots 4,8.5"),
        (option("window", np.float64(2.5)), "--window 2.5"),
        (option("instrument", "arm=new drug"), "--instrument 'arm=new drug'"),
        ("`COLUMN=VALUE` and `a=b c`", "`COLUMN=VALUE` and `a=b c`"),
    ],
)
def test_a_keyword_becomes_its_flag(mention, flag):
    assert as_flags(f"Use {mention}.") == f"Use {flag}."


@given(st.text(alphabet="a`'\"$\\ ;=\n", min_size=1))
def test_a_suggested_flag_can_be_pasted_into_a_shell(value):
    assert shlex.split(as_flags(option("event", value))) == ["--event", value]


def test_listing():
    assert [listing("abc"[:n]) for n in range(4)] == ["", "a", "a and b", "a, b and c"]
    assert listing(range(1005), limit=2) == "0, 1 and 1,003 more"


def test_did_you_mean():
    assert did_you_mean("WEKS", ["age", "Weeks"]) == "Did you mean 'Weeks'?"
    assert did_you_mean("xyz", ["age", 7]) == "Choose from 'age' and '7'."


def test_one_base_catches_every_error():
    for error in (ivdur.DataError, ivdur.OptionError, ivdur.EstimationError):
        assert issubclass(error, ivdur.IvdurError)


def test_good_keywords_become_strict_values():
    assert options.number("x", np.int64(2), above=0) == 2.0
    assert type(options.whole("x", 3.0)) is int
    assert options.choice("x", "b", ["a", "b"]) == "b"
    assert [options.increasing("x", v) for v in (None, 2, np.array([1, 2]))] == [(), (2,), (1, 2)]


@pytest.mark.parametrize(
    ("check", "values"),
    [
        (options.number, [True, "1", None, math.nan, math.inf]),
        (options.whole, [True, "1", 1.5, -1, math.nan, math.inf]),
        (options.increasing, ["1,2", [2, 1], [1, 1], [0, 1], [1, math.nan]]),
        (lambda keyword, value: options.choice(keyword, value, ["a"]), ["b", None, ["a"]]),
        (lambda _, value: options.confidence_level(value), [0, 1, 95]),
    ],
)
def test_bad_keywords_are_refused_by_name(check, values):
    for value in values:
        with pytest.raises(ivdur.OptionError, match="`level=`"):
            check("level", value)


@pytest.mark.parametrize(
    ("escape", "text", "expected"),
    [
        (markup.latex, r"5% of a_b & \x", r"5\% of a\_b \& \textbackslash{}x"),
        (markup.latex, "[0,\n1) γ Zürich", r"{[}0, 1) $\gamma$ Zürich"),
        (markup.markdown, "a|b *c* <d>\n_e_", r"a\|b \*c\* \<d\> \_e\_"),
        (markup.markdown, "log_baseline[0,4) [a](b)", r"log_baseline[0,4) [a\](b)"),
        (markup.spreadsheet, " =SUM(A1)", "' =SUM(A1)"),
        (markup.spreadsheet, "@x", "'@x"),
        (markup.spreadsheet, "a=b", "a=b"),
    ],
)
def test_text_stays_text(escape, text, expected):
    assert escape(text) == expected
