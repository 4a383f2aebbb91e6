"""From checked spells to the compliers' curves, their horizon and their variance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from ivdur import options
from ivdur.arrays import Bools, Floats, Ints
from ivdur.data.arms import in_mixed_strata
from ivdur.data.columns import Columns, matching_columns
from ivdur.data.covariates import strata_indicators
from ivdur.data.rounding import ROUNDING
from ivdur.data.spells import Spells
from ivdur.errors import EstimationError, OptionError, option
from ivdur.estimators.curves.cells import CELL_NAMES, FourCells
from ivdur.inference.bootstrap import Draws, Inference, Resampler, run_bootstrap
from ivdur.inference.propensity import CellShares, Logit, Propensity
from ivdur.inference.ratios import Ratio
from ivdur.inference.sandwich import sum_of_squares
from ivdur.rank.incidence import CENSORED, COMPETING, EVENT

TERMS = ("restricted_mean_effect", "restricted_mean_treated", "restricted_mean_untreated", "complier_share")
# Which numerators make up the treated curve, the untreated one and the effect.
TREATED, UNTREATED, EFFECT = np.array([[1.0, 0.0], [0.0, 1.0], [1.0, -1.0]])


@dataclass(frozen=True)
class Numerators:
    """Of the treated and the untreated, and then the share of compliers."""

    values: Floats
    covariance: Floats

    def ratio(self, contrast: Floats) -> Ratio:
        both = np.array([[*contrast, 0.0], [0.0, 0.0, 1.0]])
        numerator, share = both @ self.values
        return Ratio(numerator, share, both @ self.covariance @ both.T)


@dataclass(frozen=True)
class ComplierCurves:
    spells: Spells  # of positive weight, with a competing exit's `event` false
    status: Ints
    propensity: Propensity | None
    p: Floats | None  # the offer's probability, unless it is the same for all
    cells: FourCells

    @classmethod
    def of(cls, spells: Spells, status: Ints, propensity: Propensity | None) -> Self:
        p = None if propensity is None else propensity.fit(spells.weights)
        weights = spells.weights if p is None else spells.weights / np.where(spells.instrument, p, 1 - p)
        cell, kept = 2 * spells.instrument + (spells.treatment > 0), weights > 0
        times = spells.duration if spells.entry is None else spells.duration - spells.entry
        # Only a bootstrap draw has weights of zero, and it needs no influences.
        rows = slice(None) if kept.all() else kept
        cells = FourCells.of(
            times[rows], status[rows], weights[rows], cell[rows], spread=spells.grouped == "spread"
        )
        if not cells.arm_sizes.all() or abs(cells.share) < 1e-12:
            raise EstimationError(
                "the offer does not change the treated share, so there are no compliers. "
                f"Check {option('instrument')} and {option('treatment')}."
            )
        return cls(spells, status, propensity, p, cells)

    @property
    def balancing(self) -> Floats:
        """What multiplies each weight, so that both arms resemble everybody."""
        return (
            np.ones(len(self.spells))
            if self.p is None
            else 1 / np.where(self.spells.instrument, self.p, 1 - self.p)
        )

    @property
    def known_until(self) -> float:
        return min(map(self.cells.known_until, range(4)))

    def influence(self, slopes: Floats) -> Floats:
        """From (n, k) slopes in the balanced weights to what each person adds, allowing for the estimated p."""
        if self.propensity is None or self.p is None:
            return slopes
        balancing = self.balancing
        in_p = np.where(self.spells.instrument, -1, 1) * balancing**2
        return slopes * balancing[:, None] + self.propensity.passed_on(
            slopes * in_p[:, None], self.spells.weights, self.p
        )

    def noise(self, slopes: Floats) -> Floats:
        return sum_of_squares(self.influence(slopes), self.spells.weights, self.spells.cluster)

    def numerators(self, values: Floats) -> Numerators:
        found, slopes = self.cells.numerators(values)
        return Numerators(found, self.noise(slopes))

    def terms(self, horizon: float) -> Floats:
        """The values of `TERMS`."""
        treated, untreated, share = self.cells.numerators(self.cells.time_after(horizon))[0]
        return np.array(
            [(untreated - treated) / share, horizon - treated / share, horizon - untreated / share, share]
        )

    def bootstrap(self, horizon: float, inference: Inference) -> Draws | None:
        if not inference.draws:
            return None
        spells = self.spells

        def refit(drawn: Floats) -> Floats:
            return self.of(replace(spells, weights=drawn), self.status, self.propensity).terms(horizon)

        within = 1 * spells.instrument if self.propensity is None else self.propensity.blocks
        keys = [self.status, spells.strata, *spells.sort_keys()]
        resampler = Resampler(spells.weights, within=within, cluster=spells.cluster, sort_keys=keys)
        return run_bootstrap(refit, TERMS, resampler, inference)

    def horizon(self, asked: float | None, censor_time: float | str | None, columns: Columns) -> float:
        cells, known = self.cells, self.known_until
        first = CELL_NAMES[min(range(4), key=cells.known_until)]
        if asked is not None:
            if asked > known * (1 + ROUNDING):
                raise OptionError(
                    f"{option('horizon', asked)} lies past the follow-up: none of the {first} is followed beyond "
                    f"{known:.12g}. Use that or less."
                )
            return min(asked, known)
        if censor_time is not None and not isinstance(censor_time, str) and self.spells.entry is None:
            limit = float(self.spells.censor_time[0])
            if known < limit:
                columns.warn(f"None of the {first} is followed beyond {known:.6g}, so that is the horizon.")
            return min(limit, known)
        # A cell in which nobody is censored could have been followed for as long as needed.
        censored = np.flatnonzero(np.bincount(cells.cell, self.status == CENSORED, minlength=4)).tolist()
        longest = max(map(cells.last_time, np.flatnonzero(cells.sizes).tolist()))
        horizon = min(map(cells.last_time, censored), default=longest)
        if horizon <= 0:
            columns.fail(f"some cell of arm and treatment is censored at once. Check {option('duration')}.")
        return horizon


def parse_horizon(horizon: float | None) -> float | None:
    return None if horizon is None else options.number("horizon", horizon, above=0)


def parse_competing(
    data: pd.DataFrame, competing: str | Sequence[str] | None, event: str | None
) -> list[str]:
    """A binary column or `COLUMN=VALUE` for each kind of competing exit."""
    if competing is None:
        return []
    listed = list(competing) if isinstance(competing, list | tuple) else [competing]
    if event is None or not all(isinstance(spec, str) for spec in listed):
        raise OptionError(
            f"{option('competing')} takes a binary column or COLUMN=VALUE, and needs {option('event')} for the "
            "exit of interest."
        )
    return [each for spec in listed for each in _one_per_value(data, str(spec))]


def _one_per_value(data: pd.DataFrame, spec: str) -> list[str]:
    if not isinstance(data, pd.DataFrame) or matching_columns(data, spec):
        return [spec]
    name, equals, values = spec.partition("=")
    if not equals:
        return [part.strip() for part in spec.split(",") if part.strip()]
    found = matching_columns(data, name)
    if len(found) == 1 and "," in values and (data[found[0]].astype(str).str.strip() == values.strip()).any():
        return [spec]
    return [f"{name}={value.strip()}" for value in values.split(",")]


def with_status(
    spells: Spells, columns: Columns, duration: str, event: str | None, competing: Sequence[str]
) -> tuple[Spells, Ints]:
    """The spells, with a grouped competing exit at the middle of its period, and how each ended."""
    status = np.where(spells.event, EVENT, CENSORED)
    if not competing or event is None:
        return spells, status
    other: Bools = np.any([columns.binary("competing", spec) for spec in competing], axis=0)
    remedy = f"A spell ends in one way only: check {option('event')} and {option('competing')}."
    columns.refuse(
        other & columns.binary("event", event), event, "marks an exit that is a competing one too", remedy
    )
    # Here several values of one column are meant to count as 0.
    names = {f"In column {columns.name(spec)!r}," for spec in (event, *competing)}
    columns.warnings[:] = [text for text in columns.warnings if not text.startswith(tuple(names))]
    other &= columns.numeric(duration) < spells.censor_time * (1 - ROUNDING)
    status[other] = COMPETING
    return replace(spells, duration=spells.duration + 0.5 * other) if spells.grouped else spells, status


def offer_model(
    spells: Spells, columns: Columns, counted: Bools, instrument: str, strata: str | None
) -> Propensity | None:
    """For the `counted` rows: by strata, or from a logit on the covariates and the strata."""
    kept = spells.take(counted)
    if strata is not None:
        lone = np.zeros(len(spells), dtype=bool)
        lone[counted] = ~in_mixed_strata(kept)
        remedy = f"Every stratum needs both arms: merge {option('strata')}, or leave those rows out."
        columns.refuse(
            lone, instrument, f"has one arm only within a value of {columns.name(strata)!r}", remedy
        )
    if spells.covariate_names:
        indicators, labels = strata_indicators(columns, strata, counted)
        given, names = np.hstack([kept.covariates, indicators[counted]]), (*spells.covariate_names, *labels)
        return Logit.of(columns, given, names, kept.instrument, kept.weights, "covariates")
    return (
        None
        if strata is None
        else CellShares(np.unique(kept.strata, return_inverse=True)[1], kept.instrument)
    )
