"""The result of `ivdur.curves`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ivdur import options
from ivdur.arrays import Floats
from ivdur.data.columns import Columns
from ivdur.data.rounding import ROUNDING
from ivdur.errors import EstimationError, option
from ivdur.estimators.curves.cells import ALWAYS_TAKERS, NEVER_TAKERS
from ivdur.estimators.curves.coarse import Band, monotone_checks
from ivdur.estimators.curves.problem import EFFECT, TERMS, TREATED, UNTREATED, ComplierCurves
from ivdur.estimators.curves.quantiles import Quantiles
from ivdur.inference.bootstrap import Draws, Inference
from ivdur.inference.estimates import Caution, Estimate, critical_value, estimate_rows
from ivdur.inference.propensity import extreme_probability_warnings
from ivdur.inference.strength import share_f_statistic, weak_instrument_warnings
from ivdur.rank.censoring_checks import predictors_of_censoring
from ivdur.rank.incidence import CENSORED, COMPETING, EVENT
from ivdur.results.arms import spell_facts
from ivdur.results.base import Result
from ivdur.results.implied import ImpliedCurves
from ivdur.toolkit.logs import LOGGER
from ivdur.toolkit.wording import listing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = ["treated", "untreated", "effect", "std_error", "ci_low", "ci_high", "band_low", "band_high"]
_PLOTTED_TIMES = 150
_CLEARLY_NEGATIVE = 16.0  # the F statistic of a share of compliers below zero


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CurvesResult(Result):
    horizon: float
    complier_share: float
    instrument_f: float
    _curves: ComplierCurves
    _seed: int

    def at(self, times: float | Sequence[float] | Floats) -> pd.DataFrame:
        """The compliers' shares who have had the event by each time, and the effect with its limits.

        A time past the follow-up gives NaN. The band holds at all times up to the horizon at once.
        """
        curves, band, inverted, rows = self._curves, self._band, self.interval == "inverted", []
        start = curves.numerators(curves.cells.left_by(band.start)).ratio(EFFECT)
        least = np.subtract(start.limits(band.critical, inverted=inverted), start.estimate)
        for time in (times := options.numbers("times", times)):
            if time > curves.known_until * (1 + ROUNDING):
                rows.append([math.nan] * len(_COLUMNS))
                continue
            found = curves.numerators(curves.cells.left_by(time))
            treated, untreated, effect = map(found.ratio, (TREATED, UNTREATED, EFFECT))
            low, high = effect.limits(band.critical, inverted=inverted)
            if time < band.start:
                low, high = min(low, effect.estimate + least[0]), max(high, effect.estimate + least[1])
            elif time > self.horizon * (1 + ROUNDING):
                low = high = math.nan
            limits = effect.limits(critical_value(self.level), inverted=inverted)
            rows.append(
                [treated.estimate, untreated.estimate, effect.estimate, effect.std_error, *limits, low, high]
            )
        return pd.DataFrame(rows, pd.Index(times, name="time"), _COLUMNS, float).reset_index()

    def quantiles(self, shares: float | Sequence[float] | Floats) -> pd.DataFrame:
        """The first time by which each share of compliers has had the event, and the effect with its limits.

        A quantile past the follow-up is infinite, and has no effect.
        """
        quantiles, critical = Quantiles.of(self._curves), (critical_value(self.level), self._band.critical)
        shares = options.numbers("shares", shares, above=0, below=1)
        rows = [quantiles.row(share, *critical) for share in shares]
        table = pd.DataFrame(rows, pd.Index(shares, name="share"), _COLUMNS, float).reset_index()
        if past := table["share"][table["effect"].isna()].tolist():
            LOGGER.warning("curves warning: the quantiles for %s lie past the follow-up.", listing(past))
        return table

    def types(self, times: float | Sequence[float] | Floats) -> pd.DataFrame:
        """The shares who have had the event, by compliance type. A type that does not occur has NaN."""
        cells, times = self._curves.cells, options.numbers("times", times)
        by_cell, known = cells.curves(times), times <= self._curves.known_until * (1 + ROUNDING)
        treated, untreated = np.where(known, cells.loadings @ by_cell / cells.share, np.nan)
        table = {"time": times, "treated_compliers": treated, "untreated_compliers": untreated}
        for name, cell in (("always_takers", ALWAYS_TAKERS), ("never_takers", NEVER_TAKERS)):
            seen = (times <= cells.known_until(cell) * (1 + ROUNDING)) & (cells.sizes[cell] > 0)
            table[name] = np.where(seen, by_cell[cell], np.nan)
        return pd.DataFrame(table)

    def plot(self, *implied: ImpliedCurves) -> "Figure":
        """The share who have left by compliance type, and the effect among compliers with its interval and band."""
        from ivdur.estimators.curves import plots

        incidence, spread = self._curves.cells.incidence, self._curves.cells.spread
        times = np.unique(incidence.times[incidence.events > 0]) + 0.5 * spread
        times = np.unique([0.0, *times[times < self.horizon], self.horizon])
        stepped = len(times) <= _PLOTTED_TIMES and not spread
        times = times if len(times) <= _PLOTTED_TIMES else np.linspace(0, self.horizon, _PLOTTED_TIMES)
        since = "Duration" if self._curves.spells.entry is None else "Time since entry"
        return plots.draw(
            self.types(times), self.at(times), implied, stepped=stepped, xlabel=since, level=self.level
        )

    @cached_property
    def _band(self) -> Band:
        return Band.of(self._curves, self.horizon, self.level, self._seed)


def curves_result(
    curves: ComplierCurves,
    horizon: float,
    inference: Inference,
    draws: Draws | None,
    columns: Columns,
    *,
    check: bool,
) -> CurvesResult:
    found, share = curves.numerators(curves.cells.time_after(horizon)), curves.cells.share
    f_statistic = share_f_statistic(share, found.covariance[2, 2] * (found.covariance[2, 2] > 1e-24))
    if share < 0 and f_statistic > _CLEARLY_NEGATIVE:
        raise EstimationError(
            f"the offer changes the treated share by {share:+.3f}, so there are no compliers. The value 1 of "
            f"{option('instrument')} must mark the arm that is treated more: name that value as COLUMN=VALUE."
        )
    ratios = [found.ratio(-contrast) for contrast in (EFFECT, TREATED, UNTREATED)]
    errors = np.array([*(ratio.std_error for ratio in ratios), math.sqrt(found.covariance[2, 2])])
    shifts = [0.0, horizon, horizon]
    values = np.array([*(ratio.estimate + shift for ratio, shift in zip(ratios, shifts, strict=True)), share])
    rows: list[Estimate] = list(estimate_rows(TERMS, values, errors, inference, draws))
    for at, ratio in enumerate(ratios if inference.interval == "inverted" else ()):
        low, high = ratio.limits(critical_value(inference.level), inverted=True)
        rows[at] = replace(rows[at], ci_low=float(low + shifts[at]), ci_high=float(high + shifts[at]))
    advice = f"Rely only on the intervals from {option('interval', 'inverted')}, which may be unbounded."
    checks = monotone_checks(curves, horizon) if check and share > 0 else ()
    return CurvesResult(
        method="curves",
        title="Compliers' durations with and without treatment, with no model for the hazard",
        n=columns.rows_read,
        estimates=tuple(rows),
        interval=inference.interval,
        level=inference.level,
        facts=_facts(curves, horizon, f_statistic),
        warnings=(
            *columns.warnings,
            *inference.warnings,
            *weak_instrument_warnings(f_statistic, advice),
            *(() if curves.p is None else extreme_probability_warnings(curves.p)),
            *(Caution.of("failed_check", each.advice) for each in checks if not each.passed),
            *(_censoring_warnings(curves, horizon) if check else ()),
            *(draws.warnings() if draws else ()),
        ),
        horizon=horizon,
        complier_share=share,
        instrument_f=f_statistic,
        _checks=checks,
        _draws=draws,
        _curves=curves,
        _seed=inference.seed,
    )


def _facts(curves: ComplierCurves, horizon: float, f_statistic: float) -> tuple[tuple[str, str], ...]:
    cells, spells = curves.cells, curves.spells
    never, always = -cells.loadings[1, NEVER_TAKERS] + 0.0, -cells.loadings[0, ALWAYS_TAKERS] + 0.0
    endings = np.bincount(curves.status, spells.weights, minlength=3) / spells.weights.sum()
    competing = f", {endings[COMPETING]:.1%} competing exits" if endings[COMPETING] else ""
    facts = [
        ("Types", f"{cells.share:.1%} compliers, {never:.1%} never-takers, {always:.1%} always-takers"),
        ("Instrument", "full compliance" if math.isinf(f_statistic) else f"F = {f_statistic:,.1f}"),
        ("Spells", f"{endings[EVENT]:.1%} events{competing}, {endings[CENSORED]:.1%} censored"),
        *spell_facts(spells),
        ("Horizon", f"{horizon:.6g}{'' if spells.entry is None else ', counted from entry'}"),
    ]
    if not spells.grouped and not (spells.duration % 1).any():
        facts.append(("Durations", "whole numbers, taken as recorded"))
    if curves.propensity is not None and curves.p is not None:
        facts.append(
            ("P(offer)", f"{curves.p.min():.3f} to {curves.p.max():.3f}, {curves.propensity.description}")
        )
    return tuple(facts)


def _censoring_warnings(curves: ComplierCurves, horizon: float) -> list[str]:
    spells = curves.spells
    suspects = dict(zip(map(repr, spells.covariate_names), spells.covariates.T, strict=True))
    if spells.strata.any():
        largest = np.argsort(-np.bincount(spells.strata, spells.weights), kind="stable")[:20]
        suspects |= {
            f"stratum {at + 1} by size": 1.0 * (spells.strata == code) for at, code in enumerate(largest)
        }
    if spells.entry is not None:
        suspects["the duration at entry"] = spells.entry
    if not suspects:
        return []
    censored = (curves.status == CENSORED) & (spells.duration - spells.entered < horizon)
    if not (found := predictors_of_censoring(spells, curves.cells.cell, censored, suspects)):
        return []
    text = (
        f"Within cells of arm and treatment, censoring depends on {listing(found, limit=4)}. If the duration does "
        f"too, the curves are biased. Use a {option('horizon')} up to which few are censored, or fit groups apart."
    )
    return [Caution.of("failed_check", text)]
