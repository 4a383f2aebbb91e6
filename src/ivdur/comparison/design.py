"""What kind of experiment the data hold."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ivdur.data.rounding import ROUNDING
from ivdur.data.spells import Spells
from ivdur.errors import option
from ivdur.hazard.checks import CHECK_LEVEL
from ivdur.inference.estimates import format_p_value
from ivdur.inference.strength import Strength
from ivdur.results.arms import instrument_fact, spell_facts
from ivdur.toolkit.wording import listing


@dataclass(frozen=True)
class Experiment:
    spells: Spells
    strength: Strength
    balance: pd.DataFrame

    @classmethod
    def of(cls, spells: Spells) -> Self:
        return cls(spells, Strength.of(spells, spells.treatment), _balance(spells))

    @property
    def treats_controls(self) -> bool:
        return bool(self.spells.treatment[~self.spells.instrument].any())

    @property
    def has_unknown_censoring_times(self) -> bool:
        return bool(self._lost.any())

    @property
    def counts_periods(self) -> bool:
        """Whole numbers with exits at zero can only be completed periods."""
        spells = self.spells
        whole = not (spells.duration % 1).any() and not (spells.history.start % 1).any()
        return spells.grouped is None and whole and bool((spells.event & (spells.duration == 0)).any())

    def facts(self) -> list[tuple[str, str]]:
        spells, facts = self.spells, []
        counts = spells.weights if spells.cluster is None else np.ones(len(spells))
        for label, rows in (("Offered arm", spells.instrument), ("Control arm", ~spells.instrument)):
            treated, censored = (
                np.average(each[rows], weights=spells.weights[rows])
                for each in (spells.treatment, ~spells.event)
            )
            facts.append(
                (label, f"{counts @ rows:,.0f} people, {treated:.1%} treated, {censored:.1%} censored")
            )
        facts += [instrument_fact(self.strength), ("Censoring", self._censoring()), *spell_facts(spells)]
        if len(self.balance):
            worst = self.balance.loc[self.balance["p_value"].idxmin()]
            text = (
                f"{worst['covariate']} differs most clearly between the arms, by {worst['difference']:+.3f}"
            )
            facts.append(("Balance", f"{text} standard deviations ({format_p_value(worst['p_value'])})"))
        return facts

    def warnings(self) -> list[str]:
        unbalanced = self.balance["covariate"][self.balance["p_value"] * len(self.balance) < CHECK_LEVEL]
        if unbalanced.empty:
            return []
        return [
            f"The arms differ in {listing(map(repr, unbalanced))} by more than chance, so the offer may not be "
            f"random. Give the {option('strata')} within which it is. If it is random only given the covariates, "
            f"use curves with {option('covariates')}, or wof with {option('propensity', 'logit')}."
        ]

    @property
    def _lost(self) -> np.ndarray:
        return ~self.spells.event & (self.spells.duration < self.spells.censor_time * (1 - ROUNDING))

    def _censoring(self) -> str:
        spells = self.spells
        ends = spells.duration[~spells.event]
        if not len(ends):
            return "none"
        when = f"at {ends[0]:.6g}" if np.ptp(ends) == 0 else f"from {ends.min():.6g} to {ends.max():.6g}"
        if np.isinf(spells.censor_time).all():
            return f"{when}, and unknown for those who exit"
        return (
            f"{when}; {self._lost.sum():,} spells end before their censoring time"
            if self._lost.any()
            else when
        )


def _balance(spells: Spells) -> pd.DataFrame:
    """The arms' means, and their difference within strata."""
    rows = []
    for name, values in zip(spells.covariate_names, spells.covariates.T, strict=True):
        control, offered = (
            np.average(values[arm], weights=spells.weights[arm])
            for arm in (~spells.instrument, spells.instrument)
        )
        spread, test = math.sqrt(np.cov(values, aweights=spells.weights, ddof=0)), Strength.of(spells, values)
        if np.ptp(values) and abs(test.difference) > 1e-12 * spread:
            rows.append(
                (name, control, offered, test.difference / spread, math.erfc(math.sqrt(test.f_statistic / 2)))
            )
        else:
            rows.append((name, control, offered, 0.0, 1.0))
    return pd.DataFrame(rows, columns=["covariate", "control", "offered", "difference", "p_value"])
