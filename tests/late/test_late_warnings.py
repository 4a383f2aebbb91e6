"""Awkward data: what is dropped, capped, not identified or refused, and what the user is told."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import ivdur
from late.samples import fit, people, values


def warning(result, words):
    (found,) = [text for text in result.warnings if words in text]
    return found


def test_ordinary_data_give_no_warning():
    assert fit(people(1000), bootstrap=10).warnings == ()


def test_without_always_takers_their_outcomes_are_not_identified():
    data = people().assign(d=lambda rows: rows.d * rows.z)
    result = fit(data, bootstrap=5)
    table = result.tidy().set_index("term")
    absent = ["always_taker_effect", "always_taker_y1", "always_taker_y0"]
    assert table.loc[absent].isna().all(axis=None) and table.drop(absent).notna().all(axis=None)
    assert table.loc["always_taker_share", "estimate"] == 0
    assert "always-takers are not identified" in warning(result, "nobody is treated")
    assert result.tests().p_value.isna().sum() == 3
    assert result.to_dict()["estimates"][6]["estimate"] is None
    assert "not identified" in result.summary().split("always_taker_y1")[1].splitlines()[0]


def test_full_compliance_is_matching():
    found = values(people().assign(d=lambda rows: rows.z))
    assert found.iloc[-3:].tolist() == pytest.approx([1, 0, 0])
    assert found["complier_effect"] == pytest.approx(found["population_effect"])
    assert found[["always_taker_effect", "never_taker_effect"]].isna().all()


def test_a_type_absent_from_one_market_is_averaged_over_the_others():
    data = people(900)
    data.loc[(data.market == "south") & (data.z == 1), "d"] = 1
    result = fit(data, market="market")
    assert "never-takers are not identified in market 'south'" in warning(result, "everybody is treated")
    north = values(data.query("market == 'north'"))
    assert values(data, market="market")["never_taker_effect"] == pytest.approx(north["never_taker_effect"])


@pytest.mark.parametrize(("column", "words"), [("z", "300 rows are left out"), ("d", "does not vary")])
def test_a_market_without_variation_is_named(column, words):
    data = people(900)
    data.loc[data.market == "south", column] = 0
    assert "market 'south'" in warning(fit(data, market="market"), words)
    north = values(data.query("market == 'north'"))
    np.testing.assert_allclose(values(data, market="market").iloc[:-3], north.iloc[:-3])


def test_an_instrument_that_moves_nobody_identifies_no_compliers():
    data = pd.DataFrame({"z": [0, 0, 1, 1] * 9, "d": [0, 1] * 18, "y": np.arange(36.0)})
    assert np.isnan(values(data, covariates=None)["complier_effect"])
    assert "does not move" in warning(fit(data, covariates=None), "compliers are not identified")


def test_draws_without_a_type_or_a_market_are_counted():
    data = people().assign(d=lambda rows: rows.d * rows.z)
    data.loc[data.z.idxmin(), "d"] = 1
    tiny = pd.DataFrame({"z": [0, 0, 1, 1], "d": [0, 0, 1, 1], "y": [4.0, 5, 6, 7], "market": "tiny"})
    result = fit(pd.concat([data, tiny]), covariates=None, market="market", bootstrap=40)
    missing = result.draws().always_taker_effect.isna().sum()
    assert warning(result, "hold no always-takers").startswith(f"{missing} of 40")
    assert "only 1 can be told" in warning(result, "always-takers are weak")
    assert "of 40 bootstrap draws" in warning(result, "left out of that draw")


def test_a_reversed_or_weak_instrument_is_reported():
    data = people()
    assert "instrument='COLUMN=0'" in warning(fit(data, instrument="z=0"), "negative")
    assert "standard error" in warning(fit(data.assign(z=np.arange(400) % 2), bootstrap=20), "is weak")
    data.loc[data.market == "south", "z"] = 1 - data.z
    assert "market 'south'" in warning(fit(data, market="market"), "negative")


def test_dropped_regressors_are_named_with_their_reason():
    data = people().assign(one=1, twice=lambda r: 2 * r.x1, tell=lambda r: r.z * (r.index < 30))
    result = fit(data, covariates="x1,x2,one,twice,tell")
    assert result.dropped().drop(columns="market").to_numpy().tolist() == [
        ["one", "both", "constant"],
        ["twice", "both", "collinear"],
        ["tell", "instrument", "diverging"],
    ]
    assert "'twice'" in warning(result, "collinear")
    assert "common support fails" in warning(result, "diverging: 'tell'")
    assert result.tidy().estimate[0] == pytest.approx(values(data)["complier_effect"])


def test_poor_overlap_is_reported_and_can_be_trimmed():
    data = people(2000)
    data["z"] = 1 * (np.random.default_rng(1).random(2000) < ndtr(2.5 * data.x1))
    assert "`trim=0.05`" in warning(fit(data), "other value of the instrument")
    trimmed = fit(data, trim=0.05)
    inside = trimmed.scores().instrument_score.between(0.05, 0.95)
    assert trimmed.n == inside.sum() == (~trimmed.scores().trimmed).sum() < 1200
    assert f"{(~inside).sum():,} of 2,000 rows" in warning(trimmed, "Trimmed")
    assert not any("other value of the instrument" in text for text in trimmed.warnings)
    with pytest.raises(ivdur.EstimationError, match="Lower `trim=`"):
        fit(data, trim=0.499999)


def cells(market, rows):
    """A binary outcome from (z, d, y, count)."""
    return pd.DataFrame(rows, columns=["z", "d", "y", "count"]).assign(market=market)


# Compliers are a fifth of the people. Their treated outcome is (40 - 10) / 20 or (18 - 10) / 20.
UNTREATED = [(0, 0, 1, 35), (0, 0, 0, 35), (1, 0, 1, 25), (1, 0, 0, 25), (0, 1, 1, 10), (0, 1, 0, 20)]
BEYOND = cells("beyond", [*UNTREATED, (1, 1, 1, 40), (1, 1, 0, 10)])
WITHIN = cells("within", [*UNTREATED, (1, 1, 1, 18), (1, 1, 0, 32)])


def test_a_mean_is_capped_to_the_support_and_the_effect_follows():
    keywords = {"covariates": None, "weights": "count"}
    capped = values(BEYOND, **keywords)
    assert capped[["complier_y1", "complier_y0", "complier_effect"]].tolist() == pytest.approx([1, 0.5, 0.5])
    assert "complier_y1" in warning(fit(BEYOND, **keywords), "Capped")
    for open_ended in ({"cap": "none"}, {"support": (0, None)}, {"support": {"y": (-np.inf, np.inf)}}):
        assert values(BEYOND, **keywords, **open_ended)["complier_y1"] == pytest.approx(1.5)


@pytest.mark.parametrize(("cap", "expected"), [("market", (1 + 0.4) / 2), ("total", (1.5 + 0.4) / 2)])
def test_capping_is_by_market_or_of_the_total(cap, expected):
    result = fit(pd.concat([BEYOND, WITHIN]), covariates=None, weights="count", market="market", cap=cap)
    assert result.tidy().estimate[1] == pytest.approx(expected)
    assert any("Capped" in text for text in result.warnings) == (cap == "market")
    assert result.market_estimates().uncapped[1] == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("change", "keywords", "message"),
    [
        ({}, {"outcome": "yy"}, "Did you mean 'y'"),
        ({}, {"outcome": []}, "takes the name of a column"),
        ({}, {"outcome": "y,y"}, "twice"),
        ({}, {"covariates": "x1,z"}, "'z' is the instrument"),
        ({}, {"cap": "totl"}, "Did you mean 'total'"),
        ({}, {"decomposition": 10}, "cannot be 10"),
        ({}, {"interval": "inverted"}, "cannot be 'inverted'"),
        ({}, {"trim": 0.5}, "below 0.5"),
        ({}, {"bootstrap": 1}, "one draw"),
        ({}, {"support": (1, 0)}, "a lower and a higher limit"),
        ({}, {"support": {"x1": (0, 1)}}, "no outcome"),
        ({}, {"support": (0, 1)}, r"'y' lies outside its support \[0, 1\] in row 0"),
        ({}, {"market": "z"}, "no market has them"),
        ({"z": 1}, {}, "must vary"),
        ({"z": lambda rows: rows.x1**3}, {}, "if it is continuous"),
        ({"z": lambda rows: rows.z + 1}, {}, "instrument='z=2'"),
        ({"z": lambda rows: rows.z.astype(str).mask(rows.index == 7, "n/a")}, {}, "a third is in row 7"),
        ({"d": 0}, {}, "nobody is treated"),
        ({"y": lambda rows: rows.y.mask(rows.index == 3)}, {}, "first in row 3"),
        ({"y": lambda rows: rows.y.astype(str).mask(rows.index == 5, "?")}, {}, "has text in row 5"),
    ],
)
def test_bad_input_is_refused_with_its_cause(change, keywords, message):
    with pytest.raises(ivdur.IvdurError, match=message):
        fit(people(60).assign(**change), **keywords)


def test_missing_values_are_dropped_only_on_request():
    data = people().assign(x2=lambda rows: rows.x2.mask(rows.index < 10))
    result = fit(data, drop_missing=True)
    assert result.n == 390 and "Dropped 10 of 400" in result.warnings[0]
    pd.testing.assert_frame_equal(result.tidy(), fit(data[10:]).tidy())


def test_draws_that_lose_a_market_are_counted_alike_on_any_number_of_cores():
    # Whole clusters are drawn, and one cluster holds all of a market's offered people.
    data = people().assign(
        unit=lambda d: np.where((d["market"] == "south") & (d["z"] == 1), -1, d.index // 4)
    )
    one, two = (fit(data, market="market", cluster="unit", bootstrap=120, cores=cores) for cores in (1, 2))
    assert warning(one, "a market had only one value") == warning(two, "a market had only one value")
    assert one.draws().equals(two.draws()) and list(one.draws()) == list(one.tidy()["term"])
