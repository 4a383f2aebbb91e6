"""The durations had nobody switched, and hazard ratios of the arms. See docs/methods/rpsftm.md."""

import math
from collections.abc import Iterable

import numpy as np

from ivdur.arrays import Bools, Floats
from ivdur.data.spells import Spells
from ivdur.inference.estimates import Estimate, critical_value
from ivdur.inference.sandwich import sum_of_squares
from ivdur.kernels import kernel
from ivdur.rank.cox import CoxRegression
from ivdur.rank.estimating import EstimatingFunction, arms_of
from ivdur.rank.logrank import log_rank, score_residuals
from ivdur.rank.transform import LARGEST_EFFECT
from ivdur.rank.two_arms import log_hazard_ratio


def unswitched(function: EstimatingFunction, effect: float) -> tuple[Floats, Bools]:
    """The controls' recensored U, and the offered arm's with the treatment put back throughout."""
    spells, (untreated, event) = function.spells, function.durations(effect)
    if function.modifier is None:
        speed = np.where(spells.instrument, math.exp(min(max(effect, -LARGEST_EFFECT), LARGEST_EFFECT)), 1.0)
    else:
        speed = np.exp(
            np.clip(effect * spells.instrument * function.modifier, -LARGEST_EFFECT, LARGEST_EFFECT)
        )
    _put_back(
        untreated, speed, float(function.recensoring.timing.window), spells.censor_time, spells.duration
    )
    return untreated, event


@kernel
def _put_back(times: Floats, speed: Floats, window: float, censor_time: Floats, duration: Floats) -> None:
    for i in range(len(times)):
        time = times[i] - min(times[i] / speed[i], window) * (speed[i] - 1)
        # Rounding must not break the ties of those whose times are as observed.
        time = censor_time[i] if abs(time - censor_time[i]) <= 1e-10 * time else time
        times[i] = duration[i] if abs(time - duration[i]) <= 1e-10 * time else time


def adjusted_log_ratios(function: EstimatingFunction, effects: Iterable[float]) -> list[float]:
    """NaN where the ratio is not finite."""
    if not function.spells.covariate_names:
        return [log_hazard_ratio(*unswitched(function, effect), function.arms) for effect in effects]
    regression, start, ratios = CoxRegression(function.spells), None, []
    for effect in effects:
        found = regression.fit(*unswitched(function, effect), start)
        start = None if found is None else found.parameters
        ratios.append(math.nan if found is None else float(found.value))
    return ratios


def intention_to_treat_z(people: Spells) -> float:
    """The log-rank statistic of the arms as randomised."""
    arms = arms_of(people)
    score, variance = log_rank(people.duration, people.event, arms)
    if people.cluster is not None:
        residuals = score_residuals(people.duration, people.event, arms)
        variance = sum_of_squares(residuals[:, None], people.weights, people.cluster).item()
    return score / math.sqrt(variance) if variance > 0 else 0.0


def keeping_p_value(term: str, value: float, z: float, level: float) -> Estimate:
    """With the standard error at which the value is `z` of them from zero."""
    return _wald(term, value, abs(value / z) if z and value else math.inf, level)


def plain_log_ratio(term: str, people: Spells, level: float) -> Estimate:
    if len(np.unique(people.instrument)) < 2:
        return Estimate(term, math.nan)
    regression = CoxRegression(people)
    if (found := regression.fit(people.duration, people.event)) is None:
        return Estimate(term, math.nan)
    variance = found.variance
    if people.cluster is not None:
        influence = regression.scores(people.duration, people.event, found.parameters) @ found.loadings
        variance = sum_of_squares(influence[:, None], people.weights, people.cluster).item()
    return _wald(term, float(found.value), math.sqrt(variance), level)


def as_ratio(log: Estimate) -> Estimate:
    """The standard error stays that of the log."""
    value, low, high = (
        math.inf if each > 700 else math.exp(each) for each in (log.estimate, log.ci_low, log.ci_high)
    )
    return Estimate(log.term, value, log.std_error, low, high)


def _wald(term: str, value: float, error: float, level: float) -> Estimate:
    margin = critical_value(level) * error
    return Estimate(term, value, error, value - margin, value + margin)
