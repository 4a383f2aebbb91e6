"""The curves and the effect in units of time that a hazard fit implies."""

import numpy as np
import pytest

import ivdur
from curves import samples
from oracles import assert_unbiased_and_covering

ROLES = {"duration": "weeks", "treatment": "treated", "censor_time": 52, "check": False}
DATA, GRID = ivdur.simulate(n=3000, window=10), (np.arange(3000) + 0.5) / 100


def test_they_are_the_average_of_everybodys_own_curve():
    fit = ivdur.mph(DATA, **ROLES, covariates=["age", "female"], knots=[8], window=10)
    effect, age, female, early, late = fit.tidy()["estimate"]
    rate = np.exp(np.where(GRID < 8, early, late))
    risk = np.exp(age * DATA["age"] + female * DATA["female"]).to_numpy()[:, None]
    treated, untreated = (
        1 - np.exp(-risk * np.cumsum(each)[99::100] / 100).mean(axis=0)
        for each in (rate * np.exp(effect * (GRID < 10)), rate)
    )
    found = fit.implied(30).at(np.arange(1, 31))
    assert list(found["treated"]) == pytest.approx(treated, abs=1e-5)
    assert list(found["untreated"]) == pytest.approx(untreated, abs=1e-5)
    assert fit.implied(30).estimates[0].estimate == pytest.approx(
        -30 * fit.implied(30).at(GRID)["effect"].mean(), abs=1e-4
    )


@pytest.mark.parametrize("keywords", [{"check": False}, {"objective": "cox"}], ids=str)
def test_the_compliers_effect_in_time_is_recovered_and_covered(keywords):
    fits = [
        ivdur.wof(samples.people(2000, seed, same_censoring=True), **samples.ROLES, **keywords)
        for seed in range(500)
    ]
    rows, truth = [fit.implied(samples.HORIZON).estimates[0] for fit in fits], samples.true_mean_effect()
    assert_unbiased_and_covering(
        [r.estimate for r in rows], [r.ci_low <= truth <= r.ci_high for r in rows], truth
    )


def test_everybodys_effect_by_2slr_is_recovered_and_covered():
    def sample(seed):
        random = np.random.default_rng([15, seed])
        frailty, offered = random.gamma(2, 0.5, 2000), random.random(2000) < 0.5
        treated = offered & (frailty < 1.2)
        weeks = np.minimum(random.exponential(1 / (0.05 * frailty * np.exp(0.5 * treated))), 52)
        data = DATA[:2000].assign(weeks=weeks, treated=treated, offered=offered)
        return (
            ivdur.two_stage_rank(data, **ROLES, instrument="offered", heterogeneity="gamma")
            .implied(30)
            .estimates[0]
        )

    truth = 30 * np.mean((1 + 0.025 * np.exp(0.5) * GRID) ** -2 - (1 + 0.025 * GRID) ** -2)
    rows = [sample(seed) for seed in range(500)]
    assert_unbiased_and_covering(
        [r.estimate for r in rows], [r.ci_low <= truth <= r.ci_high for r in rows], truth
    )


def test_they_say_whose_they_are_and_where_they_extrapolate():
    everybody, compliers = (
        each(DATA, **ROLES, instrument="offered") for each in (ivdur.two_stage_rank, ivdur.wof)
    )
    assert (
        "for everybody" in everybody.implied().summary() and "for compliers" in compliers.implied().summary()
    )
    assert everybody.implied().horizon == 52 and "extrapolation" in everybody.implied(60).warnings[-1]
    with pytest.raises(ivdur.OptionError, match="implies no effect"):
        ivdur.mph(DATA, duration="weeks", censor_time=52).implied()
