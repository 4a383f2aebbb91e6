import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from late import slow_late
from late.samples import TRUTH, fit, people, values

seeds = st.integers(0, 10_000)


def assert_same(first, second):
    pd.testing.assert_series_equal(first, second, rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("decomposition", ["population", "subgroup"])
def test_every_term_matches_the_papers_formulas(decomposition):
    data = people()
    direct = slow_late.estimates(
        *data[["y", "d", "z"]].to_numpy().T, data[["x1", "x2"]].to_numpy(), decomposition
    )
    assert values(data, decomposition=decomposition).to_dict() == pytest.approx(direct, abs=1e-7)


def test_without_covariates_it_is_the_wald_estimator():
    data = people()
    gap = data.groupby("z")[["y", "d"]].mean().diff().iloc[1]
    found = values(data, covariates=None)
    assert found["complier_share"] == pytest.approx(gap.d)
    assert found[["complier_effect", "treated_complier_effect"]].tolist() == pytest.approx(
        [gap.y / gap.d] * 2
    )
    assert found["always_taker_y1"] == pytest.approx(data.query("z == 0 and d == 1").y.mean())
    assert found["never_taker_y0"] == pytest.approx(data.query("z == 1 and d == 0").y.mean())


@pytest.fixture(scope="module")
def small_fits():
    """Nine draws make an 80% interval."""
    return [fit(people(400, seed), bootstrap=9, level=0.8, seed=seed).estimates for seed in range(500)]


@pytest.mark.parametrize("term", TRUTH)
def test_intervals_have_nominal_coverage(small_fits, term):
    covered = [
        row.ci_low <= TRUTH[term] <= row.ci_high for rows in small_fits for row in rows if row.term == term
    ]
    assert abs(np.mean(covered) - 0.8) < 3 * np.sqrt(0.8 * 0.2 / 500)


def test_the_smoothing_bias_vanishes_faster_than_the_sampling_error(small_fits):
    """Cross-validation does not undersmooth, so there is a bias. 2SLS, right in this design, reveals it."""

    def two_stage(data):
        instruments = np.column_stack([data.z, data.x1, data.x2, np.ones(len(data))])
        regressors = np.column_stack([data.d, instruments[:, 1:]])
        return np.linalg.solve(instruments.T @ regressors, instruments.T @ data.y.to_numpy())[0]

    effects = [rows[0].estimate for rows in small_fits]
    small = np.mean(effects) - np.mean([two_stage(people(400, seed)) for seed in range(500)])
    samples = (people(2000, seed) for seed in range(500))
    large = np.mean([fit(data).estimates[0].estimate - two_stage(data) for data in samples])
    assert abs(small) < np.std(effects) / 5
    assert abs(large) < abs(small) / np.sqrt(2000 / 400)


def test_recovers_the_truth_where_the_wald_estimator_is_biased():
    data = people(50_000)
    rows = fit(data, bootstrap=19).tidy().set_index("term").loc[list(TRUTH)]
    assert ((rows.estimate - pd.Series(TRUTH)).abs() < 3 * rows.std_error).all()
    assert values(data, covariates=None)["complier_effect"] > TRUTH["complier_effect"] + 0.4


def test_markets_are_weighted_by_the_number_of_each_type():
    data = people(900)
    parts = pd.DataFrame({name: values(rows) for name, rows in data.groupby("market")})
    result = fit(data, market="market")
    found = result.tidy().set_index("term")["estimate"]
    for kind in ("complier", "always_taker", "never_taker"):
        number = parts.loc[f"{kind}_share"] * data.market.value_counts()
        assert found[f"{kind}_share"] == pytest.approx(number.sum() / len(data))
        for term in (f"{kind}_effect", f"{kind}_y0", f"{kind}_y1"):
            assert found[term] == pytest.approx(parts.loc[term] @ number / number.sum())
    by_market = result.market_estimates().pivot(index="term", columns="market", values="estimate")
    np.testing.assert_allclose(by_market.loc[parts.index], parts)


def test_several_outcomes_equal_separate_fits():
    data = people().assign(high=lambda rows: np.where(rows.y > 5.5, "yes", "no"))
    both = values(data, outcome="y, high")
    for name in ("y", "high"):
        alone = values(data, outcome=name).iloc[:-3]
        np.testing.assert_allclose(both[alone.index + f"[{name}]"], alone, atol=1e-9)
    assert both["complier_effect[high]"] == pytest.approx(-values(data, outcome="high=no")["complier_effect"])


def test_an_instrument_with_more_values_is_used_at_each_markets_ends():
    data = people(900)
    middle = np.arange(900) % 5 == 0
    quota = np.where(middle, 0.5, data.z) + 0.7 * (data.market == "north")
    result = fit(data.assign(z=quota), market="market")
    pd.testing.assert_frame_equal(result.tidy(), fit(data[~middle], market="market").tidy())
    assert result.n == 720
    assert "180 rows between them are left out" in result.warnings[0]
    assert result.markets()["instrument_high"].tolist() == [1.7, 1]


def test_an_ordered_categorical_instrument_is_used_at_its_ends():
    data = people()
    codes = np.where(np.arange(400) % 5 == 0, 1, 2 * data.z)
    ordered = pd.Categorical.from_codes(codes, ["low", "middle", "high"], ordered=True)
    assert_same(values(data.assign(z=ordered)), values(data[codes != 1]))


@given(seeds)
def test_row_order_and_market_labels_change_nothing(seed):
    data = people(300, seed)
    shuffled = data.sample(frac=1, random_state=seed).replace({"market": {"north": "z", "south": "a"}})
    first, second = (fit(rows, market="market", bootstrap=2).tidy() for rows in (data, shuffled))
    pd.testing.assert_frame_equal(first, second, rtol=1e-6, atol=1e-7)


@given(seeds, st.floats(1e-4, 1e6), st.floats(-1e3, 1e3))
def test_the_outcomes_unit_and_origin_carry_through(seed, scale, shift):
    data = people(300, seed)
    moved = values(data.assign(y=scale * (data.y + shift), x1=data.x1 * 1e4 - 7))
    moved[~moved.index.str.endswith("share")] /= scale
    moved[moved.index.str.endswith(("y0", "y1"))] -= shift
    assert_same(moved, values(data))


@given(seeds)
def test_swapping_the_labels_swaps_the_types(seed):
    data = people(300, seed)
    found, swapped = values(data), values(data, treatment="d=0", instrument="z=0")
    assert swapped["complier_y0"] == pytest.approx(found["complier_y1"])
    assert swapped["always_taker_effect"] == pytest.approx(-found["never_taker_effect"])
    assert swapped["never_taker_share"] == pytest.approx(found["always_taker_share"])
    assert found.iloc[-3:].sum() == pytest.approx(1)


@given(seeds)
def test_whole_weights_count_people(seed):
    data = people(200, seed).assign(count=np.arange(200) % 4)
    keywords = {"support": (-20, 20), "market": "market"}
    copies = data.loc[data.index.repeat(data["count"])]
    assert_same(values(data, weights="count", **keywords), values(copies, **keywords))


def test_sampling_weights_have_no_scale():
    data = people().assign(w=np.linspace(0.5, 2, 400))
    assert_same(values(data, weights="w"), values(data.assign(w=data.w * 1234.5), weights="w"))
    assert_same(values(data.assign(w=0.3), weights="w"), values(data))


@given(seeds, st.sampled_from([1e-4, 1 / 3, 100, 1e5]))
def test_the_scale_of_weights_with_clusters_changes_no_estimate_or_error(seed, scale):
    data = people(200, seed).assign(w=np.arange(200) % 4, household=np.arange(200) // 2)
    first, second = (
        fit(data.assign(w=data.w * factor), weights="w", cluster="household", bootstrap=3).tidy()
        for factor in (1, scale)
    )
    pd.testing.assert_frame_equal(first, second, rtol=1e-6, atol=1e-7)


def test_draws_depend_on_the_seed_alone():
    data = people()
    whole = fit(data, bootstrap=8, seed=4).draws()
    batches = [fit(data, bootstrap=part, seed=4, cores=2).draws() for part in (range(3), range(3, 8))]
    pd.testing.assert_frame_equal(pd.concat(batches), whole, check_exact=True)
    assert not whole.equals(fit(data, bootstrap=8, seed=5).draws())


def test_a_person_in_two_markets_is_drawn_once():
    data = people().assign(person=np.arange(400))
    twice = pd.concat([data.assign(market="a"), data.assign(market="b")])
    doubled, single = (
        fit(rows, market="market", cluster="person", bootstrap=5) for rows in (twice, twice[:400])
    )
    pd.testing.assert_frame_equal(doubled.tidy(), single.tidy())


def test_tests_agree_with_the_draws_and_their_intervals():
    data = people(1500)
    data["y"] += 3 * ((data.d == 1) & (data.z == 0))  # as if always-takers gained more than compliers
    result = fit(data, bootstrap=99, level=0.9)
    tests, draws = result.tests().set_index(["group", "against"]), result.draws()
    assert tests.loc[("complier", "always_taker"), "p_value"] == 0.02
    gap = np.sort(draws.complier_effect - draws.never_taker_effect)
    assert tests.loc[("complier", "never_taker"), ["ci_low", "ci_high"]].tolist() == pytest.approx(
        gap[[4, 94]]
    )
    equal = fit(people(1500), bootstrap=99, level=0.9).tests()
    for table in (tests, equal):
        assert ((table.p_value <= 0.1) == (table.ci_low * table.ci_high > 0)).all()
    assert (equal.p_value > 0.1).any()


def test_a_wald_interval_uses_the_bootstraps_error():
    result = fit(people(), bootstrap=10, interval="wald")
    row = result.tidy().iloc[0]
    assert row.ci_high - row.estimate == pytest.approx(1.959964 * result.draws().complier_effect.std())


def test_the_default_is_499_percentile_draws():
    result = fit(people(100), covariates=None, bootstrap=None)
    assert (result.interval, len(result.draws())) == ("bootstrap", 499)


def test_the_output_marks_what_needs_selection_on_observables():
    result = fit(people())
    marked = {line.split()[0] for line in result.summary().splitlines() if line.split()[1:2] == ["*"]}
    assert marked - {"Marked"} == set(result.need_selection)
    assert {"always_taker_y0", "never_taker_y1", "never_taker_effect"} < marked
    assert not {"always_taker_y1", "never_taker_y0", "complier_effect"} & marked


def test_tables_are_copies_under_the_datas_index():
    data = people().set_axis(range(1000, 1400))
    result = fit(data, market="market")
    scores = result.scores()
    north = data.query("market == 'north'")
    expected = slow_late.probit(north[["x1", "x2"]].to_numpy(), north.z.to_numpy())
    np.testing.assert_allclose(scores.loc[north.index, "instrument_score"], expected, atol=1e-9)
    scores["market"] = "changed"
    assert result.scores().market.equals(data.market)
    assert len(result.bandwidths()) == 2 * (6 + 2)


def test_the_plot_shows_overlap_and_keeps_names_as_text(tmp_path):
    figure = fit(people().rename(columns={"y": "$a_$"}), outcome="$a_$", trim=0.25, bootstrap=3).plot()
    figure.savefig(tmp_path / "late.png")
    titles = [axes.get_title() for axes in figure.axes]
    assert titles == ["Overlap by instrument", "Overlap by treatment", r"Effect on \$a_\$"]
