"""From an estimating function to a result: the steps that 2SLR and RPSFTM share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ivdur import options
from ivdur.arrays import Floats
from ivdur.bootstrap import Draws, Inference, Resampler, run_bootstrap
from ivdur.data.spells import Spells
from ivdur.errors import OptionError, listing, option
from ivdur.hazard.fit import sum_of_squares
from ivdur.rank.confidence_set import ConfidenceSet, Inversion, largest_tie
from ivdur.rank.estimating import EstimatingFunction
from ivdur.rank.experiment import Strength, arm_facts, design_warnings
from ivdur.rank.long_periods import long_period_warnings
from ivdur.rank.roots import Scan, parse_range, quasi_newton, root_near
from ivdur.rank.transform import Recensoring
from ivdur.results import Estimate, critical_value, estimate_rows, format_number

INTERVALS = ("wald", "inverted", "bootstrap")
_NOTABLE_JUMP = 0.2  # in standard deviations of S


def parse_recensoring(spells: Spells, recensor: str, recensor_at: float | None, window: float) -> Recensoring:
    options.choice("recensor", recensor, ("all", "switching", "none"))
    rows = np.full(len(spells), recensor != "none")
    if recensor == "switching":
        for arm in (spells.instrument, ~spells.instrument):
            rows[arm] = not ((spells.treatment[arm] == 0).all() or (spells.treatment[arm] == 1).all())
    floor = 0.0 if recensor_at is None else options.number("recensor_at", recensor_at)
    if floor > 0:
        raise OptionError(f"{option('recensor_at')} is a lower bound on the effect, and must be 0 or less.")
    return Recensoring(rows, window, floor)


@dataclass(frozen=True)
class Root:
    """The estimate, with the slope of S there."""

    function: EstimatingFunction
    scan: Scan
    strength: Strength
    unit: float
    estimate: float
    slope: float
    log_rank_variance: float

    @classmethod
    def of(cls, function: EstimatingFunction, search_range: Sequence[float]) -> "Root":
        spells, modifier = function.spells, function.modifier
        unit = 1.0 if modifier is None else 1 / float(modifier[spells.treatment > 0].max())
        strength = Strength.of(
            spells, spells.treatment if modifier is None else spells.treatment * modifier * unit
        )
        scan = Scan(function.z, parse_range(search_range), falling=strength.difference > 0, unit=unit)
        estimate = scan.estimate()
        # Just past the root, so that the side of a jump does not hang on the solver's last digit.
        variance = function(estimate + 1e-8)[1]
        # S is a step function, so its slope is a secant, over about the 95% interval.
        smooth, width, slope = function.smoothed(), 0.1 * unit, 0.0
        for _ in range(3):
            slope = (smooth.score(estimate + width) - smooth.score(estimate - width)) / (2 * width)
            width = min(1.96 * math.sqrt(variance) / abs(slope), 2 * unit) if slope else 2 * unit
        return cls(function, scan, strength, unit, estimate, slope, variance)

    def residuals(self) -> Floats:
        return self.function.residuals(self.estimate + 1e-8)

    def variance(self, residuals: Floats | None = None) -> float:
        """The variance of S: hypergeometric where that holds, and otherwise from the spells' residuals."""
        spells = self.function.spells
        if residuals is None and spells.cluster is None and spells.grouped != "spread":
            return self.log_rank_variance
        residuals = self.residuals() if residuals is None else residuals
        return sum_of_squares(residuals[:, None], spells.weights, spells.cluster).item()

    def std_error(self, variance: float) -> float:
        return math.sqrt(variance) / abs(self.slope) if self.slope else math.inf

    def confidence_set(self, critical: float) -> ConfidenceSet:
        function = self.function
        tie = largest_tie(function.spells) / function.arms.person
        return Inversion(function.probe, critical, tie, self.unit).around(self.estimate)

    def of_draw(self, function: EstimatingFunction) -> float:
        step = min(self.std_error(self.log_rank_variance), self.unit)
        slope = self.slope or -self.strength.difference * self.function.arms.person
        return root_near(function.score, self.estimate, slope, step)


def bootstrap_within_arms(
    spells: Spells,
    refit: Callable[[Floats], Floats],
    terms: Sequence[str],
    inference: Inference,
    *,
    extra: np.ndarray | None = None,
) -> Draws | None:
    """`extra` is any further column that `refit` reads, by which rows that are otherwise alike are ordered."""
    if not inference.draws:
        return None
    cells = 2 * spells.strata + spells.instrument
    sizes, cluster = np.bincount(cells, spells.weights), spells.cluster
    keys = [*([] if extra is None else [extra]), *spells.sort_keys(), spells.strata]
    # Drawing within tiny cells, as in matched pairs, would hardly vary the sample: whole strata are drawn.
    if cluster is None and spells.strata.any() and np.median(sizes[sizes > 0]) < 5:
        cluster = spells.strata
    resampler = Resampler(spells.weights, within=1 * spells.instrument, cluster=cluster, sort_keys=keys)
    return run_bootstrap(refit, terms, resampler, inference)


