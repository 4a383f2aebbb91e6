from dataclasses import replace

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import ivdur
import oracles
from rank.scales import assert_same_fit, assert_same_tests, fits_at_two_scales

MODEL = {"duration": "t", "treatment": "d", "instrument": "r", "censor_time": 20}


def effect_only(fit):
    facts = tuple(fact for fact in fit.facts if fact[0] != "Standard errors")
    return replace(fit, estimates=fit.estimates[:1], facts=facts)


@settings(max_examples=8)
@given(st.integers(0, 10_000), st.floats(-np.log10(400), 5), st.sampled_from([None, "midpoint", "spread"]))
def test_their_scale_does_not_matter_to_the_second_stage(seed, power, grouped):
    data = oracles.experiment(seed)
    data["t"] = np.floor(data["t"]) if grouped else data["t"]
    fits = fits_at_two_scales(
        ivdur.two_stage_rank, data, 10**power, grouped=grouped, bootstrap=3, cores=1, **MODEL
    )
    assert_same_fit(*map(effect_only, fits))
    assert_same_tests(*fits)


def survey(seed):
    """Each row stands for thousands. Offered people who exit early are three times as likely to be sampled."""
    random = np.random.default_rng([50, seed])
    offered, slow = np.arange(2000) % 2, random.random(2000) < 0.5
    treated = offered * (random.random(2000) < np.where(slow, 0.9, 0.5))
    time = random.exponential(np.where(slow, 20, 8)) / np.exp(0.4 * treated)
    chance = np.where((offered == 1) & (time < 5), 0.9, 0.3)
    everybody = pd.DataFrame({"t": time, "d": treated, "r": offered, "w": 1000 / chance})
    return everybody[random.random(2000) < chance].reset_index(names="person")


def test_informative_weights_remove_the_bias_with_nominal_coverage():
    rows = [
        ivdur.rpsftm(survey(seed), weights="w", cluster="person", **MODEL).estimates[0] for seed in range(500)
    ]
    estimates = [row.estimate for row in rows]
    oracles.assert_unbiased_and_covering(estimates, [row.ci_low <= 0.4 <= row.ci_high for row in rows], 0.4)
    oracles.assert_unbiased_and_covering(
        estimates, [abs(row.estimate - 0.4) < 1.96 * row.std_error for row in rows], 0.4
    )
    assert ivdur.rpsftm(survey(0), **MODEL).estimates[0].ci_low > 0.4


def test_the_summary_counts_those_sampled_and_weights_the_treated_share():
    data = survey(0)
    offered = data.query("r == 1")
    share = np.average(offered["d"], weights=offered["w"])
    line = f"{len(offered)} weighted spells, {share:.1%} treated, {(offered['t'] < 20).sum()} exits"
    for estimator in (ivdur.rpsftm, ivdur.two_stage_rank, ivdur.ivlr):
        assert line in estimator(data, weights="w", cluster="person", **MODEL).summary()
