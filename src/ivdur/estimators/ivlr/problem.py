"""From checked periods and keywords to a model, refusing what the data cannot support."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ivdur import options
from ivdur.data.arms import require_comparable_arms
from ivdur.data.columns import Columns
from ivdur.data.covariates import require_full_rank
from ivdur.data.spells import Spells
from ivdur.errors import OptionError, option
from ivdur.estimators.ivlr.model import RankModel
from ivdur.estimators.ivlr.paths import Paths
from ivdur.hazard.timing import Timing
from ivdur.rank.imputation import people_of
from ivdur.rank.recensoring import parse_recensoring
from ivdur.toolkit.choices import IntervalWeights, RecensorBound

# The search takes about p² evaluations' work, and an evaluation about 100 bytes for each segment.
MAX_PARAMETERS = 300
MAX_SEGMENTS = 200_000_000


def comparison(people: Spells) -> Spells:
    """What the instrument compares: people or, where it changes during spells, time at risk."""
    people = people_of(people)
    periods = people.history
    if not periods.varies(periods.instrument):
        return people
    time, duration = people.time_at_risk, people.duration[periods.person]
    rows = replace(
        replace(people, periods=None).take(periods.person),
        event=people.event[periods.person] & (periods.start <= duration) & (duration <= periods.stop),
        treatment=1.0 * periods.treatment,
        instrument=periods.instrument,
        cluster=periods.person if people.cluster is None else people.cluster[periods.person],
    )
    return rows.reweighted(rows.weights * time / time.mean())


def counted_people(spells: Spells, columns: Columns, instrument: str, treatment: str) -> Spells:
    weights = spells.weights
    if spells.cluster is not None:
        # The weights then count nobody, and their scale must not set the width of the solver's steps.
        weights = weights / weights[weights > 0].mean()
    spells = spells.reweighted(weights).in_standard_order()
    require_comparable_arms(comparison(spells), columns, instrument, treatment)
    return spells


def build_paths(
    people: Spells,
    columns: Columns,
    timing: Timing,
    *,
    interval_weights: str,
    recensor: str,
    recensor_at: float | None,
    recensor_bound: str,
    imputes: bool,
    covariate_range: Mapping[str, Sequence[float]] | None,
) -> Paths:
    periods, names, seen = people.history, people.covariate_names, people.observed
    _require_manageable(people, timing)
    require_full_rank(columns, periods.covariates[seen], names)
    timing.require_exits(people, columns)

    instrument_varies = bool(periods.varies(periods.instrument))
    if instrument_varies and recensor == "switching":
        raise OptionError(
            f"the instrument changes during spells, so people have no arm. Use {option('recensor', 'all')}."
        )
    recensoring = parse_recensoring(people, timing, recensor, recensor_at, imputes, covariate_range)
    bound = options.choice("recensor_bound", recensor_bound, RecensorBound)
    clock = options.choice("interval_weights", interval_weights, IntervalWeights)
    if clock == "instrument" and (
        recensoring.ranges is not None or (instrument_varies and not periods.complete)
    ):
        clock = "fastest"
    possible = np.zeros((2, 2), dtype=bool)
    possible[1 * periods.instrument[seen], 1 * periods.treatment[seen]] = True

    weights = people.weights[periods.person]
    centre = np.average(periods.covariates, axis=0, weights=weights) if names else np.empty(0)
    model = RankModel(
        timing=timing,
        covariate_names=names,
        centre=centre,
        spread=np.sqrt(weights @ (periods.covariates - centre) ** 2 / weights.sum()),
        clock=clock,
        possible=possible,
        recensoring=recensoring,
        whole_spell=bound == "whole_spell",
    )
    paths = Paths.of(recensoring.completed(people), model)
    _require_treated_exits(paths, columns)
    if model.whole_spell:
        require_fixed_treatment(paths, option("recensor_bound", bound))
    return paths


def require_fixed_treatment(paths: Paths, asked: str) -> None:
    """For methods that condition on the treatment and the arm, and follow covariates past the exit."""
    periods = paths.periods
    if periods.varies(periods.treatment) or periods.varies(periods.instrument):
        raise OptionError(
            f"{asked} needs a treatment and an instrument that are fixed at the start. Leave it out or, if the "
            f"treatment ends at the same duration for all, code it as fixed and give {option('window')}."
        )
    if paths.model.recensoring.ranges is not None:
        raise OptionError(
            f"{asked} needs time-varying covariates up to the censoring time. Leave it out, or add those "
            f"periods and use {option('complete_paths', True)}."
        )


def _require_manageable(people: Spells, timing: Timing) -> None:
    size = len(timing.effect_knots) + 1 + len(people.covariate_names) + len(timing.knots)
    if size > MAX_PARAMETERS:
        raise OptionError(
            f"the model has {size:,} parameters; the limit is {MAX_PARAMETERS}. List fewer {option('knots')}, "
            f"or move a categorical covariate to {option('strata')}."
        )
    segments = len(people.history) + len(people) * (len(timing.segment_starts()) - 1)
    if segments > MAX_SEGMENTS:
        raise OptionError(
            f"the periods and knots cut the spells into {segments:,} parts; the limit is {MAX_SEGMENTS:,}. "
            f"List fewer {option('knots')}, or fit a sample."
        )


def _require_treated_exits(paths: Paths, columns: Columns) -> None:
    ends = paths.exit.segment[paths.people.event]
    for number, term in enumerate(paths.model.terms[: paths.model.effects]):
        treated = paths.treated[ends[paths.effect[ends] == number]]
        if not treated.any() or treated.all():
            columns.fail(
                f"no {'untreated' if treated.any() else 'treated'} person exits while {term!r} applies, so it "
                f"has no finite estimate. Check {option('treatment')}, {option('window')} and "
                f"{option('effect_knots')}."
            )
