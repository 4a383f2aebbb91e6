"""The checks of a hazard fit, and the warnings that say how much a failure matters."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ivdur.errors import EstimationError, IvdurError, option
from ivdur.hazard.baselines import SPLINE_DEGREES, Spline, Steps, exit_quantiles
from ivdur.hazard.fit import HazardFit
from ivdur.hazard.mimicry import against_smooth_model
from ivdur.hazard.power_variance import PowerVariance
from ivdur.hazard.problem import Effects, HazardProblem
from ivdur.hazard.score_tests import Statistic, score_tests
from ivdur.hazard.selection import VARIANCES_TRACED, smoothest_spline, traced
from ivdur.inference.estimates import Caution, Check, format_number, format_p_value
from ivdur.toolkit._notices import stage
from ivdur.toolkit.wording import listing

# Four checks at this level, with room for their error in small samples, stay below 5% together.
CHECK_LEVEL = 0.005
_NOTABLE_SHIFT = 0.5  # of the effect under the midpoint rule, in standard errors
_AUTO = option("baseline", "auto")
_SUBJECTS = {
    "baseline": "the baseline's shape",
    "heterogeneity": "left-over heterogeneity",
    "proportional_hazards": "proportional hazards",
    "arms": "the arms' agreement over time",
}


def judged(name: str, statistic: Statistic, advice: str, inapplicable: str) -> Check:
    if math.isnan(statistic.p_value):
        return Check(name, math.nan, math.nan, True, f"Not tested: {inapplicable}.")
    passed = statistic.p_value >= CHECK_LEVEL
    return Check(name, *statistic, passed, "" if passed else advice)


def run_checks(problem: HazardProblem, fit: HazardFit) -> tuple[Check, ...]:
    stage(len(fit.model.spells), "checking the model")
    model, tests = fit.model, score_tests(fit, None if problem.counts_people else problem.noise)
    names = [*model.treatment_terms, *model.spells.covariate_names]
    worst, automatic = tests.least_proportional, problem.specification.baseline == "auto"
    by_interval = f"Give the effect {option('effect_knots')} or a {option('window')}."
    by_group = f"If that matters, estimate within groups of it, or give an earlier {option('censor_time')}."
    over_time = ""
    if worst is not None:
        remedy = by_interval if worst < len(model.treatment_terms) else by_group
        over_time = f"The effect of {names[worst]!r} seems to change over the spell. {remedy}"
    shape = f"Add {option('knots')} where the exit rate jumps." if automatic else f"Use {_AUTO}."
    mixture = f"Add {option('covariates')}, or change their form." if automatic else f"Use {_AUTO}."
    few = "there are too few exits"
    if not names and model.baseline != Steps():
        tests = tests._replace(heterogeneity=Statistic())
    if not automatic and not tests.baseline.p_value < CHECK_LEVEL:
        mimicry = against_smooth_model(problem, fit)
        if mimicry.p_value < CHECK_LEVEL:
            tests = tests._replace(baseline=mimicry)
            shape = f"The mass points seem to stand in for the baseline's shape. {shape}"
    return (
        judged("baseline", tests.baseline, shape, "the baseline is as rich as the exits allow"),
        judged("heterogeneity", tests.heterogeneity, mixture, "the data cannot tell it from the baseline"),
        judged(
            "proportional_hazards",
            tests.proportional_hazards,
            over_time,
            few if names else "there are no covariates",
        ),
        problem.arms_check(fit)
        or judged(
            "arms",
            tests.arms,
            f"The treatment's effect seems to change over the spell. {by_interval}",
            few if model.effects else "there is no treatment",
        ),
    )


def failure_warning(problem: HazardProblem, fit: HazardFit, checks: tuple[Check, ...], own: Effects) -> str:
    """Which checks failed, how far the effect moves, and what to do."""
    failed = [check for check in checks if not check.passed]
    subjects = listing(f"{_SUBJECTS[check.check]} ({format_p_value(check.p_value)})" for check in failed)
    sentences = [f"The model fails the check{'s' if len(failed) > 1 else ''} of {subjects}."]
    # A wrong baseline or heterogeneity makes the other checks fail too, so it is mended first.
    of_shape = [check for check in failed if check.check in ("baseline", "heterogeneity")]
    automatic = problem.specification.baseline == "auto"
    if own.terms:
        if of_shape or not automatic:
            with suppress(IvdurError):
                sentences.append(_under_richer_model(problem, fit, own, of_baseline=not checks[0].passed))
        if automatic or not of_shape:
            with suppress(IvdurError):
                sentences.append(_on_early_exits(problem, fit, own))
    if not automatic and not of_shape:
        sentences.append(f"Try {_AUTO} first, since a wrong baseline or heterogeneity can look like this.")
    advice = of_shape if of_shape and not automatic else failed
    return Caution.of(
        "failed_check", " ".join([*sentences, *dict.fromkeys(check.advice for check in advice)])
    )


def unidentified_warning(effects: list[Effects]) -> str:
    """`effects` are those of the models that fit."""
    values = [found.values[0] for found in effects]
    return (
        "Without covariates, the baseline and heterogeneity cannot be told apart. With a variance of V from 0 to "
        f"{VARIANCES_TRACED[-1]:g}, effects from {format_number(min(values))} to {format_number(max(values))} fit "
        f"about equally well. Add {option('covariates')} that predict the duration."
    )


def effects_that_fit(problem: HazardProblem, fit: HazardFit) -> list[Effects]:
    """Without covariates: under a flexible baseline, with each variance of gamma heterogeneity.

    None is dropped for its likelihood, which differs only by what the baseline fails to imitate.
    """
    plain = _flexible_plain(problem, fit)
    return [problem.effects(each) for each in [plain, *traced(problem, plain, "gamma")]]


def midpoint_warning(problem: HazardProblem, fit: HazardFit, own: Effects) -> str | None:
    """Whether the exact likelihood of grouped durations gives a notably different effect."""
    model = fit.model
    if model.spells.grouped != "midpoint" or not own.terms or (model.timing.segment_starts() % 1).any():
        return None
    exact = replace(model, spells=replace(model.spells, grouped="spread"))
    if isinstance(model.baseline, Steps):
        # The midpoint rule shrinks a coefficient by about h² / 6 of itself, where h is the hazard of a period.
        theta, exits = fit.maximum.parameters[: model.size], np.abs(model.spells.weights) * model.event
        half = model.hazard.integrated(theta) - exact.hazard.integrated(theta)
        hazard = 2 * half * np.exp(fit.heterogeneity.reported(fit.eta)[0])
        if abs(own.values[0]) * (exits @ hazard**2) / exits.sum() / 3 < _NOTABLE_SHIFT * own.errors[0]:
            return None
    remedy = f"Use {option('grouped', 'spread')}, which fits that likelihood."
    try:
        other = problem.effects(problem.refit(replace(fit, model=exact), model.spells.weights))
    except IvdurError:
        return f"The periods are long, so putting each exit at its period's midpoint may bias the effect. {remedy}"
    if abs(other.values[0] - own.values[0]) < _NOTABLE_SHIFT * own.errors[0]:
        return None
    return (
        "The periods are too long for exits to be put at their midpoints. Under the exact likelihood of grouped "
        f"durations, {_moved(other, own)}. {remedy}"
    )


def _moved(other: Effects, own: Effects) -> str:
    subject = "the effect" if own.terms[0] == "treatment" else f"the coefficient of {own.terms[0]!r}"
    return (
        f"{subject} is {format_number(other.values[0])} (std. error {format_number(other.errors[0])}) in place "
        f"of {format_number(own.values[0])}"
    )


def _flexible_plain(problem: HazardProblem, fit: HazardFit, *, richer: bool = False) -> HazardFit:
    """Without heterogeneity, and with the fit's own baseline if that is flexible and need not be `richer`."""
    model, baseline = fit.model, fit.model.baseline
    spline = smoothest_spline(model)
    if baseline.size >= spline.size and not richer:
        return problem.plain(model)
    if baseline.size >= spline.size:
        spline = Spline.at_quantiles(model.spells, 2 * min(baseline.size - 1, 2 * SPLINE_DEGREES))
    if spline.size < 2 or spline.knots[0] == 0:
        raise EstimationError("no spline fits these exits.")
    return problem.plain(model.with_baseline(spline))


