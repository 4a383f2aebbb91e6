"""The checked rows that every weighted objective works on."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
import pandas as pd

from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.arms import require_both_arms, require_treatment_varies
from ivdur.data.columns import Columns
from ivdur.data.covariates import Covariates, require_full_rank, strata_indicators
from ivdur.data.hints.outcomes import check_outcome
from ivdur.data.hints.repeats import check_repeats
from ivdur.data.hints.roles import check_covariates, check_grouping, check_roles
from ivdur.data.reading import read_cluster, read_spells, read_weights
from ivdur.data.spells import Spells
from ivdur.errors import option
from ivdur.estimators.wof.specification import WeightedModel
from ivdur.toolkit.wording import listing


@dataclass(frozen=True)
class ComplierSample:
    """Rows with a positive case weight, ordered by content so that no search depends on the order given."""

    outcome: Floats  # (n,) or, for a user's function, (n, m); the duration if there is one
    event: Bools
    treatment: Floats
    instrument: Bools
    covariates: Floats  # (n, k), with the strata's indicators last
    conditioning: Floats  # (n, q): W in P(R=1|W), with the strata's indicators last
    weights: Floats
    cluster: Ints | None
    position: Ints  # among the rows of `columns`
    covariate_names: tuple[str, ...]
    conditioning_names: tuple[str, ...]
    columns: Columns
    spells: Spells | None  # of the rows of `columns`, if there is a duration

    @property
    def labels(self) -> pd.Index:
        return self.columns.index[self.position]

    def __len__(self) -> int:
        return len(self.treatment)

    def take(self, rows: Ints) -> "ComplierSample":
        arrays: dict[str, Any] = {field.name: getattr(self, field.name) for field in fields(self)}
        arrays |= {name: value[rows] for name, value in arrays.items() if isinstance(value, np.ndarray)}
        return ComplierSample(**arrays)


def read_sample(
    data: pd.DataFrame,
    model: WeightedModel,
    *,
    treatment: str,
    instrument: str,
    outcomes: Sequence[str],
    covariates: Covariates,
    conditioning: Covariates,
    strata: str | None,
    weights: str | None,
    cluster: str | None,
    drop_missing: bool,
) -> ComplierSample:
    duration, event, spells = model.duration, model.event, None
    used = [treatment, instrument, *outcomes, *covariates.columns, *conditioning.columns, strata]
    if duration is None:
        columns = Columns(data, [*used, weights, cluster], drop_missing=drop_missing)
        case_weights = read_weights(columns, weights, clustered=cluster is not None)
        clusters = read_cluster(columns, cluster)
        outcome, exited = (
            _read_outcomes(columns, outcomes, model.binary_outcome),
            np.ones(len(columns), dtype=bool),
        )
        check_repeats(columns, np.atleast_2d(outcome.T)[0], case_weights, clusters)
        # Several outcomes go to the user's own function, which may allow for censoring.
        if len(outcomes) == 1:
            remedy = f"For the hazard, use {option('objective', 'mph')} with {option('duration')}."
            check_outcome(columns, outcomes[0], outcome, remedy)
    else:
        spells, columns = read_spells(
            data,
            duration=duration,
            event=event,
            censor_time=model.censor_time,
            entry=model.entry,
            weights=weights,
            cluster=cluster,
            grouped=model.grouped,
            drop_missing=drop_missing,
            other_columns=used,
            breaks={"knots": model.knots, "effect_knots": model.effect_knots, "window": model.window},
        )
        outcome, exited, case_weights, clusters = (
            spells.duration,
            spells.event,
            spells.weights,
            spells.cluster,
        )
    check_roles(
        columns,
        duration=duration,
        event=event,
        outcome=list(outcomes),
        treatment=treatment,
        instrument=instrument,
        covariates=[*covariates.columns, *conditioning.columns],
        weights=weights,
        strata=strata,
        cluster=cluster,
    )
    indicators, labels = strata_indicators(columns, strata, case_weights > 0)
    (x, x_names), (w, w_names) = covariates.matrix(columns), conditioning.matrix(columns)
    if duration is not None:
        check_covariates(columns, x, x_names, outcome, exited)
        check_grouping(columns, "strata", strata, outcome)
    sample = ComplierSample(
        outcome=outcome,
        event=exited,
        treatment=1.0 * columns.binary("treatment", treatment),
        instrument=columns.binary("instrument", instrument),
        covariates=np.hstack([x, indicators]),
        conditioning=np.hstack([w, indicators]),
        weights=case_weights,
        cluster=clusters,
        position=np.arange(len(columns)),
        covariate_names=(*x_names, *labels),
        conditioning_names=(*w_names, *labels),
        columns=columns,
        spells=spells,
    )
    entry = [] if spells is None else [spells.entered]
    keys = [*entry, case_weights, *sample.conditioning.T, *x.T, sample.instrument, sample.treatment, exited]
    order = np.lexsort([*keys, *np.atleast_2d(outcome.T)])
    sample = sample.take(order[case_weights[order] > 0])
    _require_variation(sample, treatment, instrument, outcomes)
    if left_out := {columns.name(c) for c in conditioning.columns} - set(
        map(columns.name, covariates.columns)
    ):
        columns.warnings.append(
            f"The offer's probability depends on {listing(map(repr, sorted(left_out)))}, which the model leaves "
            "out. The weights single out the compliers but do not balance their arms, so add to "
            f"{option('covariates')} whatever also bears on the outcome."
        )
    return sample


def _read_outcomes(columns: Columns, names: Sequence[str], binary: bool) -> Floats:
    """Numbers, or 0 and 1 for a binary outcome and for `COLUMN=VALUE`."""
    if binary:
        return 1.0 * columns.binary("outcome", names[0])
    values = [
        1.0 * columns.binary("outcome", name) if columns.names_a_value(name) else columns.numeric(name)
        for name in names
    ]
    return values[0] if len(values) == 1 else np.column_stack(values)


def _require_variation(
    sample: ComplierSample, treatment: str, instrument: str, outcomes: Sequence[str]
) -> None:
    columns = sample.columns
    require_treatment_varies(columns, treatment, sample.treatment)
    require_both_arms(columns, instrument, sample.instrument)
    if len(outcomes) == 1 and np.ptp(sample.outcome) == 0:
        columns.fail(f"column {columns.name(outcomes[0])!r} is the same for all. Check {option('outcome')}.")
    regressors = np.column_stack([sample.treatment, sample.covariates])
    require_full_rank(columns, regressors, [columns.name(treatment), *sample.covariate_names])
