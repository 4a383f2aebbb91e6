"""A formula means what was typed, or the user hears of it."""

import numpy as np
import pandas as pd
import pytest

import ivdur
from data.trials import fit, told, trial
from ivdur.data.columns import Columns
from ivdur.data.covariates import Covariates

PEOPLE = pd.DataFrame(
    {
        "a": [20, 30, 40, 50],
        "b": [0, 1, 0, 1],
        "net pay": [1, 2, 3, 4],
        "dose": np.float32([0.1, 0.1, 0.7, 0.9]),
        "city": ["Bern", "Chur", "Sion", "Bern"],
        "union": ["yes", "no", "no", "yes"],
    }
)


def evaluated(formula):
    design = Covariates.parse(PEOPLE, formula)
    columns = Columns(PEOPLE, design.columns)
    return *design.matrix(columns), "\n".join(columns.warnings)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("I((a > 35) + (b == 1))", [0, 1, 1, 2]),
        ("I((a > 35) - (b == 1))", [0, -1, 1, 0]),
        ("I((a > 25) + (a > 35) + (`net pay` > 3))", [0, 1, 2, 3]),
        ("I(-(a > 35))", [0, 0, -1, -1]),
        ("I(~(a > 35) + (b == 0))", [2, 1, 1, 0]),
        ("I((a > 35) * (b == 1) + (a > 25))", [0, 1, 1, 2]),
        ("I(((a > 35) | (b == 1)) + (city == 'Bern'))", [1, 1, 1, 2]),
        ("I(np.maximum(a > 35, b == 1) + (a > 45))", [0, 1, 1, 2]),
        ("I((a > 35) + (b == 1) >= 2)", [0, 0, 0, 1]),
        ("I((a > 35) ^ (b == 1))", [0, 1, 1, 0]),
        ("I(25 < a <= 40)", [0, 1, 1, 0]),
        ("np.exp(a > 35)", np.exp([0, 0, 1, 1])),
        ("center(a > 45)", [-0.25, -0.25, -0.25, 0.75]),
        ("I(dose > 0.1)", [0, 0, 1, 1]),
        ("I(dose == 0.7)", [0, 0, 1, 0]),
    ],
)
def test_comparisons_count_as_zero_and_one(formula, expected):
    matrix, names, warnings = evaluated(formula)
    np.testing.assert_allclose(matrix[:, 0], expected, rtol=1e-12)
    assert (names, warnings) == ((formula,), "")


def test_a_count_keeps_its_name_in_interactions_and_categories():
    count = "(a > 35) + (b == 1)"
    matrix, names, _ = evaluated(f"C({count}) + a:I({count})")
    assert names == (f"C({count})[T.1]", f"C({count})[T.2]", f"a:I({count})")
    assert matrix.T.tolist() == [[0, 1, 1, 0], [0, 0, 0, 1], [0, 30, 40, 100]]


def test_a_fit_uses_the_count():
    data = trial()
    typed = fit("mph", data, covariates="I((age > 35) + (female == 1))")
    by_hand = fit("mph", data.assign(count=1 * (data.age > 35) + data.female), covariates="count")
    np.testing.assert_allclose(typed.tidy().estimate, by_hand.tidy().estimate)
    assert "I(age**2)" in told(fit("mph", data, covariates="age + age**2"))


@pytest.mark.parametrize(
    ("formula", "phrase"),
    [
        ("a + a**2", "I(a**2)"),
        ("a^3", "I(a**3)"),
        ("np.log(a)**2", "I(np.log(a)**2)"),
        ("`net pay`**2 + b", "I(`net pay`**2)"),
        ("a*a", "I(a**2)"),
        ("a + b:a:a", "I(a**2)"),
        ("a/b", "I(a/b)"),
        ("b + 1/a", "I(1/a)"),
        ("a - b", "I(a - b)"),
        ("b + (a - dose)", "I(a - dose)"),
        ("I((a > 35) & b == 0)", "bind before"),
        ("I(city == 3)", "never equals 3"),
        ("I((city == 'bern') | (b == 1))", "Did you mean 'Bern'?"),
        ("I(union == 'yes')", "1 for yes"),
    ],
)
def test_notation_that_looks_like_arithmetic(formula, phrase):
    assert phrase in evaluated(formula)[2]


@pytest.mark.parametrize(
    "formula",
    [
        "(a + b)**2",
        "a*b - a:b",
        "a*b*dose - 1",
        "0 + a",
        "-1 + a",
        "city/a",
        "C(b)/a",
        "a + I(a**2) + I(a/dose) + I(a - b)",
        "I(((a > 35) & (b == 1)) == 0)",
        "I(city == 'Bern') + poly(a, 2) + np.clip(a, 25, 45)",
        "1",
    ],
)
def test_notation_that_is_meant(formula):
    assert not evaluated(formula)[2]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("I(a^2)", r"Write \*\*"),
        ("I((a + b)^2 / 100)", r"Write \*\*"),
        ("2*a", r"I\(2 \* age\)"),
        ("a > 35", r"I\(age > 35\)"),
        ("I(a > 35 & b == 1)", "in brackets"),
        ("I(b | a > 35)", "in brackets"),
        ("I(a > 35 and b == 1)", r"\) & \("),
        ("I(not a > 35)", "~"),
        ("np.maximum(a, b, dose)", "too many arguments"),
        ("np.log(a, 2)", "too many arguments"),
    ],
)
def test_refusals_say_what_to_write(formula, message):
    with pytest.raises(ivdur.OptionError, match=message):
        evaluated(formula)


def test_a_refusal_for_a_constant_covariate_gives_its_cause():
    with pytest.raises(ivdur.DataError, match=r"is constant(.|\n)*never equals 'synthetic'"):
        fit("mph", trial(), covariates="I(source == 'synthetic')")
