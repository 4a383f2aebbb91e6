"""The short cuts for large samples give what the exact route gives. Small samples are made to take them here."""

from dataclasses import replace

import numpy as np
import pytest

import ivdur
from ivdur import arrays
from ivdur.data import spells
from ivdur.hazard import model
from ivdur.rank import estimating, ordering, sweep, tally

ROLES = {"duration": "weeks", "treatment": "treated", "instrument": "offered", "censor_time": 52}
WEEKLY = {"grouped": "spread", "covariates": ["age", "female", "x"], "knots": [4, 13, 26]}


def register(n=8000, whole=True):
    people, random = ivdur.simulate(n=n, seed=3), np.random.default_rng(3)
    return people.assign(
        weeks=np.floor(people["weeks"]) if whole else people["weeks"],
        x=random.standard_normal(n),
        site=random.integers(3, size=n),
        w=random.uniform(0.5, 2, n),
        firm=random.integers(n // 4, size=n),
        switch=np.where(people["treated"] & (people["weeks"] > 13), 12, np.nan),
    )


@pytest.fixture
def both_ways(monkeypatch):
    """Call once without any short cut, and once with all. Also returns how many tallies the second made."""

    def call(work):
        with monkeypatch.context() as patch:
            for module in (spells, model):
                patch.setattr(module, "find_patterns", lambda columns: None)
            exact = work()
        made, tallied = [], tally.Tally.of
        monkeypatch.setattr(tally.Tally, "of", lambda *given: made.append(1) or tallied(*given))
        for module, name, value in [
            (estimating, "LARGE_SAMPLE", 1000),
            (estimating, "_ROWS_PER_STRATUM", 500),
            (arrays, "BLOCK_ROWS", 1500),
            (model, "BLOCK_ROWS", 1500),
            (ordering, "CACHED_ROWS", 1000),
            (sweep, "CACHED_ROWS", 1000),
        ]:
            monkeypatch.setattr(module, name, value)
        return exact, work(), len(made)

    return call


@pytest.mark.parametrize(
    "more", [{}, {"window": 11, "strata": "site"}, {"weights": "w", "cluster": "firm", "recensor": "none"}]
)
def test_a_tally_gives_z_to_a_thousandth(more, both_ways):
    function = ivdur.two_stage_rank(register(), **ROLES, **WEEKLY, **more, check=False)._function

    def tests():
        fresh = replace(function, spells=replace(function.spells))
        return [fresh.probe(effect) for effect in (-1.0, -0.2, 0.0, 0.3, 0.35, 1.0)]

    exact, quick, tallies = both_ways(tests)
    assert tallies == 6
    np.testing.assert_allclose(np.array(quick)[:, 0], np.array(exact)[:, 0], atol=1e-3)
    np.testing.assert_allclose(np.array(quick)[:, 1:], np.array(exact)[:, 1:], rtol=1e-4)


@pytest.mark.parametrize(
    ("whole", "more"),
    [
        (True, {}),
        (True, {"window": 11, "strata": "site", "weights": "w", "cluster": "firm"}),
        (True, {"grouped": "midpoint", "heterogeneity": "gamma"}),
        (True, {"effect_knots": [8]}),
        (True, {"switch_time": "switch"}),
        (False, {"grouped": None, "baseline": "spline", "knots": None}),
    ],
)
def test_the_two_stages_agree_with_the_exact_route(whole, more, both_ways):
    data = register(whole=whole)
    exact, quick, tallies = both_ways(lambda: ivdur.two_stage_rank(data, **ROLES, **WEEKLY | more))
    assert tallies > 10
    ours, theirs = quick.tidy(), exact.tidy()
    # The equations of several effects are solved only to a fiftieth of a standard error.
    assert (abs(ours["estimate"] - theirs["estimate"]) < 2e-3 * theirs["std_error"]).all()
    np.testing.assert_allclose(ours["std_error"], theirs["std_error"], rtol=3e-3)
    np.testing.assert_allclose(quick.first_stage.log_likelihood, exact.first_stage.log_likelihood, rtol=1e-12)
    np.testing.assert_allclose(quick.checks()["statistic"][:3], exact.checks()["statistic"][:3], rtol=1e-6)
    assert quick.checks()["statistic"][3] == pytest.approx(exact.checks()["statistic"][3], rel=0.02, abs=0.05)
    assert len(quick.warnings) == len(exact.warnings)


@pytest.mark.parametrize(
    "keywords",
    [
        {"grouped": "spread", "strata": "site"},
        {"grouped": "midpoint", "weights": "w", "cluster": "firm"},
        {"window": 11},
    ],
)
def test_collapsing_repeated_spells_changes_nothing(keywords, both_ways):
    data = register()
    exact, quick, tallies = both_ways(lambda: ivdur.rpsftm(data, **ROLES, **keywords, bootstrap=2))
    assert len(quick._function._collapsed.spells) < 600 and not tallies
    np.testing.assert_allclose(
        quick.tidy().iloc[0, 1:].to_numpy(float), exact.tidy().iloc[0, 1:].to_numpy(float), atol=1e-7
    )
    np.testing.assert_allclose(quick.draws(), exact.draws(), atol=1e-7)
    assert quick.warnings == exact.warnings


def test_sorting_by_ranges_changes_nothing(both_ways):
    data = register(3000, whole=False)
    exact, quick, _ = both_ways(lambda: ivdur.rpsftm(data, **ROLES, strata="site"))
    assert quick.tidy().equals(exact.tidy()) and quick.hazard_ratio().equals(exact.hazard_ratio())


def test_durations_that_hardly_vary_are_not_tallied(both_ways):
    data = register().eval("weeks = weeks + 10000\nk = 1 + 0.001 * x")
    keywords = ROLES | {"censor_time": 10052, "grouped": "spread", "effect_modifier": "k"}
    function = ivdur.rpsftm(data, **keywords, search_range=[-0.01, 0.01])._function
    exact, quick, tallies = both_ways(lambda: replace(function).z(0.001))
    assert tallies == 1 and quick == exact


def test_the_last_piece_is_held_in_every_block_if_the_whole_sample_needs_it(both_ways):
    data = register().eval("weeks = weeks.clip(0, 20)").sort_values("weeks")
    keywords = {"duration": "weeks", "covariates": "x", "knots": "each", "grouped": "spread"}
    exact, quick, _ = both_ways(lambda: ivdur.mph(data, **keywords, variance="sandwich"))
    assert any("Everybody who reaches period 20" in warning for warning in quick.warnings)
    np.testing.assert_allclose(quick.covariance(), exact.covariance(), atol=1e-10)
    np.testing.assert_allclose(quick.tidy()["estimate"], exact.tidy()["estimate"], atol=1e-9)