def result_fields(
    root: Root,
    variance: float,
    inference: Inference,
    draws: Draws | None,
    *,
    recensor: str,
    ratio_name: str,
    nuisance: Sequence[Estimate] = (),
    facts: Sequence[tuple[str, str]] = (),
    warnings: Sequence[str] = (),
) -> dict[str, Any]:
    """The fields of a `RankResult`. `variance` is that of S at the root; `nuisance` are first-stage rows."""
    function, estimate, error = root.function, root.estimate, root.std_error(variance)
    inflation = math.sqrt(variance / root.log_rank_variance) if root.log_rank_variance > 0 else 1.0
    critical = critical_value(inference.level)
    root.scan.widen_until_rejected(critical * inflation)
    accepted = root.confidence_set(critical * inflation)
    pieces = accepted.pieces
    values, errors = np.array([(estimate, error), *((row.estimate, row.std_error) for row in nuisance)]).T
    terms = ["treatment", *(row.term for row in nuisance)]
    effect, *others = estimate_rows(terms, values, errors, inference, draws)
    if inference.interval == "inverted":
        effect = replace(effect, ci_low=pieces[0][0], ci_high=pieces[-1][1])

    roots, second_opinion = root.scan.roots(), quasi_newton(function.score, root.unit)
    jump = abs(function.z(estimate - 1e-7) - function.z(estimate + 1e-7))
    agree = abs(second_opinion - estimate) <= max(0.1 * error, 1e-4)
    no_effect = function.z(0.0) / inflation
    p = math.erfc(abs(no_effect) / math.sqrt(2))
    return {
        "estimates": (effect, *others),
        "interval": inference.interval,
        "level": inference.level,
        "facts": (
            *arm_facts(function.spells, function.durations(estimate + 1e-8)[1], root.strength),
            (ratio_name, format_number(math.exp(min(estimate, 700)))),
            ("Test of no effect", f"Z = {no_effect:.2f}, {'p < 0.0001' if p < 1e-4 else f'p = {p:.4f}'}"),
            ("Inverted set", accepted.describe()),
            *facts,
        ),
        "warnings": (
            *warnings,
            *design_warnings(function.spells, root.strength, recensor),
            *_root_warnings(root, roots, second_opinion if not agree else None, jump),
            *_period_warnings(root, error),
            *accepted.warnings(),
            *(draws.warnings() if draws else ()),
        ),
        "roots": tuple(roots),
        "confidence_set": pieces,
        "search_range": root.scan.ends,
        "quasi_newton": second_opinion,
        "solvers_agree": agree,
        "jump": jump,
        "instrument_f": root.strength.f_statistic,
        "_draws": draws,
        "_function": function,
        "_inflation": inflation,
    }


def _period_warnings(root: Root, error: float) -> list[str]:
    spells, smooth = root.function.spells, root.function.smoothed()
    if spells.grouped is None or not 0 < error < math.inf:
        return []
    shift = smooth.score(root.estimate) / root.slope if spells.grouped == "midpoint" else 0.0
    bias = smooth.spread_error(root.estimate - shift) / root.slope
    return long_period_warnings(spells, ["treatment"], *np.array([[bias], [shift], [error]]))


def _root_warnings(root: Root, roots: Sequence[float], dissent: float | None, jump: float) -> list[str]:
    warnings, function = [], root.function
    if len(roots) > 1:
        warnings.append(
            f"The estimating function has several roots: {listing(map(format_number, roots))}. The estimate is "
            f"{format_number(root.estimate)}. Look at the plot, and choose with {option('search_range')}."
        )
    elif dissent is not None:
        found = "did not settle" if math.isnan(dissent) else f"stopped at {format_number(dissent)}"
        warnings.append(
            f"A quasi-Newton search {found}, so the estimating function is flat or ragged near the estimate. "
            "Look at the plot."
        )
    # Single exits make small jumps in any small sample; only ties make one of a whole standard deviation.
    if jump > (_NOTABLE_JUMP if function.spells.grouped == "midpoint" else 1.0):
        warnings.append(
            f"The estimate sits on a jump of {jump:.2f} in the test statistic, where tied spells move together. "
            f"If durations count completed periods, {option('grouped', 'spread')} removes such jumps."
        )
    if root.estimate < function.recensoring.floor < 0:
        warnings.append(
            f"The estimate is below {option('recensor_at')}, so spells were recensored at the estimate."
        )
    return warnings
