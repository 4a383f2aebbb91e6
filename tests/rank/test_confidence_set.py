import numpy as np
import pandas as pd
import pytest

import ivdur
import oracles
from ivdur.inference.estimates import critical_value
from ivdur.inference.inversion import ConfidenceSet, Inversion, Probe
from rank.test_rpsftm import TRIAL, trial

CRITICAL = critical_value(0.95)
SHIVA = {
    "duration": "time",
    "event": "event",
    "instrument": "arm",
    "exposure": "rx",
    "censor_time": "censor_time",
}
OFFER = {"duration": "t", "treatment": "d", "instrument": "r", "censor_time": 20}
RANGES = [(-1, 1), (-3, 3), (0.013, 0.2), (-9, 7)]


def outside(effects, pieces):
    return effects[
        ~np.any([(low - 1e-7 <= effects) & (effects <= high + 1e-7) for low, high in pieces], axis=0)
    ]


def left_out(pieces, margin):
    """Points outside the set: every 1e-4 up to `margin` beyond its ends, and every 0.01 from -3 to 3."""
    low, high = np.clip([pieces[0][0] - margin, pieces[-1][1] + margin], -3, 3)
    fine = np.arange(round(low * 1e4), round(high * 1e4)) / 1e4
    return outside(np.append(fine, np.arange(-300, 301) / 100), pieces)


def invert(z, estimate, exits=lambda at: 100.0):
    return Inversion(lambda at: Probe(z(at), exits(at), 5.0), 2.0, tie=1.0).around(estimate)


def test_shiva_holds_every_accepted_value_whatever_the_range(real_data):
    shiva = pd.read_csv(real_data("shiva.csv"))
    fit, *others = (ivdur.rpsftm(shiva, search_range=ends, **SHIVA) for ends in RANGES)
    assert all(np.allclose(other.confidence_set, fit.confidence_set, atol=1e-9) for other in others)
    assert (fit.test(left_out(fit.confidence_set, 1.0))["z"].abs() > CRITICAL).all()
    assert fit.estimates[0].ci_high == pytest.approx(2.19495, abs=5e-5)
    assert len(fit.confidence_set) > 2 and "narrow gaps" in fit.summary()
    assert not any("pieces" in warning for warning in fit.warnings)


def small_trials(seed):
    offer = oracles.experiment(seed, n=120, always_takers=0.1)
    return [
        (trial(seed, n=80), TRIAL),
        (trial(seed, n=150).assign(s=lambda rows: rows.index // 10), TRIAL | {"strata": "s"}),
        (offer, OFFER),
        (offer.assign(t=offer["t"] // 1), OFFER | {"grouped": "midpoint"}),
    ]


def test_small_trials_hold_every_accepted_value_whatever_the_range():
    in_pieces = 0
    for data, keywords in (case for seed in range(3) for case in small_trials(seed)):
        fit, *others = (ivdur.rpsftm(data, search_range=ends, **keywords) for ends in RANGES[:3])
        assert all(np.allclose(other.confidence_set, fit.confidence_set, atol=1e-9) for other in others)
        assert (fit.test(left_out(fit.confidence_set, 0.25))["z"].abs() > CRITICAL).all()
        in_pieces += len(fit.confidence_set) > 1
    assert in_pieces > 2


def test_ivlr_holds_every_value_that_its_score_test_accepts():
    def accepts(effect):
        return fit.score_test({"treatment": effect}).p_value >= 0.05

    fit = ivdur.ivlr(oracles.experiment(11, n=60, always_takers=0.1), interval="inverted", **OFFER)
    sliver, main = pieces = fit.confidence_sets["treatment"]
    assert accepts(np.mean(sliver)) and sliver[1] < main[0] - 0.5
    near_ends = np.round(np.ravel(pieces)[:, None] + np.arange(-100, 100) / 1e4, 4)
    assert not any(map(accepts, outside(np.append(near_ends, np.arange(-300, 301) / 100), pieces)))


def test_an_interval_that_recensoring_empties_does_not_make_ivlrs_set_unbounded():
    data = oracles.experiment(4, n=2000, always_takers=0.2)
    fit = ivdur.ivlr(data, interval="inverted", covariates="x", knots=[8], effect_knots=[8], **OFFER)
    assert np.isfinite(fit.tidy()[["ci_low", "ci_high"]]).all(axis=None)


def test_every_piece_is_found_and_an_open_end_is_infinite():
    found = invert(lambda at: 4 * np.cos(at), np.pi / 2)
    roots = np.pi * (np.arange(-3, 3) + 0.5)
    assert np.array(found.pieces) == pytest.approx(roots[:, None] + [-np.pi / 6, np.pi / 6], abs=1e-6)
    assert invert(lambda at: min(3.3 - at, 1.0), 3.3).pieces == ((-np.inf, pytest.approx(5.3)),)


def test_a_jump_across_the_band_leaves_the_estimate():
    assert np.ravel(invert(lambda at: 5.0 if at < 0.12345 else -5.0, 0.12345).pieces) == pytest.approx(
        0.12345, abs=1e-6
    )


def test_the_far_region_is_left_out_unless_the_set_reaches_it():
    def z(at):
        return -10 * at if abs(at) < 3 else 0.0

    def dwindling(by):
        return lambda at: 1000 * 0.1 ** abs(at / by)

    early = invert(z, 0.0, dwindling(by=2))
    assert np.ravel(early.pieces) == pytest.approx([-0.2, 0.2]) and early.searched == pytest.approx((-2, 2))
    assert np.ravel(invert(z, 0.0, dwindling(by=4)).pieces) == pytest.approx(
        [-np.inf, -3, -0.2, 0.2, 3, np.inf], abs=1e-6
    )


def test_a_test_that_fades_with_its_last_exits_leaves_the_interval_finite():
    fit = ivdur.rpsftm(trial(2).eval("rx = 0.1 + 0.8 * rx"), **TRIAL)
    assert (fit.test(np.arange(4, 10))["z"].abs() < CRITICAL).any()
    assert np.abs(fit.confidence_set).max() < 2 and not fit.warnings


def test_slivers_are_summarised_and_only_a_wide_gap_is_a_warning():
    slivers = ConfidenceSet(((0.0, 1.0), (1.01, 1.02), (1.05, 1.06)), (-10, 10))
    assert slivers.describe() == "[0.0000, 1.0600], but for 2 narrow gaps" and not slivers.warnings()
    (warning,) = ConfidenceSet((*slivers.pieces, (3.0, 4.0)), (-10, 10)).warnings()
    assert "in pieces: [0.0000, 1.0600] and [3.0000, 4.0000], but for 2" in warning


def test_a_large_sample_needs_few_evaluations():
    function = ivdur.rpsftm(oracles.experiment(0, n=20_000), **OFFER)._function
    assert len(function._memory.values) < 300
