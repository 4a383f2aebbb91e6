import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ivdur
import oracles
from rank.scales import assert_same_fit, assert_same_tests, fits_at_two_scales

TRIAL = {"duration": "t", "event": "e", "instrument": "r", "exposure": "rx", "censor_time": "c"}
IMMDEF = {
    "duration": "progyrs",
    "event": "prog",
    "instrument": "imm",
    "exposure": "rx",
    "censor_time": "censyrs",
}

# From R's rpsftm 1.2.9 and trtswitch 0.2.5: Z at these effects, then the root and the 95% limits.
EFFECTS = [-0.5, -0.25, -0.181, 0, 0.25]
RECORDED = {
    "switching": (
        [3.65852595, 0.55397077, -0.03054543, -1.91388133, -4.20400833],
        [-0.181178, -0.349655, 0.002048],
    ),
    "all": (
        [3.65852595, 0.55397077, -0.03054543, -1.91388133, -4.23030745],
        [-0.181178, -0.349655, 0.010334],
    ),
    "none": (
        [3.35437254, 0.69864882, -0.03585457, -1.91388133, -4.33433025],
        [-0.185059, -0.366448, 0.004133],
    ),
}


@pytest.fixture
def immdef(real_data):
    return pd.read_csv(real_data("immdef.csv")).eval("rx = 1 - xoyrs / progyrs")


def trial(seed, n=400, psi=-0.4):
    """Frail controls switch to the treatment, and frail treated people stop it, at random times."""
    random = np.random.default_rng(seed)
    r, frail, c = np.arange(n) % 2, random.random(n) < 0.5, random.uniform(1, 3, n)
    u = random.exponential(np.where(frail, 0.7, 2.0))
    switch = np.where(frail, random.exponential(0.8, n), 99)
    before, after = np.exp(psi * r), np.exp(psi * (1 - r))
    t = np.minimum(np.minimum(u / before, switch) + np.maximum(u - switch * before, 0) / after, c)
    first = np.minimum(switch, t) / t
    return pd.DataFrame({"t": t, "e": t < c, "r": r, "c": c, "rx": np.where(r, first, 1 - first)})


def limits(fit):
    row = fit.estimates[0]
    return [row.estimate, row.ci_low, row.ci_high]


@pytest.mark.parametrize("recensor", RECORDED)
def test_matches_r(immdef, recensor):
    fit = ivdur.rpsftm(immdef, recensor=recensor, **IMMDEF)
    assert list(fit.test(EFFECTS)["z"]) == pytest.approx(RECORDED[recensor][0], abs=1e-7)
    assert limits(fit) == pytest.approx(RECORDED[recensor][1], abs=1e-4)
    assert fit.warnings == ()


def test_effect_modifier_matches_the_published_sensitivity_analysis(immdef):
    fit = ivdur.rpsftm(immdef.assign(k=np.where(immdef["imm"], 1, 0.5)), effect_modifier="k", **IMMDEF)
    assert fit.estimates[0].estimate == pytest.approx(-0.1705, abs=1e-4)


@pytest.mark.parametrize("psi", [-0.6, 0.3])
def test_matches_the_slow_version_with_strata_weights_and_a_modifier(psi):
    data = trial(1).assign(
        s=lambda d: d.index % 3, w=lambda d: 1 + d.index % 4, k=lambda d: 0.5 + (d.index % 5) / 4
    )
    factor = np.exp(psi * data["k"])
    u, bound = data["t"] * (1 - data["rx"] + data["rx"] * factor), data["c"] * np.minimum(1, factor)
    score, variance = oracles.log_rank(
        np.minimum(u, bound), data["e"] & (u <= bound), data["r"], data["w"], data["s"]
    )
    fit = ivdur.rpsftm(data, strata="s", weights="w", effect_modifier="k", **TRIAL)
    assert fit.test(psi)["z"].item() == pytest.approx(score / np.sqrt(variance))


def test_recovers_the_effect_with_switching_in_both_arms():
    rows = [ivdur.rpsftm(trial([30, seed], n=2000), **TRIAL).estimates[0] for seed in range(500)]
    oracles.assert_unbiased_and_covering(
        [r.estimate for r in rows], [r.ci_low <= -0.4 <= r.ci_high for r in rows], -0.4
    )


@given(st.integers(0, 10_000), st.floats(1e-3, 1e3))
def test_row_order_units_and_the_naming_of_arms_do_not_matter(seed, clock):
    data = trial(seed)
    other = data.sample(frac=1, random_state=seed).eval("t = t * @clock\nc = c * @clock\nr = 1 - r")
    assert limits(ivdur.rpsftm(other, **TRIAL)) == pytest.approx(
        limits(ivdur.rpsftm(data, **TRIAL)), abs=1e-6
    )


