"""The result of `late`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ivdur.data.columns import Columns
from ivdur.estimators.late import diagnostics, tables
from ivdur.estimators.late.aggregate import NEED_SELECTION, term_name, terms
from ivdur.estimators.late.market import GROUPS
from ivdur.estimators.late.problem import LateFit
from ivdur.inference.bootstrap import Draws, Inference
from ivdur.inference.estimates import Estimate, estimate_rows, format_number
from ivdur.results.base import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LateResult(Result):
    """Shares, potential outcomes and effects by compliance type. Each table is returned as a copy."""

    outcomes: tuple[str, ...]
    need_selection: tuple[str, ...]  # the terms that assume selection on observables
    _tables: Mapping[str, pd.DataFrame]

    def tests(self) -> pd.DataFrame:
        """Bootstrap tests that an effect is zero, and that two types have the same effect."""
        return self._tables["tests"].copy()

    def markets(self) -> pd.DataFrame:
        """A row per market: its rows and treated shares by instrument, and the shares of the types."""
        return self._tables["markets"].copy()

    def market_estimates(self) -> pd.DataFrame:
        """Every term in every market, with its value before capping. NaN means not identified."""
        return self._tables["market_estimates"].copy()

    def dropped(self) -> pd.DataFrame:
        """The regressors that a market's probits left out, and why."""
        return self._tables["dropped"].copy()

    def bandwidths(self) -> pd.DataFrame:
        """The bandwidth that cross-validation chose for each conditional mean."""
        return self._tables["bandwidths"].copy()

    def scores(self) -> pd.DataFrame:
        """Both propensity scores of each row, under the data's index."""
        return self._tables["scores"].copy()

    def plot(self) -> "Figure":
        """The overlap of both propensity scores, and the effects by group for up to six outcomes."""
        from ivdur.estimators.late.plots import draw

        by_term = {estimate.term: estimate for estimate in self.estimates}
        effects = {
            outcome: [
                self._labelled(by_term[term_name(f"{group}_effect", outcome, self.outcomes)], group)
                for group in GROUPS
            ]
            for outcome in self.outcomes
        }
        return draw(self.scores(), effects)

    def _labelled(self, row: Estimate, group: str) -> Estimate:
        label = group.replace("_taker", "-taker").replace("_", " ")
        label += " *" if row.term in self.need_selection else ""
        label += "\n(not identified)" if math.isnan(row.estimate) else ""
        return replace(row, term=label)

    def _table(self) -> list[list[str]]:
        header, *rows = super()._table()
        for row, estimate in zip(rows, self.estimates, strict=True):
            row[0] += " *" * (estimate.term in self.need_selection)
            if math.isnan(estimate.estimate):
                row[1] = "not identified"
        return [header, *rows]

    def _all_facts(self) -> list[tuple[str, str]]:
        facts = super()._all_facts()
        if self._draws is None:
            return [*(fact for fact in facts if fact[0] != "Interval"), ("Interval", "none, without draws")]
        for test in self._tables["tests"].query("against != 'zero'").itertuples():
            pair = f"{test.group} = {test.against}" + f", {test.outcome}" * (len(self.outcomes) > 1)
            verdict = "not identified" if math.isnan(test.p_value) else f"p = {format_number(test.p_value)}"
            facts.append(("Equal effects *", f"{pair}: {verdict}"))
        return facts


def late_result(
    fit: LateFit, inference: Inference, draws: Draws | None, short: int, columns: Columns
) -> LateResult:
    """`short` counts the draws that lack a market."""
    sample, fits, result = fit.sample, fit.markets, fit.total
    outcomes, names, values = sample.outcome_names, terms(sample.outcome_names), result.values()
    warnings = [*columns.warnings, *inference.warnings]
    warnings += diagnostics.fit_warnings(sample, fits, result, fit.method.trim)
    if draws is not None:
        warnings += diagnostics.draw_warnings(sample, result, draws, short)
    errors = np.full(len(names), np.nan) if draws is None else draws.std_errors()
    return LateResult(
        method="late",
        title="Effects by compliance type (Frölich and Lechner)",
        n=int(sum(fit.kept.sum() for fit in fits)),
        estimates=estimate_rows(names, values, errors, inference, draws),
        interval=inference.interval,
        level=inference.level,
        facts=(
            *([("Markets", f"{len(fits):,}")] if sample.by_market else []),
            ("Regressors", f"{len(sample.covariate_names):,}"),
            ("Marked *", "assumes selection on observables as well as a valid instrument"),
        ),
        warnings=tuple(warnings),
        outcomes=outcomes,
        need_selection=tuple(term_name(base, name, outcomes) for name in outcomes for base in NEED_SELECTION),
        _draws=draws,
        _tables={
            "tests": tables.tests(outcomes, values, draws, inference.level),
            "markets": tables.markets(sample, fits),
            "market_estimates": tables.market_estimates(sample, fits, result),
            "dropped": tables.dropped(sample, fits),
            "bandwidths": tables.bandwidths(sample, fits),
            "scores": tables.scores(sample, fits, columns.index),
        },
    )
