"""Fit each estimator to each bonus arm and the controls."""

from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any

import pandas as pd

import ivdur
from replication.illinois.terms import BONUS_WINDOW, BONUSES, CENSOR_TIME, COVARIATES, against_control


def estimates(sample: pd.DataFrame, ivlr_knots: Sequence[float]) -> pd.DataFrame:
    instrumented: dict[str, Any] = {"treatment": "agreed", "instrument": "offered"}
    fitters: dict[str, Any] = {
        "ML, as treated": partial(ivdur.mph, treatment="agreed", knots="each"),
        "ITT, as assigned": partial(ivdur.mph, treatment="offered", knots="each"),
        "2SLR": partial(ivdur.two_stage_rank, knots="each", **instrumented),
        "IVLR": partial(ivdur.ivlr, knots=ivlr_knots, **instrumented),
        "Weighted IV": partial(ivdur.wof, knots="each", **instrumented),
    }
    rows = []
    for bonus, window, (method, fitter) in product(BONUSES, (None, BONUS_WINDOW), fitters.items()):
        fit = fitter(
            against_control(sample, bonus),
            duration="weeks",
            censor_time=CENSOR_TIME,
            covariates=COVARIATES,
            grouped="midpoint",
            window=window,
        )
        effect = fit.tidy().set_index("term").loc["treatment"].to_dict()
        labels = {"bonus": bonus, "acts": "whole spell" if window is None else f"first {window} weeks"}
        said = {
            "warnings": "\n".join(fit.warnings),
            "failed_checks": "\n".join(fit.warnings_of("failed_check")),
        }
        rows.append(labels | {"method": method, "function": fitter.func.__name__} | said | effect)
    return pd.DataFrame(rows)
