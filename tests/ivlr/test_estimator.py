import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import ivdur
from ivdur.cli.commands.ivlr import COMMAND
from rank.scales import assert_same_fit, fits_at_two_scales

MODEL = {"covariates": ["x", "z"], "knots": [4]}


def numbers(fit):
    return fit.tidy()[["estimate", "std_error"]].to_numpy()


def assert_same_root(fit, other):
    """To within the steps of S."""
    (values, errors), (other_values, other_errors) = numbers(fit).T, numbers(other).T
    assert (np.abs(values - other_values) < 0.15 * errors).all()
    assert other_errors == pytest.approx(errors, rel=0.1)


def warned(fit, phrase):
    return any(phrase in warning for warning in fit.warnings)


@pytest.mark.parametrize("grouped", [None, "midpoint", "spread"])
@pytest.mark.parametrize("effect", [0.5, -0.5])
@pytest.mark.parametrize("recensor", ["all", "switching", "none"])
def test_agrees_with_rpsftm(trial, grouped, effect, recensor):
    people = trial.people(600, effects=(effect, effect), whole=grouped is not None)
    keywords = trial.wide | {"grouped": grouped, "recensor": recensor, "strata": "site", "weights": "w"}
    ours, theirs = numbers(ivdur.ivlr(people, **keywords)), numbers(ivdur.rpsftm(people, **keywords))
    assert ours[0, 0] == pytest.approx(theirs[0, 0], abs=1e-6)
    assert ours[0, 1] == pytest.approx(theirs[0, 1], rel=0.2)


def test_switching_in_periods_agrees_with_rpsftm_on_the_exposure(trial):
    rows = trial.draw(800, vary="d", effects=(-0.4, -0.4))
    people = rows.groupby("id").tail(1).set_index("id")
    people["share"] = ((rows["stop"] - rows["start"]) * rows["d"]).groupby(rows["id"]).sum() / people["stop"]
    keywords = {**trial.wide, "treatment": None, "exposure": "share", "recensor": "all"}
    ours, theirs = ivdur.ivlr(rows, **trial.long, interval="inverted"), ivdur.rpsftm(people, **keywords)
    assert ours.estimates[0].estimate == pytest.approx(theirs.estimates[0].estimate, abs=1e-6)
    assert np.ravel(ours.confidence_sets["treatment"])[[0, -1]] == pytest.approx(
        np.ravel(theirs.confidence_set)[[0, -1]], abs=0.02
    )


@pytest.mark.parametrize(
    ("vary", "complete", "choices"),
    [
        ("", False, {}),
        ("", False, {"efficient": "one_step"}),
        ("", False, {"efficient": "direct", "solver": "anneal"}),
        ("drz", False, {}),
        ("z", True, {"efficient": "one_step", "variance": "series"}),
    ],
)
def test_recovers_every_parameter(trial, vary, complete, choices):
    rows = trial.draw(12_000, effects=(0.3, -0.3), vary=vary, early=0.5, complete=complete)
    fit = ivdur.ivlr(rows, **trial.long, **MODEL, effect_knots=[4], complete_paths=complete, **choices)
    assert list(fit.tidy()["term"]) == ["treatment[0,4)", "treatment[4,inf)", "x", "z", "log_baseline[0,4)"]
    values, errors = numbers(fit).T
    assert (np.abs(values - [0.3, -0.3, 0.8, 0.4, 0.5]) < 3 * errors).all()
    assert (errors < [0.08, 0.25, 0.04, 0.04, 0.15]).all()
    assert (fit.first_stage or fit).statistic < 0.02 and not warned(fit.first_stage or fit, "not small")


def test_short_periods_give_the_exact_durations_estimates(trial):
    rows = trial.draw(3000, vary="dz")
    days = rows.assign(start=rows["start"] * 7, stop=np.floor(rows["stop"] * 7), c=rows["c"] * 7)
    grouped = ivdur.ivlr(days, **trial.long, covariates=["x", "z"], grouped="spread")
    assert_same_root(ivdur.ivlr(rows, **trial.long, covariates=["x", "z"]), grouped)


