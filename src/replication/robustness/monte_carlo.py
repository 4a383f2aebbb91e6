"""The default call of 2SLR, and `baseline="auto"`, in every design."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import ivdur
from replication.robustness.design import DESIGNS, draw

CALLS: dict[str, dict[str, Any]] = {"default": {}, "auto": {"baseline": "auto"}}


def replications(batch: range, design: Mapping[str, Any], seed: int) -> pd.DataFrame:
    """A row per replication, design and call. A fit that fails leaves a row with its `failure`.

    The checks are what this study measures, so unlike other replications these run them.
    """
    rows = []
    for number, (place, (baseline, heterogeneity)) in product(batch, enumerate(DESIGNS)):
        sample = draw(baseline, heterogeneity, design, np.random.default_rng([seed, 12, place, number]))
        about = {"replication": number, "baseline": baseline, "heterogeneity": heterogeneity}
        for call, keywords in CALLS.items():
            outcome = _fit(sample, design["censor_time"], keywords)
            rows.append(about | {"call": call, "n": len(sample), "truth": design["effect"]} | outcome)
    return pd.DataFrame(rows)


def _fit(sample: pd.DataFrame, censor_time: float, keywords: Mapping[str, Any]) -> dict[str, Any]:
    roles: dict[str, Any] = {"duration": "duration", "treatment": "treated", "instrument": "offered"}
    try:
        fit = ivdur.two_stage_rank(sample, covariates=["x"], censor_time=censor_time, **roles, **keywords)
    except ivdur.IvdurError as error:
        return {"failure": str(error)}
    return vars(fit.estimates[0]) | {
        "failure": "",
        "warned": not fit.checks()["passed"].all(),
        "chosen_baseline": fit.first_stage.baseline,
        "chosen_heterogeneity": fit.first_stage.heterogeneity,
    }
