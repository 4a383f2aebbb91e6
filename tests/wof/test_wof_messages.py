"""Refusals, divergence and warnings, the plots and the command."""

import io
import json

import numpy as np
import pandas as pd
import pytest

import ivdur
from ivdur.cli import main
from wof.experiments import LINE, absolute, experiment, fit, squares, table

DATA = experiment(600).assign(
    one=1, copy=lambda rows: rows.treated, side=lambda rows: rows.offered * (rows.x > 0)
)


@pytest.mark.parametrize(
    ("name", "keywords", "words"),
    [
        ("mph", {"objective": "probt"}, "Did you mean 'probit'"),
        ("mph", {"outcome": "y"}, "`outcome=` does not apply to `objective='mph'`. It goes with"),
        ("mph", {"duration": None}, "needs `duration=`"),
        ("mph", {"effect_knots": [40]}, r"diverges in 'treatment\[40,inf\)'"),
        ("mph", {"propensity_covariates": "group"}, "needs `propensity='cells'`"),
        ("mph", {"propensity": "logit", "covariates": None}, "needs `covariates=`"),
        ("mph", {"propensity": "cells"}, "one arm only within a cell of 'x' and 'group' in row 0"),
        ("mph", {"propensity": "logit", "propensity_covariates": "side"}, "'side' occur in one arm only"),
        ("mph", {"instrument": "offered=0"}, r"by -0\.\d+, so there are no compliers"),
        ("mph", {"instrument": "one"}, "everybody in the offered arm"),
        ("mph", {"treatment": "one"}, "everybody is treated"),
        ("mph", {"covariates": "x,copy"}, "'copy' is collinear with 'treated'"),
        ("least_squares", {"censor_time": 30}, "`censor_time=` does not apply"),
        ("least_squares", {"outcome": "one"}, "the same for all"),
        ("least_squares", {"outcome": ["y", "x"]}, "Only your own function"),
        ("probit", {"outcome": "count"}, "should have two values"),
        ("probit", {"outcome": "copy"}, "no optimum at finite values of 'treatment'"),
        ("gmm", {"moments": "exponential"}, "column 'y' is negative in row"),
        ("gmm", {"moments": "linaer"}, "Did you mean 'linear'"),
        ("quantile", {"quantile": 1}, "below 1"),
        ("quantile", {"interval": "wald"}, "not smooth"),
        ("max_score", {"covariates": None}, "continuous covariate"),
        ("max_score", {"normalise": "grop"}, "Did you mean 'group'"),
        ("max_score", {"draw_size": 600, "bootstrap": 2}, "from 2 to 599"),
        ("max_score", {"outcome": "copy"}, "no optimum at finite values of"),
        ("rank_correlation", {"outcome": "copy"}, "no optimum at finite values of 'treatment'"),
        ("rank_correlation", {"duration": "weeks"}, "but not both"),
        ("rank_correlation", {"censor_time": 3}, "can go with `duration=` only"),
        ("own_sum", {"initial": None}, "names and starting values"),
        ("own_sum", {"draw_size": 50}, "does not apply"),
        ("own_sum", {"objective": lambda theta, rows: 1.0}, r"one number per row, not shape \(\)"),
        ("own_sum", {"objective": lambda theta, rows: np.log(rows.outcome)}, "not finite at `initial=`"),
        ("own_sum", {"objective": lambda theta, rows: -squares(theta, rows)}, "negate a loss"),
        ("own_sum", {"objective": absolute}, "`smoothness="),
        (
            "own_kinked",
            {"objective": lambda theta, rows: -absolute(theta, rows)},
            "no optimum at finite values",
        ),
        (
            "own_moments",
            {"moments": lambda theta, rows: rows.covariates - theta[0]},
            "2 moments cannot identify",
        ),
    ],
)
def test_refusals(name, keywords, words):
    with pytest.raises(ivdur.IvdurError, match=words):
        fit(DATA, name, **keywords)


def with_outlier(x):
    """A refuser far out in x, whose negative weight rewards a bad fit."""
    refuser = DATA.query("offered == 1 and treated == 0").index[0]
    data = DATA.copy()
    data.loc[refuser, ["x", "weeks"]] = x, 29
    return data


@pytest.mark.parametrize("name", ["mph", "least_squares", "quantile", "own_sum"])
def test_an_unbounded_objective_is_an_error_that_names_the_term(name):
    with pytest.raises(ivdur.EstimationError, match=r"diverged.*'x'"):
        fit(with_outlier(1000), name, starts=1)


def test_a_finite_optimum_is_kept_and_the_diverging_starts_are_reported():
    def peak_beside_a_rise(theta, rows):
        return np.full(len(rows.outcome), theta[0] ** 3 - 3 * theta[0] + 10)

    result = fit(DATA, objective=peak_beside_a_rise, initial={"a": 0.5}, starts=12)
    assert result.estimates[0].estimate == pytest.approx(-1, abs=1e-4)
    assert "of 12 starts diverged" in result.warnings[0]


