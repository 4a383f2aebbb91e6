"""The same sampling weights at two scales, and what it means for two fits to agree."""

import numpy as np
import pytest


def fits_at_two_scales(estimator, data, scale, **keywords):
    weights, person = np.random.default_rng(len(data)).lognormal(0, 0.6, len(data)), np.arange(len(data))
    return [
        estimator(data.assign(w=weights * by, person=person), weights="w", cluster="person", **keywords)
        for by in (1, scale)
    ]


def assert_same_fit(fit, other):
    for frames in ((fit.tidy(), other.tidy()), (fit.draws(), other.draws())):
        np.testing.assert_allclose(*(frame.select_dtypes("number") for frame in frames), atol=1e-6)
    assert fit.warnings == other.warnings
    assert fit.facts == other.facts


def assert_same_tests(fit, other):
    for member in ("confidence_set", "roots", "search_range", "jump", "instrument_f"):
        np.testing.assert_allclose(getattr(fit, member), getattr(other, member), atol=1e-6)
    assert other.test([-0.5, 0.3]).to_numpy() == pytest.approx(fit.test([-0.5, 0.3]).to_numpy())
