"""Each keyword for general spells, with each estimator that takes it, and the same fit without the keyword."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

import ivdur
from replication.robustness.histories import EFFECT_KNOT, END, KNOT, History, Selection, as_periods, draw

_ROLES = {"duration": "time", "event": "exit", "treatment": "treated", "censor_time": END, "cores": 1}
_HAZARD = {"covariates": ["x"], "knots": [KNOT], "heterogeneity": "gamma", "check": False}
_SELECTION: dict[str, Selection] = {"mph": "none", "wof": "type"}
_MODELS: dict[str, dict[str, Any]] = {
    "mph": _HAZARD,
    "two_stage_rank": _HAZARD | {"instrument": "offered"},
    "wof": _HAZARD | {"instrument": "offered"},
    "ivlr": {"instrument": "offered", "covariates": ["x"]},
    "rpsftm": {"instrument": "offered"},
}


@dataclass(frozen=True)
class Study:
    feature: str
    function: str
    history: History
    keywords: Mapping[str, Any]  # the feature's own
    shared: Mapping[str, Any] = field(default_factory=dict)  # with the fit that ignores the feature
    size: float = 1.0  # times the study's n
    samples: int = 1  # per replication
    other_truths: Mapping[str, float] = field(default_factory=dict)  # of terms besides the effects

    def fit(self, people: pd.DataFrame, *, ignoring: bool = False) -> ivdur.Result:
        own = {} if ignoring else self.keywords
        data = as_periods(people) if "start" in own else people
        return getattr(ivdur, self.function)(
            data, **{**_ROLES, **_MODELS[self.function], **self.shared, **own}
        )


def _studies(feature: str, functions: str, keywords: Mapping[str, Any], **design: Any) -> list[Study]:
    """Each estimator gets the hardest selection under which it is consistent, and a baseline that it can fit."""
    shared, studies = {"censor_time": None} if "censoring" in keywords else {}, []
    for function in functions.split():
        selection = _SELECTION.get(function, "frailty")
        history = History(selection=selection, rises="knots" in _MODELS[function], **design)
        studies.append(Study(feature, function, history, keywords, shared))
    return studies


_SWITCH, _UNKNOWN = {"switch_time": "switch"}, {"censoring": "independent"}
_PERIODS = {"id": "id", "start": "start", "covariates": ["x", "z"]}
_BY_INTERVAL = {"effect_knots": [EFFECT_KNOT]}
WITH_BASELINE = "Treatment starts at a knot of the baseline"
STUDIES = [
    *_studies("Treatment starts midway", "mph two_stage_rank ivlr rpsftm", _SWITCH, switch="starts"),
    *_studies("Treatment stops", "mph two_stage_rank ivlr", _SWITCH, switch="stops", effects=(-0.5, -0.5)),
    *_studies("A covariate changes", "mph two_stage_rank ivlr", _PERIODS, varying_covariate=True),
    *_studies("An effect for each interval", "two_stage_rank", _BY_INTERVAL, effects=(0.5, -0.3)),
    *_studies("Delayed entry", "mph two_stage_rank wof", {"entry": "entry"}, delayed_entry=True),
    *_studies(
        "Unknown censoring times", "two_stage_rank ivlr rpsftm", _UNKNOWN, dropout=True, effects=(1.0, 1.0)
    ),
    *_studies("Strata", "mph", {"strata": "site"}, strata=True),
    *_studies(
        "All at once",
        "two_stage_rank",
        _SWITCH | _UNKNOWN | _PERIODS | _BY_INTERVAL | {"entry": "entry"},
        switch="stops",
        varying_covariate=True,
        dropout=True,
        delayed_entry=True,
        effects=(0.5, 0.2),
    ),
    *(
        Study(
            f"{WITH_BASELINE}, {label}",
            "ivlr",
            History(switch="starts_at_knot"),
            _SWITCH,
            {"knots": [KNOT]},
            size,
            samples,
            {"x": 0.7, f"log_baseline[0,{KNOT:g})": -np.log(2)},
        )
        for label, size, samples in (("a quarter of the people", 0.25, 8), ("all the people", 1.0, 2))
    ),
]


def replications(batch: range, n: int, seed: int) -> pd.DataFrame:
    """A row per replication, study and effect. A fit that fails leaves a row with its `failure`."""
    rows = []
    for number in batch:
        for place, study in enumerate(STUDIES):
            random = np.random.default_rng([seed, 14, place, number])
            about = {"replication": number, "feature": study.feature, "function": study.function, "n": n}
            for _ in range(study.samples):
                people = draw(study.history, round(n * study.size), random)
                rows += [about | row for row in _effects(study, people)]
    return pd.DataFrame(rows)


def _effects(study: Study, people: pd.DataFrame) -> list[dict[str, Any]]:
    try:
        fit = study.fit(people)
    except ivdur.IvdurError as error:
        return [{"term": "treatment", "failure": str(error)}]
    effects = [row.term for row in fit.estimates if row.term.startswith("treatment")]
    truths = dict(zip(effects, study.history.effects, strict=False)) | dict(study.other_truths)
    ignoring = np.nan if study.other_truths else _ignoring(study, people)
    return [
        vars(row) | {"truth": truths[row.term], "ignoring": ignoring, "failure": ""}
        for row in fit.estimates
        if row.term in truths
    ]


def _ignoring(study: Study, people: pd.DataFrame) -> float:
    """The estimate of somebody who leaves the keywords out, and counts as treated whoever is at some time."""
    ever = people.assign(treated=people["treated"] | people["switch"].notna())
    try:
        return study.fit(ever, ignoring=True).estimates[0].estimate
    except ivdur.IvdurError:
        return np.nan
