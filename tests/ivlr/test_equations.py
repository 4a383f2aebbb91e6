"""The estimating equations against slow versions that follow the definitions."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq
from scipy.special import eval_laguerre

import ivdur
from ivdur.data.reading import read_spells
from ivdur.estimators.ivlr.equations import FirstStage
from ivdur.estimators.ivlr.laguerre import SeriesDensity, fit_series
from ivdur.estimators.ivlr.optimal import Optimal
from ivdur.estimators.ivlr.problem import build_paths
from ivdur.hazard.timing import Timing

THETA = np.array([0.4, -0.3, 0.7, -0.3, 0.2])  # two effects, x, z, and the first baseline piece
KNOT, EFFECT_KNOT = 3.0, 6.0


def paths_of(rows, keywords, timing=Timing((KNOT,), (EFFECT_KNOT,)), clock="instrument", **choices):  # noqa: B008
    spells, columns = read_spells(rows, **keywords)
    defaults = {
        "recensor": "all",
        "recensor_at": None,
        "recensor_bound": "pointwise",
        "covariate_range": None,
        "imputes": False,
    }
    paths = build_paths(spells, columns, timing, interval_weights=clock, **defaults | choices)
    # In the covariates' own units, as in the slow versions.
    k = len(paths.model.centre)
    model = replace(paths.model, centre=np.zeros(k), spread=np.ones(k))
    return type(paths).of(spells, model)


class Person:
    """One person's clocks, on a grid of unit steps."""

    def __init__(self, rows):
        last = rows[rows["event"] == 1].iloc[0] if rows["event"].any() else rows.iloc[-1]
        self.time, self.exit, self.limit, self.weight, self.site = last[["stop", "event", "c", "w", "site"]]
        self.grid = np.arange(200.0)
        at = np.searchsorted(rows["start"], self.grid, side="right") - 1
        self.d, self.r, self.x, self.z = rows[["d", "r", "x", "z"]].to_numpy()[at].T
        self.gamma = np.where(self.grid < EFFECT_KNOT, *THETA[:2])

    def clock(self, gain, z=None):
        index = THETA[2] * self.x + THETA[3] * (self.z if z is None else z) + THETA[4] * (self.grid < KNOT)
        edges = np.append(0, np.exp(index + gain).cumsum())
        return lambda t: np.interp(t, np.arange(201), edges), lambda u: np.searchsorted(edges, u, "right") - 1

    def derivative(self, step, d):
        late = step >= EFFECT_KNOT
        return np.array([d * (not late), d * late, self.x[step], self.z[step], step < KNOT], dtype=float)

    def bound(self, unknown_later):
        slowest = self.clock(np.minimum(self.gamma, 0))[0]
        if not unknown_later:
            return slowest(self.limit)
        fastest, unseen = (
            self.clock(np.maximum(self.gamma, 0))[0],
            self.clock(np.minimum(self.gamma, 0), 1)[0],
        )
        seen = brentq(
            lambda t: fastest(t) - slowest(t) - unseen(self.limit) + unseen(t), 0, self.limit + 1e-9
        )
        return fastest(seen)


def slow_score(people, weight_at, unknown_later=False):
    """Equation (25), exit by exit. Also each person's ∫ (W - W̄) dM."""
    times = np.array([p.clock(p.gamma * p.d)[0](p.time) for p in people])
    bounds = np.array([p.bound(unknown_later) for p in people])
    exits, times = np.array([p.exit == 1 for p in people]) & (times <= bounds), np.minimum(times, bounds)
    weights, sites = np.array([(p.weight, p.site) for p in people]).T
    score, residuals = 0, np.zeros((len(people), len(THETA)))
    for i in np.flatnonzero(exits):
        at_risk = np.flatnonzero((times >= times[i]) & (sites == sites[i]))
        values = np.array([weight_at(people[j], times[i]) for j in at_risk])
        deviations = values - weights[at_risk] @ values / weights[at_risk].sum()
        score += weights[i] * deviations[at_risk == i][0]
        residuals[at_risk] += deviations * ((at_risk == i) - weights[i] / weights[at_risk].sum())[:, None]
    return score, residuals