def _under_richer_model(problem: HazardProblem, fit: HazardFit, own: Effects, *, of_baseline: bool) -> str:
    richer = _flexible_plain(problem, fit, richer=of_baseline)
    changes = [] if richer.model is fit.model else [f"a flexible baseline ({richer.model.baseline.label})"]
    if changes and problem.specification.baseline == "auto":
        # Its heterogeneity has already beaten the other kinds.
        richer = _with_heterogeneity_of(fit, problem, richer)
    elif len(fit.model.centre):
        # A fit that already has gamma heterogeneity is compared with another kind.
        family = PowerVariance(
            "gamma" if changes or fit.heterogeneity != PowerVariance() else "inverse_gaussian"
        )
        mixed = problem.with_variance(richer, family)
        if mixed.maximum.converged:
            richer, changes = mixed, [*changes, f"{family.label} heterogeneity"]
    if not changes:
        raise EstimationError("there is no richer model.")
    return f"With {listing(changes)}, {_moved(problem.effects(richer), own)}."


def _with_heterogeneity_of(fit: HazardFit, problem: HazardProblem, plain: HazardFit) -> HazardFit:
    if isinstance(fit.heterogeneity, PowerVariance):
        return problem.with_variance(plain, fit.heterogeneity)
    return problem.with_mass_points(plain, fit.points)


def _on_early_exits(problem: HazardProblem, fit: HazardFit, own: Effects) -> str:
    median = exit_quantiles(fit.model.spells, np.array([0.5]))[0]
    time = float(np.ceil(median) if fit.model.spells.grouped else f"{median:.2g}")
    early, baseline = problem.censored_at(time), fit.model.baseline
    if not early.model.spells.event.any():
        raise EstimationError("no exit comes before the median.")
    if isinstance(baseline, Steps):
        baseline = Steps(tuple(knot for knot in baseline.knots if knot < time))
    else:
        baseline = Spline.at_quantiles(early.model.spells, max((baseline.size - 1) // 2, 1))
    if baseline.size < 2 and isinstance(baseline, Spline):
        raise EstimationError("no spline fits these exits.")
    again = _with_heterogeneity_of(fit, early, early.plain(early.model.with_baseline(baseline)))
    return (
        f"On the first half of the exits alone, up to duration {time:g}, {_moved(early.effects(again), own)}."
    )
