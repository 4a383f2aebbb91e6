"""The curves against a slow version, statsmodels and recorded values, and what leaves them unchanged."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.duration.survfunc import CumIncidenceRight, SurvfuncRight

import ivdur
from curves.samples import HORIZON, fit, people, slopes, slow_effect
from replication.extensions import jtpa

DATA = people(500, other_exits=0.03, confounded=True)
OFFER_MODELS = [{}, {"strata": "x"}, {"covariates": ["x", "z"]}]


def numbers(result, times=(2.0, 7.0)):
    return np.append(result.tidy().iloc[:, 1:], result.at(times).iloc[:, 1:7])


@pytest.mark.parametrize("keywords", [*OFFER_MODELS, {"cluster": "family"}], ids=str)
def test_the_effect_is_the_slow_one_and_its_variance_that_of_its_slopes(keywords):
    data = people(90, other_exits=0.03, confounded=True, periods=True)
    given_columns = data[keywords.get("covariates", ["x"] if "strata" in keywords else [])].assign(one=1.0)

    def effect(weights):
        logit = sm.GLM(
            data["r"].to_numpy(), given_columns.to_numpy(), sm.families.Binomial(), freq_weights=weights
        )
        p = logit.fit(tol=1e-13).mu if given_columns.shape[1] > 1 else 0.5
        return slow_effect(data, weights / np.where(data["r"], p, 1 - p), 4)

    found, moved = (
        fit(data, competing="other", horizon=4, **keywords).at(4),
        pd.Series(slopes(effect, len(data))),
    )
    assert found["effect"][0] == pytest.approx(effect(np.ones(len(data))), rel=1e-7)
    if "cluster" in keywords:
        moved = moved.groupby(data["family"]).sum()
        moved *= np.sqrt(len(moved) / (len(moved) - 1))
    assert found["std_error"][0] == pytest.approx(np.linalg.norm(moved), rel=1e-4)


def test_under_full_compliance_they_are_kaplan_meier_with_greenwoods_variance():
    data = people(periods=True)
    found = fit(data, treatment="r").at(np.arange(12))
    arms = [SurvfuncRight(*data.loc[data["r"] == arm, ["t", "e"]].T.to_numpy()) for arm in (1, 0)]
    for column, arm in zip(("treated", "untreated"), arms, strict=True):
        assert list(found[column]) == pytest.approx(1 - arm.surv_prob[:12], abs=1e-12)
    assert list(found["std_error"]) == pytest.approx(np.hypot(*(arm.surv_prob_se[:12] for arm in arms)))
    assert list(fit(data, treatment="r").quantiles(0.3).iloc[0, 1:3]) == [arm.quantile(0.3) for arm in arms]


def test_with_competing_exits_they_are_aalen_johansen(real_data):
    data = pd.read_csv(real_data("UnempDur.csv")).eval("status = censor1 + 2 * censor2 + 3 * censor3")
    roles = {"duration": "spell", "treatment": "ui=yes", "instrument": "ui=yes"}
    found = ivdur.curves(data, **roles, event="censor1", competing=["censor2", "censor3"])
    for column, arm in (("treated", "yes"), ("untreated", "no")):
        theirs = CumIncidenceRight(*data.loc[data["ui"] == arm, ["spell", "status"]].T.to_numpy())
        assert list(found.at(theirs.times[:18])[column]) == pytest.approx(theirs.cinc[0][:18], abs=1e-12)
    by_value = ivdur.curves(data, **roles, event="status=1", competing="status=2,3")
    assert by_value.estimates == found.estimates and not by_value.warnings


def assert_recorded(data, roles, times, treated, untreated, horizon, mean, log_ratio):
    found = ivdur.curves(data, **roles, horizon=horizon)
    assert list(found.at(times)["treated"]) == pytest.approx(treated, abs=1e-5)
    assert list(found.at(times)["untreated"]) == pytest.approx(untreated, abs=1e-5)
    assert found.estimates[0].estimate == pytest.approx(mean, abs=1e-5) and not found.warnings
    assert ivdur.wof(data, **roles, objective="cox").estimates[0].estimate == pytest.approx(
        log_ratio, abs=1e-5
    )


def test_the_reference_values_for_illinois(smoke):
    data = pd.read_parquet(smoke("data") / "illinois.parquet").query("arm != 'employer'")
    roles = {"duration": "weeks", "treatment": "agreed", "instrument": "offered", "censor_time": 26}
    treated, untreated = [0.260585, 0.416596, 0.620347], [0.217826, 0.351236, 0.574829]
    assert_recorded(data, roles, [4, 10, 25], treated, untreated, 26, -1.373719, 0.143595)


def test_the_reference_values_for_jtpa(real_data):
    data = jtpa.prepare(real_data("clean_dataset_JTPA.csv"))
    roles = {"duration": "days", "event": "found_job", "treatment": "trained", "instrument": "offered"}
    treated, untreated = [0.372503, 0.713120, 0.824552], [0.328368, 0.620187, 0.757560]
    assert_recorded(data, roles, [90, 365, 600], treated, untreated, 600, -44.668576, 0.218891)


@pytest.mark.parametrize("grouped", [None, "midpoint", "spread"])
def test_the_restricted_mean_is_the_area_above_the_curve(grouped):
    found = fit(people(periods=True), grouped=grouped, horizon=7.5)
    curves = found.types((np.arange(300) + 0.5) / 40)
    areas = 7.5 * (1 - curves[["treated_compliers", "untreated_compliers"]].mean())
    assert [row.estimate for row in found.estimates[1:3]] == pytest.approx(list(areas))


def test_without_censoring_the_effect_is_walds_ratio():
    data = DATA.assign(e=1, capped=DATA["t"].clip(upper=HORIZON))
    means = data.groupby("r")[["capped", "d"]].mean().diff().iloc[1]
    assert fit(data).estimates[0].estimate == pytest.approx(means["capped"] / means["d"])


def test_the_other_types_are_seen_directly():
    data = DATA.assign(e=1)
    left = (data["t"] <= 5).groupby([data["r"], data["d"]]).mean()
    assert list(fit(data).types(5).loc[0, ["always_takers", "never_takers"]]) == pytest.approx(
        [left[0, 1], left[1, 0]]
    )
    assert fit(data.eval("d = d * r")).types(5)["always_takers"].isna().all()


def test_with_entry_time_counts_from_there():
    later = DATA.assign(entry=DATA["w"] / 4, t=DATA["t"] + DATA["w"] / 4)
    assert numbers(fit(later, entry="entry")) == pytest.approx(numbers(fit(DATA)))


@given(st.integers(0, 99), st.floats(1e-3, 1e3), st.sampled_from(OFFER_MODELS))
def test_row_order_units_and_labels_do_not_matter(seed, unit, keywords):
    first = fit(DATA, competing="other", **keywords)
    changed = DATA.sample(frac=1, random_state=seed).eval(f"t = t * {unit}\nz = 5 - z * {unit}\nx = 1 - x")
    changed["r"] = changed["r"].map({0: "control", 1: "offer"})
    second = fit(changed, competing="other", instrument="r=offer", horizon=HORIZON * unit, **keywords)
    assert second.at(5 * unit).iloc[0, 1:].tolist() == pytest.approx(
        first.at(5).iloc[0, 1:].tolist(), rel=1e-6
    )
    assert second.estimates[0].ci_low / unit == pytest.approx(first.estimates[0].ci_low, rel=1e-6)


@pytest.mark.parametrize("keywords", OFFER_MODELS, ids=str)
def test_a_weight_counts_people_and_with_clusters_its_scale_does_not_matter(keywords):
    repeated = DATA.loc[DATA.index.repeat(DATA["w"])]
    assert numbers(fit(DATA, weights="w", **keywords)) == pytest.approx(numbers(fit(repeated, **keywords)))
    both = [
        fit(DATA.eval(f"w = w * {scale}"), weights="w", cluster="family", **keywords) for scale in (1, 37.5)
    ]
    assert numbers(both[0]) == pytest.approx(numbers(both[1]))


def test_the_bootstrap_agrees_with_the_influence_functions_and_depends_on_the_seed_alone():
    data = people(confounded=True)
    drawn = fit(data, strata="x", interval="bootstrap", bootstrap=400, cores=1)
    assert drawn.draws().std().tolist() == pytest.approx(
        list(fit(data, strata="x").tidy()["std_error"]), rel=0.11
    )
    again = fit(data[::-1], strata="x", interval="bootstrap", bootstrap=range(40), cores=2)
    assert again.draws().to_numpy() == pytest.approx(drawn.draws().to_numpy()[:40])
