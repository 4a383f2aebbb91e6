"""From checked spells to the likelihood that `ivdur.mph` maximises, and its bootstrap."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ivdur import options
from ivdur.arrays import Bools
from ivdur.data.arms import require_clusters, require_treatment_varies
from ivdur.data.columns import Columns
from ivdur.data.covariates import require_full_rank
from ivdur.data.spells import Spells
from ivdur.errors import OptionError, option
from ivdur.hazard.model import HazardModel
from ivdur.hazard.problem import HazardProblem
from ivdur.hazard.selection import Choice
from ivdur.hazard.specification import Specification
from ivdur.hazard.timing import MAX_PIECES, Timing
from ivdur.inference.bootstrap import Draws, Inference, Resampler, run_bootstrap
from ivdur.toolkit.choices import HazardVariance

MAX_TREATMENTS = 8


def parse_variance(variance: str | None, cluster: str | None) -> str:
    chosen = options.choice("variance", variance or ("sandwich" if cluster else "hessian"), HazardVariance)
    if cluster and chosen != "sandwich":
        raise OptionError(f"{option('cluster')} needs {option('variance', 'sandwich')}.")
    return chosen


def parse_treatments(treatment: str | Sequence[str] | None, *, timed: bool) -> list[str]:
    specs = [] if treatment is None else [treatment] if isinstance(treatment, str) else list(treatment)
    if len(specs) > MAX_TREATMENTS:
        raise OptionError(f"{option('treatment')} takes one column, or a list of up to {MAX_TREATMENTS}.")
    if timed and not specs:
        raise OptionError(f"{option('window')} and {option('effect_knots')} need a {option('treatment')}.")
    return specs


def counted_in_strata(spells: Spells, columns: Columns, strata: str | None) -> tuple[Spells, tuple[str, ...]]:
    """The spells with a positive weight, and the labels of their strata."""
    spells = spells.take(spells.weights > 0)
    if strata is None:
        return spells, ()
    labels, (present, codes) = columns.groups(strata)[1], np.unique(spells.strata, return_inverse=True)
    return replace(spells, strata=codes), tuple(f"{columns.name(strata)}[{labels[at]}]" for at in present)


def build_problem(
    spells: Spells,
    columns: Columns,
    specs: Sequence[str],
    strata: tuple[str, ...],
    timing: Timing,
    specification: Specification,
    variance: str,
) -> HazardProblem:
    spells, treatments = specification.for_likelihood(spells), {}
    for at, spec in enumerate(specs):
        treated = spells.history.treatments[:, at]
        _require_finite_effect(spells, columns, spec, treated)
        treatments["treatment" if len(specs) == 1 else f"treatment({spec})"] = 1.0 * treated[spells.opening]
    require_full_rank(columns, spells.observed_covariates, spells.covariate_names)
    model = specification.model(spells, timing, treatments, columns, strata=strata)
    if strata:
        _require_exits_in_strata(model, columns)
    return HazardProblem(model, specification, variance)


def bootstrap_within_treatments(problem: HazardProblem, choice: Choice, inference: Inference) -> Draws | None:
    if not inference.draws:
        return None
    spells = problem.model.spells
    cells = np.unique(problem.model.treatments, axis=0, return_inverse=True)[1].ravel()
    resampler = Resampler(spells.weights, within=cells, cluster=spells.cluster, sort_keys=spells.sort_keys())
    return run_bootstrap(
        lambda drawn: choice.redrawn(problem, drawn)[1], choice.fit.terms, resampler, inference
    )


def _require_finite_effect(spells: Spells, columns: Columns, spec: str, treated: Bools) -> None:
    """`treated` is by period."""
    require_treatment_varies(columns, spec, treated[spells.observed])
    at_end = treated[spells.history.containing(spells.duration)]
    for group, rows in (("treated", at_end), ("untreated", ~at_end)):
        if not spells.event[rows].any():
            columns.fail(
                f"the {group} spells of column {columns.name(spec)!r} have no exits, so the effect is "
                f"infinite. Check {option('event')} and {option('censor_time')}."
            )
        require_clusters(spells, rows, columns, f"the {group} group")


def _require_exits_in_strata(model: HazardModel, columns: Columns) -> None:
    spells, pieces = model.spells, model.timing.baseline_labels()
    if model.baseline_size > MAX_PIECES:
        columns.fail(
            f"the baselines of {len(model.strata):,} strata have {model.baseline_size:,} parameters; the limit is "
            f"{MAX_PIECES:,}. Use coarser {option('strata')} or fewer {option('knots')}."
        )
    cell = spells.strata * len(pieces) + model.timing.piece(spells.duration)
    exits = np.bincount(cell, spells.event, minlength=len(model.strata) * len(pieces))
    if not exits.all():
        stratum, piece = divmod(int(exits.argmin()), len(pieces))
        where, remedy = (
            (f" in the baseline piece {pieces[piece]}", f" or fewer {option('knots')}")
            if model.timing.knots
            else ("", "")
        )
        columns.fail(
            f"stratum {model.strata[stratum]} has no exits{where}, so its hazard cannot be estimated. Use coarser "
            f"{option('strata')}{remedy}."
        )
