"""The Illinois bonuses by 2SLR, with the paper's first stage and with one that the data choose."""

from itertools import product
from typing import Any

import pandas as pd

import ivdur
from replication.exhibits.checks import failed_names
from replication.illinois.terms import BONUS_WINDOW, BONUSES, CENSOR_TIME, COVARIATES, against_control

FIRST_STAGES: dict[str, dict[str, Any]] = {
    "The paper's first stage": {"knots": "each", "grouped": "midpoint"},
    "Chosen by auto": {"baseline": "auto", "grouped": "spread"},
}


def estimates(sample: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for bonus, window, (name, keywords) in product(BONUSES, (None, BONUS_WINDOW), FIRST_STAGES.items()):
        fit = ivdur.two_stage_rank(
            against_control(sample, bonus),
            duration="weeks",
            treatment="agreed",
            instrument="offered",
            covariates=COVARIATES,
            censor_time=CENSOR_TIME,
            window=window,
            **keywords,
        )
        rows.append(
            {
                "bonus": bonus,
                "acts": "whole spell" if window is None else f"first {window} weeks",
                "first_stage": name,
                **vars(fit.estimates[0]),
                "baseline": fit.first_stage.baseline,
                "heterogeneity": fit.first_stage.heterogeneity,
                "failed_checks": failed_names(fit),
                "warnings": "\n".join(fit.warnings),
            }
        )
    return pd.DataFrame(rows)
