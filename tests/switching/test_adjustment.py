"""Counterfactual times, invariances, refusals, and the long study of bias and coverage."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ivdur
from pipeline import ROOT
from switching.trials import ADTTE, ROLES, in_days

DATA = in_days()


def fit(data=DATA, **keywords):
    return ivdur.rpsftm(data, **{**ROLES, "covariates": ["ECOG"], **keywords})


def numbers(result):
    return np.append(result.tidy().iloc[:, 1:], result.hazard_ratio().iloc[:, 1:])


@pytest.mark.parametrize("effect", [-0.4, 0.3])
def test_the_counterfactual_times_follow_their_formulas(effect):
    data = DATA.assign(switch=DATA["switch"].mask((DATA["arm"] == 1) & (DATA["site"] == 0), DATA["time"] / 2))
    found, speed = fit(data).counterfactual(effect), np.exp(effect)
    before = data[["time", "switch"]].min(axis=1)
    factor = np.where(data["arm"], 1 / speed, speed)
    time, limit = before + (data["time"] - before) * factor, data["limit"] * np.minimum(factor, 1)
    assert list(found) == ["duration", "event", "untreated_duration", "untreated_event"]
    assert list(found["duration"]) == pytest.approx(np.minimum(time, limit))
    assert list(found["event"]) == list(data["died"] * (time <= limit))
    assert list(found["untreated_duration"]) == pytest.approx(
        found["duration"] * np.where(data["arm"], speed, 1)
    )


def test_with_a_window_those_who_did_as_assigned_keep_their_times():
    data = ivdur.simulate(n=500, window=10)
    roles = {"duration": "weeks", "instrument": "offered", "treatment": "treated", "censor_time": 52}
    times = ivdur.rpsftm(data, **roles, window=10, recensor="none").counterfactual()["duration"]
    assert list(times == data["weeks"]) == list(data["treated"] == data["offered"])


def test_without_switching_the_adjusted_ratio_is_that_of_the_arms():
    table = fit(DATA.assign(switch=np.nan)).analyses()
    assert len(table) == 4 and list(table["hazard_ratio"]) == pytest.approx([table["hazard_ratio"][0]] * 4)


def test_the_analyses_are_the_fits_with_and_without_recensoring():
    both = [fit(recensor=recensor) for recensor in ("switching", "none")]
    for each in both:
        assert list(each.analyses()["hazard_ratio"][3:]) == pytest.approx(
            [x.hazard_ratio()["estimate"][0] for x in both]
        )
    ratios = both[0].tipping_point([1, 0])["hazard_ratio"]
    assert list(ratios) == pytest.approx(list(both[0].analyses()["hazard_ratio"][[3, 0]]))


@settings(max_examples=8)
@given(st.integers(0, 99), st.sampled_from([0.125, 64]), st.sampled_from(["cox", "weibull", "lognormal"]))
def test_row_order_units_and_labels_do_not_matter(seed, unit, test):
    changed = DATA.sample(frac=1, random_state=seed).eval("ECOG = 50 - 7 * ECOG\nsite = 2 - site")
    changed[["time", "switch", "limit"]] *= unit
    assert numbers(fit(changed, test=test, strata="site")) == pytest.approx(
        numbers(fit(test=test, strata="site")), abs=1e-4
    )


@pytest.mark.parametrize("test", ["cox", "loglogistic"])
def test_a_weight_counts_people_and_with_clusters_its_scale_does_not_matter(test):
    repeated = DATA.loc[DATA.index.repeat(DATA["w"])]
    assert numbers(fit(weights="w", test=test)) == pytest.approx(numbers(fit(repeated, test=test)), abs=1e-4)
    both = [
        fit(DATA.eval(f"w = w * {scale}"), weights="w", cluster="family", test=test) for scale in (1, 0.01)
    ]
    assert numbers(both[0]) == pytest.approx(numbers(both[1]), abs=1e-4)


@pytest.mark.parametrize("test", ["cox", "weibull"])
def test_copies_within_a_cluster_add_no_precision(test):
    data = DATA.reset_index()
    once, twice = (fit(each, test=test, cluster="index") for each in (data, pd.concat([data, data])))
    assert twice.test(0)["z"][0] == pytest.approx(once.test(0)["z"][0], rel=0.03)
    assert once.estimates[0].std_error == pytest.approx(fit(test=test).estimates[0].std_error, rel=0.1)
    assert twice.hazard_ratio()["std_error"][0] == pytest.approx(
        once.hazard_ratio()["std_error"][0], rel=0.03
    )


def test_imputed_censoring_times_give_nearly_the_known_ones_result():
    known, imputed = fit(test="cox"), fit(test="cox", censor_time=None, censoring="independent")
    assert numbers(imputed) == pytest.approx(numbers(known), abs=0.06)
    assert list(imputed.counterfactual()["weight"].groupby(level=0).sum()) == pytest.approx([1] * len(DATA))


def test_the_bootstrap_repeats_the_whole_procedure_and_depends_on_the_seed_alone():
    drawn, again = (
        fit(data, interval="bootstrap", bootstrap=99, cores=cores)
        for data, cores in ((DATA, 1), (DATA[::-1], 2))
    )
    pd.testing.assert_frame_equal(drawn.hazard_ratio(), again.hazard_ratio(interval="bootstrap"), rtol=1e-6)
    assert drawn.hazard_ratio()["std_error"][0] == pytest.approx(
        fit().hazard_ratio()["std_error"][0], rel=0.3
    )
    assert list(drawn.draws()) == ["treatment"] and "is the bootstrap's" in drawn.summary()
    assert pickle.loads(pickle.dumps(drawn)).summary() == drawn.summary()


@pytest.mark.parametrize(
    ("data", "keywords", "message"),
    [
        (DATA, {"test": "coxph"}, "'cox'"),
        (DATA, {"test": "cox", "grouped": "spread"}, "takes the durations as exact"),
        (DATA, {"strata": "ECOG"}, "'ECOG' is constant within the strata"),
        (DATA.eval("ECOG = 3 * arm"), {}, "collinear with 'the arm'"),
        (
            DATA.eval("time = time * (family != 1)\nswitch = switch * (family != 1)"),
            {"test": "weibull"},
            "exit at zero in row",
        ),
        (in_days(500), {"test": "weibull", "strata": "family"}, "the limit is 200"),
    ],
)
def test_refusals(data, keywords, message):
    with pytest.raises(ivdur.IvdurError, match=message):
        fit(data, **keywords)


def test_a_bootstrap_interval_needs_draws():
    with pytest.raises(ivdur.OptionError, match="needs a fit with `bootstrap=999`"):
        fit().hazard_ratio(interval="bootstrap")


def test_the_adtte_table_gives_the_plain_numbers_result_without_a_warning():
    found = ivdur.rpsftm(ivdur.simulate(design="trial", n=300, effect=-0.5), **ADTTE, covariates=["ECOG"])
    assert found.estimates == fit().estimates and not found.warnings
    assert dict(found.facts)["Kept"] == "300 of 600 rows: PARAMCD = OS"
    at_risk = [label.get_text() for label in found.assessment().axes[0].child_axes[0].get_xticklabels()]
    assert at_risk[:2] == [str(DATA["arm"].sum()), str(DATA.query("time >= 200")["arm"].sum())]


def test_compare_sets_the_adjustments_beside_the_naive_analyses():
    share = (1 - DATA["switch"] / DATA["time"]).fillna(DATA["arm"])
    found = ivdur.compare(
        DATA.assign(share=share), **ROLES | {"switch_time": None}, exposure="share", covariates=["ECOG"]
    )
    table = found.tidy().set_index("method")
    assert list(np.exp(table["estimate"][:5])) == pytest.approx(
        list(fit().analyses()["hazard_ratio"]), rel=1e-5
    )
    assert table.loc["ipe", "scale"] == "log speed of time" and "takes no `exposure" in found.left_out["2slr"]
    assert "Switching, control" in found.summary() and found.to_html().count("<img") == 2


def test_the_long_study_shows_what_the_docs_say():
    stored = json.loads(
        (ROOT / "results/reference/robustness/tables/switching.json").read_text(encoding="utf-8")
    )
    cells = pd.DataFrame(stored["content"]["cells"])
    values, noise = (
        cells.pivot(index="row", columns="column", values=name).astype(float) for name in ("value", "noise")
    )
    adjusted = values.index.str.contains("/ ψ|adjusted")
    assert adjusted.sum() == 12 and cells["replications"].max() == 500
    assert (values["Bias"].abs() < 3 * noise["Bias"])[adjusted].all()
    excess = (values["Coverage"] - 0.95) / np.sqrt(0.95 * 0.05 / 500)
    # The finding behind the recommendation: with a weak effect, keeping the p-value covers too seldom.
    short = values.index.str.contains("weak.*p-value kept")
    assert excess[adjusted & ~short].abs().max() < 3 and excess[short].max() < -3


def test_an_interval_that_keeps_a_large_p_value_comes_with_a_caution():
    for data, cautioned in ((in_days(effect=0.0), True), (in_days(600), False)):
        assert ("can be too short" in fit(data).summary()) == cautioned
        assert ("can be too short" in " ".join(ivdur.ipe(data, **ROLES).warnings)) == cautioned
