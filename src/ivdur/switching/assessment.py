"""What a health technology assessment asks for: who switched, the naive analyses, and how much the result moves."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ivdur.arrays import Floats
from ivdur.data.spells import Spells
from ivdur.errors import EstimationError
from ivdur.inference.estimates import Estimate
from ivdur.rank.recensoring import parse_recensoring
from ivdur.rank.root import PAST_THE_ROOT, Root
from ivdur.switching.problem import SwitchingProblem
from ivdur.switching.ratios import adjusted_log_ratios, plain_log_ratio
from ivdur.toolkit.logs import LOGGER

WITH_RECENSORING, WITHOUT_RECENSORING = "adjusted, with recensoring", "adjusted, without recensoring"


def switch_times(people: Spells) -> Floats:
    """When each person first departs from their arm's treatment; infinite if never. A share implies one switch."""
    times = np.full(len(people), np.inf)
    if (periods := people.periods) is not None:
        departs = periods.treatment != people.instrument[periods.person]
        np.minimum.at(times, periods.person[departs], periods.start[departs])
        return times
    as_assigned = np.where(people.instrument, people.treatment, 1 - people.treatment)
    # A switch on a whole day should not miss it by the rounding of the share.
    return np.where(as_assigned < 1, (as_assigned * people.duration).astype(np.float32), times)


def switching_by_arm(people: Spells) -> pd.DataFrame:
    times, rows = switch_times(people), []
    counts = people.weights if people.cluster is None else np.ones(len(people))
    for arm, own in (("offered", people.instrument), ("control", ~people.instrument)):
        moved, followed = own & np.isfinite(times), people.weights * own * people.duration
        median = (
            np.quantile(times[moved], 0.5, weights=counts[moved], method="inverted_cdf")
            if moved.any()
            else math.nan
        )
        size, switched = counts @ own, counts @ moved
        treated = followed @ people.treatment / followed.sum()
        rows.append((arm, size, counts @ (own & people.event), switched, switched / size, median, treated))
    names = [
        "arm",
        "people",
        "exits",
        "switched",
        "share_switched",
        "median_switch_time",
        "share_of_time_treated",
    ]
    return pd.DataFrame(rows, columns=names)


def naive_log_ratios(people: Spells, level: float) -> list[Estimate]:
    times = switch_times(people)
    stays = np.isinf(times)
    cut = replace(people, duration=np.minimum(people.duration, times), event=people.event & stays)
    samples = {
        "intention to treat": people,
        "per protocol, switchers left out": people.take(stays),
        "per protocol, censored at the switch": cut.take(times > 0),
    }
    return [plain_log_ratio(name, sample, level) for name, sample in samples.items()]


def other_recensoring(problem: SwitchingProblem) -> SwitchingProblem | None:
    """The problem without recensoring if it has any, and otherwise with it, if the censoring times are known."""
    asked = "none" if is_recensored(problem) else "switching"
    other = replace(
        problem, recensoring=parse_recensoring(problem.spells, problem.recensoring.timing, asked, None, False)
    )
    return other if is_recensored(other) != is_recensored(problem) else None


def is_recensored(problem: SwitchingProblem) -> bool:
    recensoring = problem.recensoring
    return bool(recensoring.arms.any() if recensoring.imputes else recensoring.bounded(problem.spells).any())


def scaled_in_controls(problem: SwitchingProblem, scale: float) -> SwitchingProblem:
    scales = np.where(problem.spells.instrument, 1.0, scale)
    return replace(problem, modifier=scales if problem.modifier is None else scales * problem.modifier)


def refitted(problem: SwitchingProblem, search_range: Sequence[float], label: str) -> tuple[float, float]:
    """The effect and the adjusted log hazard ratio, or NaN with a logged reason."""
    function = problem.function()
    try:
        effect = Root.of(function, search_range).estimate
    except EstimationError as error:
        LOGGER.warning("warning: there is no estimate for %s: %s", label, error)
        return math.nan, math.nan
    return effect, adjusted_log_ratios(function, [effect + PAST_THE_ROOT])[0]