@pytest.mark.parametrize(
    ("vary", "complete", "clock"),
    [
        ("", False, "instrument"),
        ("", False, "received"),
        ("d", False, "instrument"),
        ("dr", False, "fastest"),
        ("drz", False, "fastest"),
        ("drz", True, "instrument"),
    ],
)
def test_first_stage_follows_the_definition(trial, vary, complete, clock):
    rows = trial.draw(90, vary=vary, complete=complete)
    keywords = {"covariates": ["x", "z"], "weights": "w", "strata": "site", "complete_paths": complete}
    paths = paths_of(rows, trial.long | keywords, clock="received" if clock == "received" else "instrument")
    assert paths.model.clock == clock

    def weight_at(p, u):
        gains = {"instrument": p.gamma * p.r, "received": p.gamma * p.d, "fastest": np.maximum(p.gamma, 0)}
        step = p.clock(gains[clock])[1](u)
        return p.derivative(step, p.r[step])

    people = [Person(own) for _, own in rows.groupby("id")]
    score, residuals = slow_score(people, weight_at, "z" in vary and not complete)
    assert FirstStage(paths).score(THETA) == pytest.approx(score, abs=1e-9)
    assert FirstStage(paths).moments(THETA).residuals == pytest.approx(residuals, abs=1e-9)


@pytest.mark.parametrize("floor", [0.0, -0.1, -0.5])
def test_the_whole_spell_bound_is_that_of_the_slower_path(trial, floor):
    rows = trial.draw(60, vary="z", complete=True)
    keywords = trial.long | {"covariates": ["x", "z"], "complete_paths": True}
    whole, pointwise = (
        paths_of(rows, keywords, recensor_bound=bound, recensor_at=floor).transform(THETA).bound
        for bound in ("whole_spell", "pointwise")
    )
    people = [Person(own) for _, own in rows.groupby("id")]
    assert whole == pytest.approx([min(p.clock(g)[0](p.limit) for g in (floor, p.gamma)) for p in people])
    assert (whole > pointwise).all() if floor > THETA[1] else whole == pytest.approx(pointwise)


@pytest.mark.parametrize("effects", [(0.6, -0.3), (0.2, -0.6)])
def test_the_whole_spell_bound_keeps_the_score_centred(trial, effects):
    people, truth = trial.people(60_000, effects=effects), np.array([*effects, 0.8, 0.4])
    keywords = trial.wide | {"covariates": ["x", "z"]}
    equations = FirstStage(paths_of(people, keywords, Timing((), (4.0,)), recensor_bound="whole_spell"))
    assert np.abs(equations.score(truth) / np.sqrt(np.diag(equations.variance(truth)))).max() < 3


@pytest.mark.parametrize(("vary", "clock"), [("", "instrument"), ("z", "instrument"), ("", "received")])
def test_optimal_weights_follow_equations_39_to_42(trial, vary, clock):
    rows = trial.draw(70, vary=vary, complete=True)
    keywords = {"covariates": ["x", "z"], "weights": "w", "strata": "site", "complete_paths": True}
    paths = paths_of(rows, trial.long | keywords, clock=clock)
    optimal = replace(Optimal.fitted(paths, THETA, 2), least_hazard=0.0)
    scale = np.average(paths.durations(THETA)[0], weights=paths.people.weights)

    def weight_at(p, u):
        (g, slope, survivor), r, total = optimal.pooled.evaluate(u / scale), int(p.r[0]), 0
        for d in (0, 1):
            forward, back = p.clock(p.gamma * (p.d if clock == "received" else d))
            spent = np.diff(np.minimum(forward(np.arange(back(u) + 2)), u))
            integral = sum(p.derivative(step, d) * length for step, length in enumerate(spent)) / scale
            own, own_slope, _ = optimal.cells[d, r].evaluate(u / scale)
            weight = own / g * p.derivative(back(u), d) + (own / survivor + own_slope / g) * integral
            weight[2:4] = (p.derivative(back(u), d) + (g / survivor + slope / g) * integral)[2:4]
            total += optimal.shares[d, r] * weight
        return total

    score, residuals = slow_score([Person(own) for _, own in rows.groupby("id")], weight_at)
    assert optimal.score(THETA) == pytest.approx(score, abs=1e-8)
    assert optimal.moments(THETA).residuals == pytest.approx(residuals, abs=1e-8)