@settings(max_examples=8)
@given(st.integers(0, 10_000), st.floats(-np.log10(400), 5), st.sampled_from([None, "midpoint", "spread"]))
def test_the_scale_of_sampling_weights_does_not_matter(seed, power, grouped):
    data = trial(seed).eval("t = t * 10 // 1\nc = c * 10 // 1 + 1") if grouped else trial(seed)
    keywords = TRIAL | {"grouped": grouped, "bootstrap": 3, "cores": 1}
    fit, scaled = fits_at_two_scales(ivdur.rpsftm, data, 10**power, **keywords)
    assert_same_fit(fit, scaled)
    assert_same_tests(fit, scaled)


def test_clusters_undo_the_false_precision_of_copies():
    data = trial(2, n=1000).rename_axis("id").reset_index()
    once = ivdur.rpsftm(data, bootstrap=200, **TRIAL)
    copies = pd.concat([data] * 4)
    naive, clustered = (
        ivdur.rpsftm(copies, **TRIAL),
        ivdur.rpsftm(copies, cluster="id", bootstrap=200, **TRIAL),
    )
    width = np.ptp(limits(once))
    assert np.ptp(limits(clustered)) == pytest.approx(width, rel=0.1) and np.ptp(limits(naive)) < 0.7 * width
    assert clustered.draws()["treatment"].std() == pytest.approx(once.draws()["treatment"].std(), rel=0.25)


def test_strata_remove_confounding_by_site():
    sites = [oracles.experiment([3, s], n=6000, effect=0, spread=0).assign(site=s) for s in (0, 1)]
    # The second site is three times as fast, and offers the treatment to most of its people.
    data = pd.concat([sites[0], sites[1].query("r == 1 or index % 8 == 0").eval("t = t / 3")])
    model = {"duration": "t", "event": "e", "instrument": "r", "treatment": "d", "recensor": "none"}
    pooled, stratified = (
        limits(ivdur.rpsftm(data, **model)),
        limits(ivdur.rpsftm(data, strata="site", **model)),
    )
    assert pooled[1] > 0 and stratified[1] < 0 < stratified[2]


def test_a_large_effect_is_found_outside_the_starting_range():
    fit = ivdur.rpsftm(trial(4, n=4000, psi=1.8), **TRIAL)
    assert limits(fit)[1] < 1.8 < limits(fit)[2] < fit.search_range[1]


def hardly_an_instrument():
    """Both arms hold the same spells, and one more person is treated in the offered arm."""
    data = trial(5, n=100, psi=0).assign(rx=lambda d: 1.0 * (d.index < 40))
    return pd.concat([data.assign(r=0), data.assign(r=1, rx=1.0 * (data.index < 41))])


def test_a_weak_instrument_gives_an_unbounded_set_and_says_so():
    fit = ivdur.rpsftm(hardly_an_instrument(), **TRIAL)
    assert np.isinf(limits(fit)[1:]).any() and None in fit.to_dict()["estimates"][0].values()
    assert all(any(word in warning for warning in fit.warnings) for word in ("weak", "unbounded"))


def test_failed_draws_are_counted():
    fit = ivdur.rpsftm(hardly_an_instrument(), bootstrap=60, **TRIAL)
    failed = fit.draws()["treatment"].isna().sum()
    assert failed > 0 and f"{failed} of 60 bootstrap draws gave no estimate" in fit.warnings[-1]


def test_the_summary_counts_arms_exits_and_recensoring():
    data = trial(6)
    fit = ivdur.rpsftm(data, **TRIAL)
    factor, control = np.exp(fit.estimates[0].estimate + 1e-8), data.query("r == 0")
    lost = control["e"] & (control.eval("t * (1 - rx + rx * @factor)") > control["c"] * min(1, factor))
    line = f"200 people, {control['rx'].mean():.1%} treated, {control['e'].sum()} exits, {lost.sum()} lost"
    assert line in fit.summary() and lost.any()


def test_tied_durations_at_the_root_are_flagged():
    fit = ivdur.rpsftm(trial(7).assign(t=0.5, e=True), **TRIAL)
    assert any("sits on a jump" in warning for warning in fit.warnings)


def test_an_arm_within_one_cluster_is_refused():
    with pytest.raises(ivdur.DataError, match="offered arm lies in one cluster"):
        ivdur.rpsftm(trial(8), cluster="r", **TRIAL)
