"""The keywords that say how transformed durations are censored, checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ivdur import options
from ivdur.arrays import Bools, Floats
from ivdur.data.rounding import ROUNDING
from ivdur.data.spells import Spells
from ivdur.errors import OptionError, option
from ivdur.hazard.timing import Timing
from ivdur.rank.imputation import impute_censoring
from ivdur.toolkit.choices import Censoring, Recensor
from ivdur.toolkit.wording import did_you_mean, listing


@dataclass(frozen=True)
class Recensoring:
    """Who is recensored, when the treatment acts, and the effect `floor` at or below which to recensor."""

    arms: Bools  # the control arm, and the offered
    timing: Timing
    floor: float = 0.0
    # (2, k): the least and the greatest value of each covariate whose path is unknown after the exit; else NaN.
    ranges: Floats | None = None
    imputes: bool = False  # the censoring times of those who exit
    asked: bool = True  # even if no arm turns out to need it

    def bounded(self, spells: Spells) -> Bools:
        return np.isfinite(spells.censor_time) & np.where(spells.instrument, self.arms[1], self.arms[0])

    def completed(self, spells: Spells) -> Spells:
        """The spells with every censoring time that recensoring needs."""
        return impute_censoring(spells) if self.imputes else spells


def parse_censoring(censoring: str | None, event: str | None, recensor: str) -> bool:
    """Whether censoring times are to be imputed."""
    if censoring is None:
        return False
    asked = option("censoring", options.choice("censoring", censoring, Censoring))
    if event is None:
        raise OptionError(f"{asked} needs {option('event')}, to tell which spells are censored.")
    if recensor == "none":
        raise OptionError(
            f"{asked} serves recensoring, which {option('recensor', 'none')} turns off. Drop one."
        )
    return True


def parse_recensoring(
    spells: Spells,
    timing: Timing,
    recensor: str,
    recensor_at: float | None,
    imputes: bool,
    covariate_range: Mapping[str, Sequence[float]] | None = None,
) -> Recensoring:
    arms = np.full(2, options.choice("recensor", recensor, Recensor) != "none")
    if recensor == "switching":
        shares = spells.treatment[~spells.instrument], spells.treatment[spells.instrument]
        arms[:] = [not ((share == 0).all() or (share == 1).all()) for share in shares]
    floor = 0.0 if recensor_at is None else options.number("recensor_at", recensor_at)
    if floor > 0:
        raise OptionError(f"{option('recensor_at')} is a lower bound on the effect, and must be 0 or less.")
    ranges = None
    if spells.changes or covariate_range is not None:
        periods = spells.history
        unknown = periods.varies(periods.covariates) & (not periods.complete)
        stated = _ranges(spells, covariate_range)
        ranges = np.where(unknown, stated, np.nan) if unknown.any() else None
    return Recensoring(arms, replace(timing, knots=()), floor, ranges, imputes, recensor != "none")


def _ranges(people: Spells, stated: Mapping[str, Sequence[float]] | None) -> Floats:
    """(2, k): each covariate's stated range, or else its range in the data."""
    periods, names = people.history, people.covariate_names
    ranges = np.array([periods.covariates.min(axis=0), periods.covariates.max(axis=0)])
    if stated is not None and not isinstance(stated, Mapping):
        raise OptionError(f"{option('covariate_range')} maps a covariate to its least and greatest value.")
    for name, ends in (stated or {}).items():
        if name not in names:
            hint = did_you_mean(str(name), names) if names else "There are none."
            raise OptionError(f"{option('covariate_range')} names {name!r}, which is not a covariate. {hint}")
        limits, at = options.increasing("covariate_range", ends, above=-np.inf), names.index(name)
        low, high = ranges[:, at]
        slack = ROUNDING * (high - low)
        if len(limits) != 2 or limits[0] > low + slack or limits[1] < high - slack:
            raise OptionError(
                f"{option('covariate_range')} gives {listing(f'{limit:g}' for limit in limits)} for {name!r}, "
                f"which runs from {low:g} to {high:g} in the data. Give two limits that hold every value."
            )
        ranges[:, at] = min(limits[0], low), max(limits[1], high)
    return ranges
