"""Which estimators suit an experiment, with which settings, and why the others do not."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ivdur.comparison.design import Experiment
from ivdur.errors import option
from ivdur.estimators.curves.estimator import curves
from ivdur.estimators.ipe.estimator import ipe
from ivdur.estimators.ivlr.estimator import ivlr
from ivdur.estimators.mph.estimator import mph
from ivdur.estimators.rpsftm.estimator import rpsftm
from ivdur.estimators.two_stage_rank.estimator import two_stage_rank
from ivdur.estimators.wof.estimator import wof
from ivdur.results.base import Result
from ivdur.toolkit.keywords import why_not

# These say what the data or the effect mean, so an estimator that cannot take one is left out.
_BINDING = ("entry", "switch_time", "start")
_TRIAL_METHODS = ("rpsftm", "ipe")
_NEVER = {
    "late": "It needs an outcome that is not censored. For the mean duration, curves gives what it would.",
    "bounds": "It bounds covariates' coefficients under selective censoring, and uses no instrument.",
}


@dataclass(frozen=True)
class Call:
    label: str
    estimator: Callable[..., Result]
    keywords: Mapping[str, Any]


@dataclass(frozen=True)
class Plan:
    calls: list[Call]
    left_out: dict[str, str]
    notes: list[str]  # on the settings that were chosen for the user
    trial: bool


def plan(experiment: Experiment, given: Mapping[str, Any]) -> Plan:
    """`given` are the user's keywords, without those left at None."""
    model: dict[str, Any] = {}
    notes, unknown = [], {"censoring": "independent"} if experiment.has_unknown_censoring_times else {}
    if experiment.counts_periods:
        model = {"grouped": "spread"}
        notes.append(
            "The durations are whole numbers with exits at zero. So every estimator but curves takes them as "
            f"completed periods, with {option('grouped', 'spread')}."
        )
    hazard = model | {"baseline": "auto"}
    candidates: list[tuple[str, Callable[..., Result], dict[str, Any]]] = [
        ("curves", curves, {"covariates": None}),
        (
            "mph, as assigned",
            mph,
            hazard | {"treatment": given["instrument"], "switch_time": None, "exposure": None},
        ),
        ("2slr", two_stage_rank, hazard | unknown),
        ("wof", wof, hazard),
        ("wof, Cox", wof, model | {"objective": "cox"}),
        ("rpsftm", rpsftm, model | unknown),
        *([("ipe", ipe, model | unknown)] if is_trial(given) else []),
        ("ivlr", ivlr, model | unknown),
    ]
    calls, left_out = [], {}
    for label, estimator, own in candidates:
        if reason := _reason(experiment, estimator.__name__, given, own):
            left_out[label] = reason
            continue
        taken = inspect.signature(estimator).parameters
        calls.append(
            Call(
                label, estimator, {k: v for k, v in {**given, **own}.items() if k in taken and v is not None}
            )
        )
    return Plan(calls, left_out | _NEVER, notes, is_trial(given))


def is_trial(given: Mapping[str, Any]) -> bool:
    """Whether people switch during spells that start at randomisation."""
    return ("exposure" in given or "switch_time" in given) and "entry" not in given and "start" not in given


def _reason(
    experiment: Experiment, function: str, given: Mapping[str, Any], own: Mapping[str, Any]
) -> str | None:
    if "exposure" in given and "exposure" not in own and function not in _TRIAL_METHODS:
        return f"It takes no {option('exposure')}, since it needs to know when people switch, or that nobody does."
    if function == "ipe" and "grouped" in {**given, **own}:
        return str(why_not(function, "grouped"))
    for keyword in _BINDING:
        if keyword in given and (reason := why_not(function, keyword)):
            return f"It takes no {option(keyword)}: {reason}"
    if function == "two_stage_rank" and experiment.treats_controls:
        return "Some controls are treated, so they cannot show the hazard without treatment."
    if own.get("objective") == "cox" and "window" in given:
        return f"Its effect lasts for the whole spell, so it takes no {option('window')}."
    return None
