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
    fit = partial(getattr(ivdur, function), draw(*RIGHT_MODEL, design, np.random.default_rng(0)), **keywords)
    if fit().warnings:
        raise DisagreementError("the model is right, but a check fails, which takes further fits.")
    plain, checked, auto = median_seconds(
        partial(fit, check=False), fit, partial(fit, baseline="auto"), rounds=rounds
    )
    return [duration(plain), f"{checked / plain:.2f}×", duration(auto)]


def run(only: str) -> None:
    rows = {
        f"`{name}`, n = {n:,}": partial(cost, function, n, rounds)
        for name, function in _ESTIMATORS.items()
        for n, rounds in ((10_000, 9), (100_000, 3))
    }
    table("Checks and auto", ["Fit", "Without checks", "With checks", "With `auto` and checks"], rows, only)
