"""The rank statistic of general spells, against slow versions, and an effect for each interval."""

import math
import pickle

import numpy as np
import pytest

import ivdur
from general.samples import LONG, assert_same, fit, in_weeks, numbers, people, periods, told
from ivdur.data.reading import read_spells
from ivdur.estimators.two_stage_rank.intervals import IntervalEquations
from ivdur.hazard.baselines import Steps
from ivdur.hazard.timing import Timing
from ivdur.rank.estimating import EstimatingFunction
from ivdur.rank.recensoring import parse_recensoring
from ivdur.rank.transform import HazardClock
from oracles import integrate, log_rank
from replication.robustness.histories import END, as_periods

ROLES = {
    "duration": "time",
    "event": "exit",
    "treatment": "treated",
    "instrument": "offered",
    "censor_time": END,
}
BETA, LOG_BASELINE, WINDOW = np.array([0.6, 0.8]), np.array([-3.0, -2.2]), 15.0


def equations(data, **keywords):
    spells = read_spells(data, **ROLES, entry="entry", switch_time="switch", **keywords)[0]
    beta = BETA[: len(spells.covariate_names)]
    clock = HazardClock.of(Steps((8.0,)), LOG_BASELINE, spells.history.covariates, beta)
    recensoring = parse_recensoring(spells, Timing((), (6.0,), WINDOW), "all", None, False)
    return IntervalEquations(EstimatingFunction(spells, clock, recensoring))


def clock(row, end, effects, treated):
    """From entry to `end`, if `treated(t)` were the path."""

    def rate(t):
        effect = effects[0] if t < 6 else effects[1] if t < WINDOW else 0
        index = LOG_BASELINE[1 * (t >= 8)] + BETA @ [row.x, t >= row.z_from] + effect * treated(t)
        return math.exp(index) * (t >= row.entry)

    return integrate(rate, end, [6, 8, WINDOW, row.entry, row.switch, row.z_from])


def own_path(row):
    return lambda t: bool(row.treated) != (t >= row.switch)


@pytest.mark.parametrize("effects", [(0.5, -0.4), (-0.7, 0.9), (0.0, 0.0)])
@pytest.mark.parametrize("switch", ["starts", "stops"])
def test_each_equation_is_the_log_rank_statistic_of_the_slow_transformation(switch, effects):
    data = people(200, switch=switch, delayed_entry=True)
    rows = list(data.itertuples())
    u = np.array([clock(row, row.time, effects, own_path(row)) for row in rows])
    bound = np.array([clock(row, END, np.minimum(effects, 0), lambda t: True) for row in rows])
    cut = np.array([clock(row, 6, effects, lambda t: True) for row in rows])
    expected = [
        log_rank(np.minimum(u, limit), data["exit"] * (u <= limit), data["offered"])[0]
        for limit in (np.minimum(bound, cut), bound)
    ]
    np.testing.assert_allclose(equations(data, covariates="x").scores(np.array(effects)), expected, atol=1e-9)


@pytest.mark.parametrize("effects", [(0.8, -0.6), (-0.9, -0.3), (0.7, 0.7)])
def test_the_bound_holds_on_every_path_and_does_not_hang_on_the_one_taken(effects):
    """z is unknown after an exit. Whoever is at risk at u must be so, or not, whatever happens to them later."""
    data = people(120, switch="starts", varying_covariate=True, delayed_entry=True)

    def bounds(rows):
        equation = equations(as_periods(rows), covariates=["x", "z"], **LONG).equation(1, np.array(effects))
        return equation.transformation.intervals(effects[1])[::2]

    u, bound = bounds(data)
    np.testing.assert_allclose(u, [clock(row, row.time, effects, own_path(row)) for row in data.itertuples()])
    for switch, treated in [(np.nan, 0), (np.nan, 1), (12.0, 0), (12.0, 1)]:
        lasting = data.assign(time=END, exit=1 * (data.index == 0), treated=treated, switch=switch)
        lasting.loc[0, "time"] = END - 1e-3
        reached, other = bounds(lasting)
        assert (other <= reached + 1e-3).all()
        np.testing.assert_allclose(np.minimum(u, other), np.minimum(u, bound), atol=1e-12)


@pytest.mark.parametrize("keywords", [{}, {"grouped": "midpoint"}, {"effect_modifier": "k"}])
def test_a_switch_time_is_the_exposure_that_it_implies(keywords):
    data = people(600, switch="starts", rises=False).assign(k=lambda rows: 1 + rows["site"])
    data = in_weeks(data) if "grouped" in keywords else data
    time = data["time"] + 0.5 * data["exit"] * ("grouped" in keywords)
    data["share"] = (1 - data["switch"] / time).fillna(0)
    switching = fit("rpsftm", data, switch_time="switch", **keywords)
    by_share = fit("rpsftm", data, treatment=None, exposure="share", **keywords)
    # The slope of grouped durations spreads each exit over its period, where only the switch time is exact.
    assert_same(switching, by_share, 0.005 if "grouped" in keywords else 1e-6)
    assert switching.roots == pytest.approx(by_share.roots, abs=1e-6)
    tied = log_rank(time, data["exit"], data["offered"])
    assert switching.test(0)["z"][0] == pytest.approx(tied[0] / math.sqrt(tied[1]))


