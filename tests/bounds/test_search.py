import numpy as np
import pytest
from scipy.optimize import minimize

import ivdur
from bounds.bounds_samples import BETA, KEYWORDS, build, spells
from ivdur.estimators.bounds.critical import Calibrated, Constant, default_rho
from ivdur.estimators.bounds.model import SurvivalModel
from ivdur.estimators.bounds.moments import Studentised
from ivdur.estimators.bounds.search import Search, best_fits, starting_points


@pytest.mark.parametrize(("seed", "kappa"), [(0, 30.0), (1, 2.6)])
def test_interval_agrees_with_a_brute_force_grid(seed, kappa):
    data = spells(1000, seed)
    x_unit = data.x.std(ddof=0)
    fit = ivdur.bounds(data, **KEYWORDS, intercept=False, kappa=kappa, level=0.9)
    rows, cells, moments = build(data, intercept=False)
    noise = moments.noise(cells.resample(rows, 100, 0))
    rho = default_rho(len(moments), 3)
    calibrated, plain = (Calibrated(moments, noise, 1, level=0.9, kappa=kappa, rho=r) for r in (rho, 0))

    def accepted(theta):
        at = moments.at(theta)
        # No draw exceeds 5 in these samples, which spares most points the linear programs.
        return at.t.max() < 5 and at.t.max() <= calibrated.value(theta, at)

    def first_accepted(betas):
        for beta in betas:
            for shape in np.arange(1.0, 2.2, 0.025):
                for variance in np.arange(0.1, 2.2, 0.05):
                    if accepted(np.array([shape, beta * x_unit, variance])):
                        return beta
        raise AssertionError("the grid has no accepted point")

    step, (row,) = 0.02, fit.estimates
    betas = np.arange(-1.2, 0.1, step)
    assert betas[0] < row.ci_low - step and row.ci_high + step < betas[-1]
    assert -1e-3 <= first_accepted(betas) - row.ci_low < 2 * step
    assert -1e-3 <= row.ci_high - first_accepted(betas[::-1]) < 2 * step
    for (_, end), limit in zip(fit.ends().iterrows(), (row.ci_low, row.ci_high), strict=True):
        theta = np.array([end["shape"], end["x"] * x_unit, end["variance"]])
        assert end["x"] == limit and accepted(theta)
        assert end.critical_value < plain.value(theta, moments.at(theta)) < 5


@pytest.mark.parametrize("knots", [None, (0.5, 1.0, 2.0)])
@pytest.mark.parametrize("sign", [-1, 1])
def test_fixed_critical_value_agrees_with_slsqp(knots, sign):
    _, cells, moments = build(spells(4000, 3), ("x", "z"), knots)
    model, starts = moments.model, starting_points(cells, moments.model, 4, 0)
    target, fits = model.effects[0], best_fits(moments, starts)
    search = Search(moments, Constant(2.5), target, sign, 1e-5)
    end = search.end(search.entry(fits), fits, starts)
    reference = minimize(
        lambda theta: -sign * theta[target],
        fits[0].theta,
        method="SLSQP",
        bounds=list(zip(model.lower, model.upper, strict=True)),
        constraints={"type": "ineq", "fun": lambda theta: 2.5 - moments.at(theta).t},
        options={"maxiter": 500, "ftol": 1e-10},
    )
    assert reference.success
    assert end.theta[target] == pytest.approx(reference.x[target], abs=1e-3)


class TwoIslands:
    """One inequality that holds in two discs of radius ½, around (0, 1) and (3, 1)."""

    limits = np.array([-9.0, 0.0]), np.array([9.0, 9.0])
    model = SurvivalModel(
        ("x", "variance"), False, np.empty((1, 0)), None, np.eye(2), *limits, np.zeros(2, bool), False
    )

    def at(self, theta):
        offset = min((theta - centre for centre in ([0, 1], [3, 1])), key=np.linalg.norm)
        return Studentised(np.array([4 * offset @ offset]), 8 * offset[:, None], None, None)


def test_further_starts_find_a_piece_that_is_not_connected():
    moments, near, far = TwoIslands(), np.array([0.2, 1.0]), np.array([2.0, 4.0])
    search, fits = Search(moments, Constant(1.0), 0, 1, 1e-5), best_fits(moments, [near])
    assert search.end(search.entry(fits), fits, []).theta[0] == pytest.approx(0.5, abs=1e-3)
    assert search.end(search.entry(fits), fits, [far]).theta[0] == pytest.approx(3.5, abs=1e-3)


def test_coverage_where_the_model_is_point_identified():
    """Without censoring every inequality binds, the least favourable case."""
    replications, covered = 500, 0
    for seed in range(replications):
        random = np.random.default_rng([7, seed])
        data = spells(2000, seed).assign(d=1)
        data["y"] = (np.divide(*random.exponential(size=(2, 2000))) * np.exp(-BETA * data.x)) ** (1 / 1.5)
        fit = ivdur.bounds(data, **KEYWORDS, intercept=False, level=0.9, starts=1, compare=False, seed=seed)
        covered += fit.estimates[0].ci_low <= BETA <= fit.estimates[0].ci_high
    assert 0.9 - 3 * np.sqrt(0.9 * 0.1 / replications) <= covered / replications < 0.99
