"""What the specification checks and `baseline="auto"` add to the time of a plain fit."""

from functools import partial
from typing import Any

import numpy as np

import ivdur
from benchmarks.report import DisagreementError, Row, duration, median_seconds, table
from replication.robustness.design import RIGHT_MODEL, draw

_ESTIMATORS = {"mph": "mph", "2slr": "two_stage_rank", "wof": "wof"}


def cost(function: str, n: int, rounds: int) -> Row:
    design = {"n": n, "effect": 0.5, "beta": 0.7, "censor_time": 1.4}
    keywords: dict[str, Any] = {
        "duration": "duration",
        "treatment": "treated",
        "covariates": ["x"],
        "censor_time": 1.4,
    }
    keywords |= {} if function == "mph" else {"instrument": "offered"}
    fit, misfit = (
        partial(getattr(ivdur, function), draw(*model, design, np.random.default_rng(0)), **keywords)
        for model in (RIGHT_MODEL, ("Weibull, shape 0.6", "Gamma"))
    )
    if fit().warnings or misfit().checks()["passed"].all():
        raise DisagreementError("the checks should pass the right model and fail the wrong one.")
    plain, checked, unchecked_misfit, failed, auto = median_seconds(
        partial(fit, check=False),
        fit,
        partial(misfit, check=False),
        misfit,
        partial(fit, baseline="auto"),
        rounds=rounds,
    )
    return [duration(plain), f"{checked / plain:.2f}×", f"{failed / unchecked_misfit:.1f}×", duration(auto)]


def run(only: str) -> None:
    rows = {
        f"`{name}`, n = {n:,}": partial(cost, function, n, rounds)
        for name, function in _ESTIMATORS.items()
        for n, rounds in ((10_000, 9), (100_000, 3))
    }
    table(
        "Checks and auto", ["Fit", "Without checks", "Checks pass", "Checks fail", "With `auto`"], rows, only
    )
