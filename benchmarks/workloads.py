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
_COMPLIERS: dict[str, Any] = {
    "duration": "weeks",
    "treatment": "treated",
    "instrument": "offered",
    "censor_time": 52,
}
_JOINT = _SPELLS | {"instrument": "offered", "knots": [4, 11], "grouped": "midpoint"}


@dataclass(frozen=True)
class Workload:
    function: str
    sample: Callable[[int], pd.DataFrame]
    rows: int
    keywords: Mapping[str, Any]
    draws: int = 0  # in the study of two cores: enough for a few seconds

    def fit(self, data: pd.DataFrame, **more: Any) -> ivdur.Result:
        return getattr(ivdur, self.function)(data, **{**self.keywords, "cores": 1, **more})


WORKLOADS = {
    "mph": Workload("mph", samples.claims, 8_000, _CLAIMS, 1999),
    "2slr": Workload("two_stage_rank", samples.claims, 8_000, _OFFERED, 999),
    "rpsftm": Workload("rpsftm", samples.trial, 10_000, samples.TRIAL, 2999),
    "ivlr": Workload("ivlr", samples.claims, 8_000, _JOINT, 99),
    "wof": Workload("wof", samples.claims, 8_000, _OFFERED, 999),
    "curves": Workload("curves", samples.offers, 10_000, _COMPLIERS, 2999),
    "wof, Cox": Workload(
        "wof", samples.offers, 10_000, _COMPLIERS | {"objective": "cox", "covariates": ["age", "female"]}, 499
    ),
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

_HISTORY = {"duration": "time", "event": "exit", "treatment": "treated"}
_ARMS = _HISTORY | {"instrument": "offered"}
_MODEL = {"covariates": ["x"], "knots": [8], "heterogeneity": "gamma", "check": False, "entry": "entry"}
_PERIODS = {
    "id": "id",
    "start": "start",
    "covariates": ["x", "z"],
    "switch_time": "switch",
    "censor_time": 24,
}
_UNKNOWN = {"censoring": "independent"}
GENERAL_WORKLOADS = {
    "`mph` with entry, a switch, periods and strata": Workload(
        "mph", samples.periods, 8_000, _HISTORY | _MODEL | _PERIODS | {"strata": "site"}
    ),
    "`2slr` with entry, a switch and periods": Workload(
        "two_stage_rank", samples.periods, 8_000, _ARMS | _MODEL | _PERIODS
    ),
    "`2slr` with two effects": Workload(
        "two_stage_rank",
        samples.histories,
        8_000,
        _ARMS | _MODEL | {"censor_time": "limit", "effect_knots": [6]},
    ),
    "`wof` with entry": Workload("wof", samples.histories, 8_000, _ARMS | _MODEL),
    "`rpsftm` with unknown censoring times": Workload(
        "rpsftm", samples.histories, 8_000, _ARMS | _UNKNOWN | {"switch_time": "switch"}
    ),
    "`ivlr` with unknown censoring times": Workload(
        "ivlr", samples.histories, 8_000, _ARMS | _UNKNOWN | {"covariates": ["x"], "switch_time": "switch"}
    ),
}
