"""Against trtswitch 0.2.5's recorded results, R's survreg, and statsmodels' Cox model."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.hazard_regression import PHReg

import ivdur
from ivdur.rank import regression
from switching.trials import ROLES, in_days

IMMDEF = {
    "duration": "progyrs",
    "event": "prog",
    "instrument": "imm",
    "exposure": "rx",
    "censor_time": "censyrs",
}
SHIVA = {
    "duration": "time",
    "event": "event",
    "instrument": "arm",
    "exposure": "rx",
    "censor_time": "censor_time",
}
COVARIATES = {"immdef": ["entry"], "shiva": ["age", "female", "prior_lines", "rmh", "pathway"]}
# The data, the test and whether it has covariates;
# ψ and its limits; the hazard ratio and its upper limit; Z at -0.5, 0, 0.5.
RPSFTM = [
    (
        "immdef",
        "logrank",
        False,
        [-0.18117698, -0.349656, 0.002048],
        [0.761099, 1.00659],
        [3.658526, -1.913881, -6.248522],
    ),
    (
        "immdef",
        "cox",
        False,
        [-0.18117749, -0.349656, 0.002435],
        [0.761099, 1.00659],
        [3.623297, -1.910137, -6.106690],
    ),
    (
        "immdef",
        "logrank",
        True,
        [-0.18117698, -0.349656, 0.002048],
        [0.756126, 1.00675],
        [3.658526, -1.913881, -6.248522],
    ),
    (
        "immdef",
        "cox",
        True,
        [-0.18117770, -0.349656, 0.003392],
        [0.756126, 1.00675],
        [3.629803, -1.897787, -6.147861],
    ),
    (
        "immdef",
        "weibull",
        True,
        [-0.18117809, -0.350197, 0.005174],
        [0.763834, 1.00651],
        [3.542660, -1.894586, -6.896357],
    ),
    (
        "shiva",
        "logrank",
        False,
        [1.00784230, -0.331679, 2.072123],
        [2.721078, 11.96040],
        [2.236838, 1.325149, 0.600178],
    ),
    (
        "shiva",
        "cox",
        False,
        [1.00784230, -0.331679, 2.100469],
        [2.721078, 11.96040],
        [2.223740, 1.322174, 0.601034],
    ),
    (
        "shiva",
        "logrank",
        True,
        [1.00784230, -0.331679, 2.072123],
        [2.796797, 12.80253],
        [2.236838, 1.325149, 0.600178],
    ),
    (
        "shiva",
        "cox",
        True,
        [0.75790523, -0.270291, 1.956309],
        [2.290557, 7.80392],
        [2.378463, 1.330198, 0.340469],
    ),
    (
        "shiva",
        "weibull",
        True,
        [0.95313610, -0.155914, 1.854612],
        [2.715546, 11.90021],
        [2.695426, 1.636735, 0.691817],
    ),
]
IPE = [
    ("immdef", "weibull", [-0.18117837, -0.366719, 0.004362], 0.763834),
    ("immdef", "loglogistic", [-0.17055384, -0.345214, 0.004107], 0.769896),
    ("immdef", "lognormal", [-0.20242014, -0.409714, 0.004874], 0.739425),
    ("shiva", "weibull", [0.95313620, -0.456602, 2.362875], 2.715546),
    ("shiva", "loglogistic", [0.35437657, -0.169765, 0.878518], 1.705145),
    ("shiva", "lognormal", [0.33892118, -0.162361, 0.840203], 1.680707),
]


@pytest.fixture(scope="module")
def trial(real_data):
    def read(name):
        data = pd.read_csv(real_data(f"{name}.csv"))
        return (data, SHIVA) if name == "shiva" else (data.eval("rx = 1 - xoyrs / progyrs"), IMMDEF)

    return read


def crosses(fit, effect, height):
    below, above = fit.test([effect - 1e-5, effect + 1e-5])["z"] - height
    return below * above < 0


@pytest.mark.parametrize(("name", "test", "adjusted", "effects", "ratio", "z"), RPSFTM)
def test_rpsftm_matches_trtswitch(trial, name, test, adjusted, effects, ratio, z):
    data, roles = trial(name)
    fit = ivdur.rpsftm(data, **roles, test=test, covariates=COVARIATES[name] * adjusted)
    assert list(fit.test([-0.5, 0, 0.5])["z"]) == pytest.approx(z, abs=1e-5)
    assert list(fit.hazard_ratio(effects[0]).iloc[0][["estimate", "ci_high"]]) == pytest.approx(
        ratio, rel=1e-5
    )
    ours = fit.estimates[0]
    assert ours.estimate == pytest.approx(effects[0], abs=1e-5)
    # Theirs are crossings too, and ours the outermost.
    assert all(
        crosses(fit, effect, height) for effect, height in zip(effects, (0, 1.959964, -1.959964), strict=True)
    )
    assert ours.ci_low <= effects[1] + 1e-5 and ours.ci_high >= effects[2] - 1e-5
    assert crosses(fit, ours.ci_low, 1.959964) and crosses(fit, ours.ci_high, -1.959964)
    assert fit.hazard_ratio_range[0] - 1e-5 <= ratio[0] <= fit.hazard_ratio_range[1] + 1e-5


@pytest.mark.parametrize(("name", "distribution", "effects", "ratio"), IPE)
def test_ipe_matches_trtswitch(trial, name, distribution, effects, ratio):
    data, roles = trial(name)
    fit = ivdur.ipe(data, **roles, distribution=distribution, covariates=COVARIATES[name])
    assert list(fit.tidy().iloc[0][["estimate", "ci_low", "ci_high"]]) == pytest.approx(effects, abs=2e-5)
    assert fit.hazard_ratio(effects[0])["estimate"][0] == pytest.approx(ratio, rel=1e-5)


def test_a_switch_time_gives_what_the_share_gives(trial):
    data, roles = trial("shiva")
    by_share, by_time = (
        ivdur.rpsftm(data, **roles | each) for each in ({}, {"exposure": None, "switch_time": "switch_time"})
    )
    pd.testing.assert_frame_equal(by_time.analyses(), by_share.analyses(), rtol=1e-5)
    assert list(by_time.switching()["switched"]) == list(data.groupby("arm")["switch_time"].count()[::-1])


def test_the_tipping_point_at_a_half_is_the_r_journals(trial):
    data, roles = trial("immdef")
    assert ivdur.rpsftm(data, **roles).tipping_point(0.5)["effect"][0] == pytest.approx(-0.1705, abs=1e-4)


# Z of the arm from survival 3.8.12, with the strata as a factor: from the information, and with cluster = id.
@pytest.mark.parametrize(
    ("test", "plain", "robust"),
    [
        ("weibull", 2.1184277, 1.9995025),
        ("exponential", 2.2576705, 1.9957830),
        ("loglogistic", 2.0160039, 2.0281521),
        ("lognormal", 1.6368756, 1.6437507),
    ],
)
def test_the_stratified_parametric_tests_match_survreg(test, plain, robust):
    data = ivdur.simulate(n=400, seed=2).eval("band = age // 15")
    roles = {
        "duration": "weeks",
        "event": "exited",
        "instrument": "offered",
        "treatment": "treated",
        "censor_time": 52,
    }
    fit = ivdur.rpsftm(data, **roles, covariates=["female"], strata="band", test=test)
    assert fit.test(0)["z"][0] == pytest.approx(plain, abs=1e-5)
    function = fit._function.refined()
    assert function.score(0.0) / np.linalg.norm(function.residuals(0.0)) == pytest.approx(robust, abs=1e-5)


def efron(table, data):
    return PHReg(
        table["duration"], data[["arm", "ECOG"]], table["event"], strata=data["site"].to_numpy(), ties="efron"
    ).fit()


def test_the_stratified_cox_test_and_ratios_are_phregs_on_the_counterfactual_times():
    data = in_days().eval("time = time // 20 + 1\nswitch = switch // 20 + 1\nlimit = limit // 20 + 1")
    fit = ivdur.rpsftm(data, **ROLES, covariates=["ECOG"], strata="site", test="cox")
    times = fit.counterfactual(-0.3)
    untreated = times[["untreated_duration", "untreated_event"]].set_axis(["duration", "event"], axis=1)
    assert fit.test(-0.3)["z"][0] == pytest.approx(efron(untreated, data).tvalues[0], abs=1e-5)
    assert np.log(fit.hazard_ratio(-0.3)["estimate"][0]) == pytest.approx(
        efron(times, data).params[0], abs=1e-6
    )
    stays, observed = ~(data["switch"] < data["time"]), data.assign(duration=data["time"], event=data["died"])
    censored = data.assign(duration=data[["time", "switch"]].min(axis=1), event=data["died"] * stays)
    naive = [efron(each, each) for each in (observed, observed[stays], censored)]
    assert list(np.log(fit.analyses()["hazard_ratio"][:3])) == pytest.approx(
        [each.params[0] for each in naive], abs=1e-6
    )
    assert list(fit.analyses()["std_error"][:3]) == pytest.approx([each.bse[0] for each in naive], rel=1e-4)


@pytest.mark.parametrize("test", ["cox", "weibull"])
@pytest.mark.parametrize("change", ["x = age", "weeks = weeks + 500\nx = age", "x = age**4"])
def test_single_precision_leaves_the_searchs_z_as_it_is(test, change, monkeypatch):
    data = ivdur.simulate(n=400, seed=2).eval(change)
    roles = {"duration": "weeks", "event": "exited", "instrument": "offered", "treatment": "treated"}
    function = ivdur.rpsftm(data, **roles, recensor="none", covariates="x", test=test)._function

    def along():
        return list(map(replace(function).z, np.linspace(-0.002, 0.002, 5)))

    single = along()
    monkeypatch.setattr(regression, "_SINGLE_RANGE", 0.0)
    np.testing.assert_allclose(single, along(), atol=1e-4)