def test_no_bias_and_nominal_coverage(trial):
    count, keywords = 500, trial.wide | {"covariates": ["x", "z"]}
    people = trial.people(800 * count, effects=(-0.5, -0.5))
    fits = np.array([numbers(ivdur.ivlr(people[at::count], **keywords)) for at in range(count)])
    misses, errors = fits[:, :, 0] - [-0.5, 0.8, 0.4], fits[:, :, 1]
    assert (np.abs(misses.mean(axis=0)) < 3 * misses.std(axis=0) / np.sqrt(count)).all()
    assert (np.abs(misses) < 1.96 * errors).mean(axis=0) == pytest.approx(
        0.95, abs=3 * np.sqrt(0.0475 / count)
    )


def test_the_efficient_step_gains_where_u_is_far_from_exponential(trial):
    people = trial.people(6000).assign(c=1e3, event=1)
    noise = np.random.default_rng(0).gamma(3, size=6000) * np.where(people["id"] % 3, 1, 3)
    people["stop"] = noise * np.exp(-0.5 * people["d"] - 0.8 * people["x"])
    fit = ivdur.ivlr(people, **trial.wide, covariates="x", efficient="one_step")
    assert (numbers(fit)[:, 1] < 0.95 * numbers(fit.first_stage)[:, 1]).all()
    assert (np.abs(numbers(fit) - numbers(fit.first_stage))[:, 0] < 1.5 * numbers(fit)[:, 1]).all()


@settings(max_examples=6)
@given(st.integers(0, 1000))
def test_row_order_ids_and_extra_breaks_change_nothing(trial, seed):
    rows = trial.draw(400, seed, vary="dz")
    middle = (rows["start"] + rows["stop"]) / 2
    halves = pd.concat([rows.assign(stop=middle, event=0), rows.assign(start=middle)])
    shuffled = halves.sample(frac=1, random_state=seed).assign(
        id=lambda r: (r["id"] * 7919 % 401).map("p{}".format)
    )
    keywords = trial.long | MODEL | {"bootstrap": 2, "cores": 1}
    fit, other = ivdur.ivlr(rows, **keywords), ivdur.ivlr(shuffled, **keywords)
    assert fit.tidy().equals(other.tidy()) and fit.draws().equals(other.draws())


@settings(max_examples=6)
@given(st.integers(0, 1000), st.sampled_from([1e-4, 7.0, 1e5]))
def test_units_change_nothing(trial, seed, unit):
    people = trial.people(1500, seed)
    other = people.assign(stop=people["stop"] * unit, c=people["c"] * unit, x=(5 + people["x"]) * unit)
    fit = ivdur.ivlr(other, **trial.wide, covariates=["x", "z"], knots=[4 * unit])
    original = ivdur.ivlr(people, **trial.wide, **MODEL)
    assert numbers(fit) * [[1], [unit], [1], [1]] == pytest.approx(numbers(original), abs=1e-4)


def test_constant_periods_equal_one_row_per_person(trial):
    rows = trial.draw(400)
    wide = ivdur.ivlr(rows.groupby("id").tail(1), **trial.wide, **MODEL)
    assert ivdur.ivlr(rows, **trial.long, **MODEL).tidy().equals(wide.tidy())


def test_a_window_equals_a_treatment_that_stops(trial):
    rows = trial.draw(1500, effects=(0.5, 0))
    stopped = ivdur.ivlr(
        rows.assign(d=rows["d"] * (rows["start"] < 4)), **trial.long, window=4, covariates="x"
    )
    assert_same_root(ivdur.ivlr(rows, **trial.long, window=4, covariates="x"), stopped)


def test_weights_count_people_and_clusters_undo_copies(trial):
    people, keywords = trial.people(1200), trial.wide | {"covariates": ["x", "z"]}
    copies = people.loc[people.index.repeat(people["w"])]
    assert_same_root(ivdur.ivlr(people, **keywords, weights="w"), ivdur.ivlr(copies, **keywords))
    sampled = ivdur.ivlr(people.assign(w=people["w"] * 1e4), **keywords, weights="w", cluster="id")
    assert_same_root(sampled, ivdur.ivlr(copies, **keywords, cluster="id"))
    assert not sampled.warnings