def test_with_a_switch_time_rpsftm_starts_everybody_on_their_arm():
    data = people(400, switch="stops").assign(treated=lambda rows: rows["offered"])
    assert_same(
        fit("rpsftm", data, switch_time="switch", treatment=None), fit("rpsftm", data, switch_time="switch")
    )


def test_complete_paths_and_a_narrow_range_keep_more_exits_than_a_wide_one():
    def lost(rows, **keywords):
        summary = fit("two_stage_rank", rows, covariates=["x", "z"], **LONG, **keywords).summary()
        return sum(
            int(line.split(" lost")[0].split()[-1]) for line in summary.splitlines() if " lost to " in line
        )

    data = people(1500, varying_covariate=True, effects=(1.0, 1.0))
    rows, left = as_periods(data), data[data["time"] < END]
    later = as_periods(left.assign(time=END, exit=0))
    later = later.assign(start=np.maximum(later["start"], later["id"].map(left.set_index("id")["time"])))
    complete = rows.merge(later.query("start < time"), how="outer")
    assert lost(complete, complete_paths=True) < lost(rows) < lost(rows, covariate_range={"z": (-4, 1)})


@pytest.fixture(scope="module")
def by_interval():
    data = people(4000, effects=(0.7, -0.2))
    keywords = {"effect_knots": [6], "heterogeneity": "gamma", "interval": "inverted", "bootstrap": 60}
    return data, fit("two_stage_rank", data, **keywords)


def test_the_three_intervals_of_each_effect_agree(by_interval):
    table = numbers(result := by_interval[1])[:2]
    assert list(table.index) == list(result.confidence_sets) == ["treatment[0,6)", "treatment[6,inf)"]
    assert (abs(table["estimate"] - [0.7, -0.2]) < 3 * table["std_error"]).all()
    np.testing.assert_allclose(table["ci_high"] - table["ci_low"], 3.92 * table["std_error"], rtol=0.15)
    np.testing.assert_allclose(result.draws()[table.index].std(), table["std_error"], rtol=0.3)
    np.testing.assert_allclose(np.diag(result.covariance()), table["std_error"] ** 2)


def test_an_effect_that_changes_fails_the_check_of_one_effect_only(by_interval):
    data, result = by_interval
    assert result.checks()["passed"].all() and "χ²(1) = " in result.summary() and not result.warnings
    assert "`effect_knots=`" in told(fit("two_stage_rank", data, heterogeneity="gamma"))


def test_the_result_by_interval_has_the_usual_members(by_interval):
    result = pickle.loads(pickle.dumps(by_interval[1]))
    assert len(result.plot().axes) == 4 and result.first_stage.n == (by_interval[0]["offered"] == 0).sum()
    assert set(result.sensitivity()["term"]) == set(result.confidence_sets)
    with pytest.raises(AttributeError, match="confidence_sets"):
        result.confidence_set  # noqa: B018


@pytest.mark.parametrize("keywords", [{"grouped": "spread"}, {"window": 14}, {"baseline": "auto"}])
def test_three_intervals_are_recovered(keywords):
    data = people(8000, effects=(0.5, 0.0))
    data = in_weeks(data) if "grouped" in keywords else data
    result = fit("two_stage_rank", data, effect_knots=[3, 6], heterogeneity="gamma", **keywords)
    table = numbers(result)[:3]
    assert (abs(table["estimate"] - [0.5, 0.5, 0]) < 3 * table["std_error"]).all()
    assert table["std_error"].max() < 0.15


def test_an_interval_with_few_or_no_treated_exits_is_named():
    data = people(600, effects=(0.1, 0.1))
    assert "'treatment[21,inf)' rests on only" in told(fit("two_stage_rank", data, effect_knots=[21]))
    with pytest.raises(ivdur.DataError, match=r"no treated person exits in \[23.99,inf\)"):
        fit("two_stage_rank", data, effect_knots=[23.99])


def test_2slr_needs_untreated_controls_and_a_fixed_arm():
    data = people(300, switch="starts")
    data.loc[data.query("offered == 0 and time > 2").index[0], "switch"] = 1.0
    with pytest.raises(ivdur.DataError, match="treated member of the control group"):
        fit("two_stage_rank", data, switch_time="switch")
    rows = periods(300)
    with pytest.raises(ivdur.DataError, match="'offered' changes during spells"):
        fit("two_stage_rank", rows.assign(offered=rows["z"]), **LONG)
