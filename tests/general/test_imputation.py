"""`censoring="independent"`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.survfunc import SurvfuncRight

import ivdur
from general.samples import assert_same, fit, in_weeks, numbers, people, told
from ivdur.data.reading import read_spells
from ivdur.rank.imputation import BLOCKS, impute_censoring

UNKNOWN = {"censor_time": None, "censoring": "independent"}
RANK = ["rpsftm", "two_stage_rank", "ivlr"]


def spells_of(data, **keywords):
    return read_spells(data, duration="time", event="exit", instrument="offered", strata="site", **keywords)[
        0
    ]


def with_few_limits(n):
    data = people(n)
    limit = np.random.default_rng(1).choice([5.0, 9.0, 14.0, 20.0], n)
    return data.assign(time=np.minimum(data["time"], limit), exit=data["exit"] * (data["time"] < limit))


def test_with_few_censoring_times_the_shares_are_kaplan_meiers():
    data = with_few_limits(400)
    imputed = impute_censoring(spells_of(data))
    copies = pd.DataFrame(
        {"person": imputed.copies.owner, "limit": imputed.censor_time, "share": imputed.weights}
    )
    for _, group in data.groupby(["site", "offered"]):
        curve = SurvfuncRight(group["time"], 1 - group["exit"])
        masses = pd.Series(-np.diff([1, *curve.surv_prob]), curve.surv_times)
        for row in group.itertuples():
            later = masses[masses.index >= row.time] if row.exit else pd.Series({row.time: 1.0})
            found = copies[copies["person"] == row.Index]
            assert found["limit"].tolist() == later.index.tolist()
            np.testing.assert_allclose(found["share"], later / later.sum())


def test_with_many_censoring_times_the_copies_have_their_distribution():
    data = people(20_000, dropout=True)
    imputed, grid = impute_censoring(spells_of(data)), np.linspace(2, 23, 43)
    assert np.bincount(imputed.copies.owner).max() <= BLOCKS + 1
    np.testing.assert_allclose(np.bincount(imputed.copies.owner, imputed.weights), 1)
    assert (imputed.censor_time >= imputed.duration).all()
    shares = imputed.weights @ (imputed.censor_time[:, None] <= grid) / len(data)
    np.testing.assert_allclose(shares, (grid - 2) / 28, atol=0.012)


def test_a_persons_influence_is_the_slope_of_the_sum_in_their_weight():
    spells = spells_of(with_few_limits(120))

    def rows(imputed):
        return np.column_stack([np.sin(imputed.duration * imputed.censor_time), imputed.censor_time])

    def total(weights):
        imputed = impute_censoring(replace(spells, weights=weights))
        return imputed.weights @ rows(imputed)

    slopes = [(total(1 + 1e-6 * one) - total(1 - 1e-6 * one)) / 2e-6 for one in np.eye(len(spells))]
    imputed = impute_censoring(spells)
    np.testing.assert_allclose(imputed.by_person(rows(imputed)), slopes, atol=1e-5)


@pytest.mark.parametrize("estimator", RANK)
def test_one_censoring_time_for_all_is_found_exactly(estimator):
    data = people(800, rises=False)
    known, imputed = fit(estimator, data), fit(estimator, data, **UNKNOWN)
    np.testing.assert_allclose(numbers(imputed)["estimate"], numbers(known)["estimate"], atol=1e-6)
    np.testing.assert_allclose(numbers(imputed)["std_error"], numbers(known)["std_error"], rtol=0.05)


@pytest.mark.parametrize("estimator", RANK)
@pytest.mark.parametrize("grouped", [None, "spread"])
def test_the_estimate_is_near_that_with_the_true_censoring_times(estimator, grouped):
    data = people(3000, dropout=True, rises=False, effects=(-0.8, -0.8))
    data = in_weeks(data) if grouped else data
    known = fit(estimator, data, censor_time="limit", grouped=grouped).estimates[0]
    imputed = fit(estimator, data, grouped=grouped, **UNKNOWN)
    assert abs(imputed.estimates[0].estimate - known.estimate) < 0.75 * known.std_error
    assert "censoring" not in told(imputed) and "imputed for those who exit" in imputed.summary()


@pytest.mark.parametrize("estimator", RANK)
def test_the_bootstrap_imputes_anew_and_agrees_with_the_variance(estimator):
    result = fit(estimator, people(800, dropout=True, rises=False), bootstrap=120, **UNKNOWN)
    assert result.draws()["treatment"].std() == pytest.approx(result.estimates[0].std_error, rel=0.25)


@pytest.mark.parametrize("estimator", ["rpsftm", "two_stage_rank"])
def test_weights_count_people_and_their_scale_does_not_matter_with_clusters(estimator):
    data = people(400, dropout=True).assign(w=lambda rows: 1 + rows["id"] % 3)
    copies = data.loc[data.index.repeat(data["w"])]
    assert_same(fit(estimator, data, weights="w", **UNKNOWN), fit(estimator, copies, **UNKNOWN))
    sampled = [
        fit(estimator, data.assign(w=data["w"] * by), weights="w", cluster="id", **UNKNOWN)
        for by in (1, 0.013)
    ]
    assert_same(*sampled)
    assert sampled[0].facts == sampled[1].facts


@pytest.mark.parametrize("estimator", RANK)
@pytest.mark.parametrize(("column", "name"), [("treated", "the treatment taken"), ("x", "'x'")])
def test_censoring_that_is_not_independent_is_named(estimator, column, name):
    data = people(2000, dropout=True, rises=False)
    limit = data["limit"] / np.where(data[column] > 0, 2, 1)
    data = data.assign(time=np.minimum(data["time"], limit), exit=data["exit"] * (data["time"] < limit))
    found = " ".join(fit(estimator, data, **UNKNOWN).warnings_of("failed_check"))
    assert (f"depends on {name}" in found) == (estimator != "rpsftm" or column == "treated")


def test_independent_censoring_is_seldom_questioned_and_tiny_strata_are():
    samples = (people(500, seed, dropout=True, rises=False) for seed in range(100))
    assert sum(bool(fit("rpsftm", data, **UNKNOWN).warnings_of("failed_check")) for data in samples) <= 3
    data = people(600, dropout=True).assign(ward=lambda rows: rows["id"] % 30)
    assert "little to impute" in told(fit("rpsftm", data, strata="ward", **UNKNOWN))


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"event": None}, "needs `event=`"),
        ({"recensor": "none"}, "turns off"),
        ({"censoring": "indep"}, "Did you"),
    ],
)
def test_it_is_refused_where_it_means_nothing(keywords, message):
    with pytest.raises(ivdur.OptionError, match=message):
        fit("rpsftm", people(), **UNKNOWN | keywords)


@pytest.mark.parametrize("estimator", ["rpsftm", "ivlr"])
def test_the_jtpa_spells_get_a_way_out(estimator, real_data):
    data = ivdur.read(real_data("clean_dataset_JTPA.csv"))
    roles = {"duration": "days", "event": "delta", "treatment": "jtpa", "instrument": "treatment"}
    assert "`censoring='independent'`" in told(getattr(ivdur, estimator)(data, **roles))
    result = getattr(ivdur, estimator)(data, **roles, censoring="independent")
    assert "no `censor_time=`" not in told(result) and 0 < result.estimates[0].std_error < 0.2