@pytest.mark.parametrize(
    "choices", [{}, {"covariates": "x", "interval": "inverted"}, MODEL | {"efficient": "one_step"}]
)
@settings(max_examples=2)
@given(st.integers(0, 1000), st.floats(-np.log10(400), 5))
@example(1, 1.0)  # a probe midway between two others, where rounding could choose its start
def test_the_scale_of_sampling_weights_does_not_matter(trial, choices, seed, power):
    keywords = trial.wide | choices | {"bootstrap": 2, "cores": 1, "series_order": 1}
    assert_same_fit(*fits_at_two_scales(ivdur.ivlr, trial.people(400, seed), 10**power, **keywords))


@pytest.mark.parametrize("shape", [0.6, 1.6])
def test_the_effect_is_no_log_hazard_ratio_and_says_so(shape):
    random, offered = np.random.default_rng(0), np.arange(20_000) % 2
    treated = offered * (random.random(20_000) < 0.75)
    time = (random.exponential(size=20_000) / np.exp(0.5 * treated)) ** (1 / shape)
    people = pd.DataFrame({"t": time, "d": treated, "r": offered})
    fit = ivdur.ivlr(people, duration="t", treatment="d", instrument="r", censor_time=1.4)
    effect, error = numbers(fit)[0]
    assert abs(effect - 0.5 / shape) < 3 * error < abs(effect - 0.5)
    assert all("no log hazard ratio" in text for text in (fit.summary(), ivdur.ivlr.__doc__, COMMAND.help))


def test_strata_absorb_a_change_of_scale(trial):
    people, keywords = trial.people(1500), trial.wide | {"covariates": ["x", "z"], "strata": "site"}
    stretched = people.assign(stop=people["stop"] * 2 ** people["site"], c=people["c"] * 2 ** people["site"])
    assert_same_root(ivdur.ivlr(people, **keywords), ivdur.ivlr(stretched, **keywords))


def test_the_bootstrap_matches_the_sandwich_and_ignores_batches(trial):
    people, keywords = trial.people(1500), trial.wide | MODEL
    wald = ivdur.ivlr(people, **keywords, bootstrap=range(3, 6), cores=2)
    drawn = ivdur.ivlr(people, **keywords, bootstrap=150, interval="bootstrap", cores=1)
    assert numbers(drawn)[:, 1] == pytest.approx(numbers(wald)[:, 1], rel=0.25)
    assert drawn.draws().loc[3:5].equals(wald.draws())


def test_the_bootstrap_refits_both_stages(trial):
    people, keywords = trial.people(500), trial.wide | {"covariates": "x", "bootstrap": 2, "cores": 1}
    fit = ivdur.ivlr(people, **keywords, efficient="one_step", series_order=1)
    assert fit.first_stage.draws().equals(ivdur.ivlr(people, **keywords).draws())
    assert list(fit.draws()) == ["treatment", "x"] and (fit.draws() != fit.first_stage.draws()).all(axis=None)


def test_the_inverted_set_is_near_wald_unless_the_instrument_is_weak(trial):
    people, keywords = trial.people(2000), trial.wide | {"covariates": "x", "interval": "inverted"}
    effect = ivdur.ivlr(people, **keywords).estimates[0]
    wald = effect.estimate + np.array([-1.96, 1.96]) * effect.std_error
    assert [effect.ci_low, effect.ci_high] == pytest.approx(wald, abs=0.4 * effect.std_error)
    weak = ivdur.ivlr(people[:500].assign(r=lambda rows: rows["id"] % 2), **keywords)
    assert warned(weak, "instrument is weak") and warned(weak, "unbounded")


def test_score_test_and_covariance(trial):
    fit = ivdur.ivlr(trial.people(3000).eval("x = 10 * x"), **trial.wide, **MODEL)
    estimates = fit.tidy().set_index("term")["estimate"]
    assert fit.score_test(estimates).statistic == pytest.approx(fit.statistic)
    assert np.sqrt(np.diag(fit.covariance())) == pytest.approx(numbers(fit)[:, 1])
    moved = fit.score_test(estimates + 3 * fit.covariance()["x"] / np.sqrt(fit.covariance().loc["x", "x"]))
    assert moved.degrees_of_freedom == 4 and moved.statistic == pytest.approx(9, rel=0.3)
    rescaled = ivdur.ivlr(trial.people(3000), **trial.wide, **MODEL)
    zeros = dict.fromkeys(estimates.index, 0.0)
    assert fit.score_test(zeros).score["x"] == pytest.approx(10 * rescaled.score_test(zeros).score["x"])
    with pytest.raises(ivdur.OptionError, match="none for 'x'"):
        fit.score_test({"treatment": 0})


