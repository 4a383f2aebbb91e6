"""Rebuild a fit from its table of estimates, so that a first stage can be stored and used again."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ivdur.arrays import Floats
from ivdur.errors import OptionError, option
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.likelihood import Heterogeneity
from ivdur.hazard.mass_points import MassPoints
from ivdur.hazard.model import Coefficients, HazardModel
from ivdur.hazard.power_variance import POWERS, PowerVariance
from ivdur.hazard.problem import HazardProblem
from ivdur.hazard.selection import Choice, choose
from ivdur.results.base import Result
from ivdur.toolkit.wording import listing

_LARGEST_GAIN = 1e-2  # in log-likelihood, which leaves room for estimates rounded on export
_REMEDY = f"Fit ivdur.mph to the control group with the same keywords, or leave out {option('first_stage')}."


def choose_or_restore(problem: HazardProblem, stored: Result | pd.DataFrame | None, level: float) -> Choice:
    if stored is None:
        return choose(problem, level)
    table = stored.tidy() if isinstance(stored, Result) else stored
    if not isinstance(table, pd.DataFrame) or not {"term", "estimate"} <= set(table.columns):
        raise OptionError(f"{option('first_stage')} must be a result or its tidy() table. {_REMEDY}")
    estimates = dict(zip(table["term"], table["estimate"], strict=True))
    if problem.specification.baseline == "auto":
        # The interval needs the rival models too, and no table holds them.
        choice = choose(problem, level)
        _restored(problem, choice.fit.model, choice.fit.heterogeneity, estimates)
        return choice
    families = [PowerVariance(name) for name in POWERS if PowerVariance(name).terms[0] in estimates]
    points = MassPoints(max((len(table) - problem.model.size) // 2, 1))
    return Choice(_restored(problem, problem.model, families[0] if families else points, estimates))


def _restored(
    problem: HazardProblem, model: HazardModel, heterogeneity: Heterogeneity, estimates: dict[str, float]
) -> HazardFit:
    terms = model.terms(heterogeneity)
    if odd := sorted(set(terms) ^ set(estimates), key=str):
        raise OptionError(
            f"{option('first_stage')} and this model differ in the terms {listing(odd)}. {_REMEDY}"
        )
    sizes = [model.effects, len(model.centre), model.baseline.size]
    effects, beta, baseline, mixture = np.split(
        np.array([estimates[term] for term in terms]), np.cumsum(sizes)
    )
    log_baseline = np.linalg.solve(model.baseline.reported(np.eye(len(baseline))), baseline)
    start = model.parameters(heterogeneity, Coefficients(effects, beta, log_baseline, mixture))
    maximum = problem.maximise(model, heterogeneity, start)
    if not _is_near(model, heterogeneity, start, maximum.value):
        # A table of format 1 has `spread` fitted by the midpoint rule. It then serves as the start.
        older = replace(model, spells=replace(model.spells, grouped="midpoint"))
        if model.spells.grouped != "spread" or not _is_near(
            older, heterogeneity, start, problem.maximise(older, heterogeneity, start).value
        ):
            raise OptionError(
                f"{option('first_stage')} does not maximise this control group's likelihood. {_REMEDY}"
            )
    return HazardFit(model, heterogeneity, maximum, (maximum.value,))


def _is_near(model: HazardModel, heterogeneity: Heterogeneity, start: Floats, greatest: float) -> bool:
    with np.errstate(all="ignore"):
        return greatest - model.objective(heterogeneity)(start).value <= _LARGEST_GAIN * model.weight_unit