def test_the_outlier_behind_a_diverging_likelihood_is_named():
    data = with_outlier(5)
    with pytest.raises(ivdur.EstimationError, match=f"Look first at row {data.x.idxmax()}:"):
        fit(data, "mph")


def test_several_local_optima_are_reported():
    def two_peaks(theta, rows):
        return -((theta[0] ** 2 - 1) ** 2) + 0.1 * theta[0] * rows.outcome

    result = fit(DATA, objective=two_peaks, initial={"a": -0.1}, starts=8)
    assert result.estimates[0].estimate == pytest.approx(1, abs=0.05)
    assert "another local optimum" in result.warnings[0]


def test_a_piece_left_without_complier_exits_is_named():
    data = DATA.copy()
    data.loc[data.weeks.between(20, 22) & (data.offered == data.treated), "weeks"] = 23
    data.loc[data.query("offered != treated").index[0], "weeks"] = 21
    with pytest.raises(ivdur.EstimationError, match=r"'log_baseline\[20,22\)'.*fewer `knots=`"):
        fit(data, "mph", knots=[20, 22])


@pytest.mark.parametrize(
    ("data", "name", "keywords", "words"),
    [
        (
            DATA.assign(offered=1 * (DATA.index % 2 == 0) | DATA.offered * (DATA.index < 80)),
            "least_squares",
            {"covariates": None},
            "weak",
        ),
        (
            DATA,
            "probit",
            {"propensity": "cells", "propensity_covariates": "group", "covariates": "x"},
            "leaves out",
        ),
        (
            experiment(3000, 0, (0.012, 0.5)),
            "least_squares",
            {"strata": "group", "covariates": "x"},
            "very large weights",
        ),
        (DATA.round({"x": 0}), "rank_correlation", {}, "whole range of coefficients"),
        (DATA, "mph with two mass points", {"mass_points": 5}, "collapsed from 5"),
        (DATA[:40], "least_squares", {"bootstrap": 200, "cores": 1}, "draws gave no estimate"),
    ],
)
def test_warnings(data, name, keywords, words):
    assert words in " ".join(fit(data, name, **keywords).warnings)


def test_missing_values_are_refused_or_dropped_aloud():
    data = DATA.assign(y=DATA.y.mask(DATA.index == 7))
    with pytest.raises(ivdur.DataError, match="first in row 7"):
        fit(data)
    result = fit(data, drop_missing=True)
    assert result.n == 599 and 7 not in result.weights().index and "Dropped 1" in result.warnings[0]


def test_a_function_cannot_change_the_data():
    def careless(theta, rows):
        rows.outcome[:] -= theta[0]

    with pytest.raises(ValueError, match="read-only"):
        fit(DATA, objective=careless, initial=LINE)


@pytest.mark.parametrize("name", ["mph", "least_squares"])
def test_a_covariate_never_takes_another_terms_name(name):
    data = DATA.rename(columns={"x": "complier_share", "group": "treatment"})
    terms = table(fit(data, name, covariates="complier_share,treatment")).index
    assert list(terms[:3]) == ["treatment", "covariate:complier_share", "covariate:treatment"]


@pytest.mark.parametrize(
    ("name", "keywords", "panels"),
    [
        ("mph with two mass points", {"knots": [5]}, 3),
        ("max_score", {}, 2),
        ("probit", {"covariates": None}, 1),
    ],
)
def test_plots(name, keywords, panels):
    figure = fit(DATA, name, **keywords).plot()
    figure.savefig(io.BytesIO(), format="png", dpi=30)
    assert len(figure.axes) == panels


@pytest.mark.parametrize(
    ("name", "flags", "keywords"),
    [
        (
            "mph",
            "--duration weeks --censor-time 30 --effect-knots 5 --propensity logit",
            {"effect_knots": [5], "propensity": "logit"},
        ),
        ("quantile", "--objective quantile --outcome y --quantile 0.4 --bootstrap 0", {}),
        (
            "max_score",
            "--objective max_score --outcome yes=1 --normalise x --draw-size 200 --bootstrap 3",
            {"draw_size": 200, "bootstrap": 3},
        ),
    ],
)
def test_the_command_gives_the_librarys_numbers(capsys, tmp_path, name, flags, keywords):
    DATA.to_csv(tmp_path / "trial.csv", index=False)
    flags += " --treatment treated --instrument offered --covariates x,group --json"
    with pytest.raises(SystemExit) as stop:
        main(["wof", str(tmp_path / "trial.csv"), *flags.split()])
    found = json.loads(capsys.readouterr().out)
    assert (stop.value.code, found["method"], found["n"]) == (0, "wof", 600)
    expected = fit(DATA, name, **keywords).tidy()
    pd.testing.assert_frame_equal(pd.DataFrame(found["estimates"]), expected, check_dtype=False)