@pytest.mark.parametrize("seed", range(3))
def test_a_search_without_a_root_does_not_magnify_rounding(trial, seed):
    coarse = trial.people(3000, seed, effects=(0.6, 0.1), whole=True).assign(
        stop=lambda d: d["stop"] // 4, c=lambda d: d["c"] // 4
    )
    model = trial.wide | {"covariates": ["x", "z"], "effect_knots": [1], "grouped": "midpoint"}
    fit, nudged = (ivdur.ivlr(coarse.assign(x=coarse["x"] * by), **model) for by in (1, 1 + 1e-13))
    assert fit.statistic > 1e-3
    assert numbers(nudged)[:, 0] == pytest.approx(numbers(fit)[:, 0], abs=1e-9)


def test_warnings(trial):
    people = trial.people(1500)
    assert not ivdur.ivlr(people, **trial.wide, **MODEL).warnings
    assert warned(ivdur.ivlr(people, **trial.wide, **MODEL, interval_weights="received"), "selective")
    assert warned(ivdur.ivlr(people, **trial.wide, knots=[2, 4]), "weakly identified")
    assert warned(ivdur.ivlr(people, **trial.wide | {"censor_time": None}), "nothing is recensored")
    coarse = trial.people(6000, whole=True).assign(
        stop=lambda rows: rows["stop"] // 4, c=lambda rows: rows["c"] // 4
    )
    assert warned(ivdur.ivlr(coarse, **trial.wide, covariates="z", grouped="midpoint"), "not small")


@pytest.mark.parametrize(("vary", "panels"), [("", 4), ("dr", 2)])
def test_summary_and_plot(trial, vary, panels):
    fit = ivdur.ivlr(trial.draw(600, vary=vary), **trial.long, **MODEL)
    assert "S'Ω⁻¹S" in fit.summary() and "lost to recensoring" in fit.summary()
    assert len(fit.plot().axes) == panels


@pytest.mark.parametrize(
    ("vary", "choices", "message"),
    [
        ("d", {"efficient": "one_step"}, "fixed at the start"),
        ("d", {"recensor_bound": "whole_spell"}, "fixed at the start"),
        ("z", {"variance": "series"}, "complete_paths"),
        ("dr", {"recensor": "switching"}, "people have no arm"),
        ("", {"knots": [4, 30]}, r"no exits in the baseline piece \[30,inf\)"),
        ("", {"effect_knots": [30]}, r"no treated person exits while 'treatment\[30,inf\)'"),
        ("", {"covariates": ["x", "site"], "strata": "site"}, "ranks say nothing about 'site'"),
        ("", {"covariates": "x + I(start < 4)"}, "do not determine"),
        ("", {"covariates": "x + I(2 * x)"}, "collinear"),
        ("", {"knots": list(np.linspace(0.1, 9, 400))}, "the limit is 300"),
        ("", {"interval_weights": "recieved"}, "Did you mean 'received'"),
        ("", {"efficient": True}, "efficient"),
        ("z", {"covariate_range": {"z": (0, 0.5)}}, "runs from 0 to 1"),
        ("z", {"covariate_range": {"zz": (0, 1)}}, "Did you mean 'z'"),
    ],
)
def test_refusals(trial, vary, choices, message):
    with pytest.raises(ivdur.IvdurError, match=message):
        ivdur.ivlr(trial.draw(300, vary=vary), **trial.long | MODEL | choices)


def test_a_wider_stated_range_recensors_more(trial):
    def lost(**choices):
        fit = ivdur.ivlr(trial.draw(1500, vary="z"), **trial.long, covariates=["x", "z"], **choices)
        return int(dict(fit.facts)["Control arm"].split(", ")[-1].split()[0])

    assert lost(covariate_range={"z": (-6, 1)}) > lost() == lost(covariate_range={"z": (0, 1)})