def test_spread_is_the_limit_of_many_exits_per_period(trial):
    rows, points = trial.draw(120, vary="dz", whole=True), 400
    keywords = trial.long | {"covariates": ["x", "z"], "weights": "w", "strata": "site"}
    paths = paths_of(rows, keywords | {"grouped": "spread"})
    copies = paths.people.take(np.repeat(np.arange(120), points))
    shift = copies.event * np.tile((np.arange(points) + 0.5) / points - 0.5, 120)
    people = replace(
        copies,
        duration=copies.duration + shift,
        weights=copies.weights / points,
        grouped=None,
    )
    many = FirstStage(type(paths).of(people, paths.model))
    assert np.abs(many.score(THETA)).max() > 5
    assert FirstStage(paths).score(THETA) == pytest.approx(many.score(THETA), abs=0.03)


@pytest.mark.parametrize("grouped", [None, "midpoint", "spread"])
@pytest.mark.parametrize("recensor", ["all", "switching", "none"])
def test_one_weight_gives_the_scalar_log_rank_statistic(trial, grouped, recensor):
    people = trial.people(200, whole=True).assign(d=lambda rows: rows["d"] * rows["r"])
    keywords = trial.wide | {"weights": "w", "strata": "site", "grouped": grouped}
    scalar = ivdur.rpsftm(people, **keywords, window=6, recensor=recensor)._function
    equations = FirstStage(paths_of(people, keywords, Timing(window=6), recensor=recensor))
    for effect in (-0.61, 0.0, 0.37):
        assert equations.score(np.array([effect]))[0] == pytest.approx(scalar.score(effect), abs=1e-7)
        if grouped != "spread":
            residuals = equations.moments(np.array([effect])).residuals[:, 0]
            assert residuals == pytest.approx(scalar.residuals(effect), abs=1e-9)


@pytest.mark.parametrize("complete", [False, True])
def test_the_score_is_centred_at_the_truth_whatever_varies(trial, complete):
    rows = trial.draw(60_000, effects=(0.4, -0.3), vary="drz", early=0.5, complete=complete)
    keywords = trial.long | {"covariates": ["x", "z"], "complete_paths": complete}
    truth = np.array([0.4, -0.3, 0.8, 0.4, 0.5])

    def largest_z(**choices):
        equations = FirstStage(paths_of(rows, keywords, Timing((4.0,), (4.0,)), **choices))
        return np.abs(equations.score(truth) / np.sqrt(np.diag(equations.variance(truth)))).max()

    assert largest_z() < 3
    assert largest_z(clock="received") > 4


def test_the_series_is_equation_46_and_a_density():
    b = np.array([0.8, -0.4, 0.4, 0.2])
    series = SeriesDensity(1.7, b)

    def density(u):
        return 1.7 * np.exp(-1.7 * u) * (b @ eval_laguerre(np.arange(4), 1.7 * u)) ** 2

    for u in (0.0, 0.3, 2.5):
        slope = (density(u + 1e-6) - density(u - 1e-6)) / 2e-6
        assert series.evaluate(np.array(u)) == pytest.approx(
            [density(u), slope, quad(density, u, 60)[0]], 1e-6
        )
    assert series.evaluate(np.array(0.0))[2] == pytest.approx(1)


def test_censored_maximum_likelihood_recovers_a_gamma_density():
    # (L₀ - L₁)² / 2 = x² / 2, so the gamma density of shape 3 is in the family.
    times = np.random.default_rng(1).gamma(3, 0.5, 8000)
    sample = np.minimum(times, 2.0), times < 2.0, np.ones(8000)
    fit, grid = fit_series(*sample, 3), np.linspace(0.1, 1.9, 10)
    assert fit.evaluate(grid)[0] == pytest.approx(4 * grid**2 * np.exp(-2 * grid), abs=0.025)
    density, _, survivor = fit.evaluate(sample[0])
    assert fit.log_likelihood == pytest.approx(np.log(np.where(sample[1], density, survivor)).sum())
    assert fit_series(*sample, 0).rate == pytest.approx(sample[1].sum() / sample[0].sum())
