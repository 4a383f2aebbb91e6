"""A typical call of each estimator, on synthetic data of any size."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

import ivdur
from benchmarks import samples

_SPELLS = {
    "duration": "weeks",
    "treatment": "treated",
    "covariates": samples.COVARIATES,
    "censor_time": 26,
    "window": 11,
}
# The checks are timed in their own section.
_CLAIMS = _SPELLS | {"knots": "each", "grouped": "spread", "check": False}
_OFFERED = _CLAIMS | {"instrument": "offered"}
_JOINT = _SPELLS | {"instrument": "offered", "knots": [4, 11], "grouped": "midpoint"}


@dataclass(frozen=True)
class Workload:
    function: str
    sample: Callable[[int], pd.DataFrame]
    rows: int
    keywords: Mapping[str, Any]
    draws: int  # in the study of two cores: enough for a few seconds

    def fit(self, data: pd.DataFrame, **more: Any) -> ivdur.Result:
        return getattr(ivdur, self.function)(data, **{**self.keywords, "cores": 1, **more})


WORKLOADS = {
    "mph": Workload("mph", samples.claims, 8_000, _CLAIMS, 1999),
    "2slr": Workload("two_stage_rank", samples.claims, 8_000, _OFFERED, 999),
    "rpsftm": Workload("rpsftm", samples.trial, 10_000, samples.TRIAL, 2999),
    "ivlr": Workload("ivlr", samples.claims, 8_000, _JOINT, 99),
    "wof": Workload("wof", samples.claims, 8_000, _OFFERED, 999),
    "bounds": Workload(
        "bounds",
        samples.dependent_censoring,
        4_000,
        {"duration": "time", "event": "exit", "covariates": ["x"]},
        9999,
    ),
    "late": Workload(
        "late",
        samples.compliance_types,
        5_000,
        {
            "outcome": "outcome",
            "treatment": "treated",
            "instrument": "offered",
            "covariates": samples.COVARIATES,
            "bootstrap": 0,
        },
        499,
    ),
}
