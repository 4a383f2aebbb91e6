"""From checked spells to the estimating function of `ivdur.rpsftm`, and its bootstrap."""

from dataclasses import dataclass, replace

import numpy as np

from ivdur.arrays import Floats
from ivdur.data.columns import Columns
from ivdur.data.hints.roles import check_exposure
from ivdur.data.spells import Spells
from ivdur.errors import OptionError, option
from ivdur.inference.bootstrap import Draws, Inference, bootstrap_within_arms
from ivdur.rank.estimating import EstimatingFunction
from ivdur.rank.imputation import owners_of
from ivdur.rank.recensoring import Recensoring
from ivdur.rank.root import Root
from ivdur.rank.transform import plain_clock

# A share computed from times rounded on export may stray this far outside [0, 1].
_EXPOSURE_ROUNDING = 1e-4


@dataclass(frozen=True)
class SwitchingProblem:
    spells: Spells
    recensoring: Recensoring
    modifier: Floats | None

    def function(self, weights: Floats | None = None) -> EstimatingFunction:
        """`weights` are a bootstrap draw's."""
        spells, modifier = self.spells, self.modifier
        if weights is not None:
            spells, modifier = spells.reweighted(weights), None if modifier is None else modifier[weights > 0]
        spells = self.recensoring.completed(spells)
        modifier = None if modifier is None else modifier[owners_of(spells)]
        return EstimatingFunction(spells, plain_clock, self.recensoring, modifier)

    def bootstrap(self, root: Root, inference: Inference) -> Draws | None:
        def refit(drawn: Floats) -> Floats:
            return np.array([root.of_draw(self.function(drawn))])

        return bootstrap_within_arms(self.spells, refit, ["treatment"], inference, extra=self.modifier)


def parse_received(
    treatment: str | None, exposure: str | None, switch_time: str | None, window: float | None, arm: str
) -> str:
    """The column that says what each person received."""
    if switch_time is not None and exposure is None:
        return arm if treatment is None else treatment
    received = treatment if exposure is None else exposure
    if received is None or (treatment is not None and exposure is not None):
        raise OptionError(
            f"give either {option('treatment')} (who was treated) or {option('exposure')} (the share of time "
            f"spent treated). {option('switch_time')} may go with the first, or stand in for it."
        )
    for keyword, value in (("window", window), ("switch_time", switch_time)):
        if exposure is not None and value is not None:
            raise OptionError(
                f"{option('exposure')} already says how long the treatment lasted: drop {option(keyword)}."
            )
    return received


def counted_people(
    spells: Spells, columns: Columns, exposure: str | None, effect_modifier: str | None
) -> tuple[Spells, Floats | None]:
    """Those with a positive weight, with their exposure as the treatment, and their multipliers."""
    if exposure is not None:
        spells = replace(spells, treatment=_read_exposure(columns, exposure))
        check_exposure(columns, exposure, spells.treatment, spells.duration)
    counted = spells.weights > 0
    if effect_modifier is None:
        return spells.take(counted), None
    modifier, treated = columns.numeric(effect_modifier), counted & (spells.treatment > 0)
    columns.refuse(modifier < 0, effect_modifier, "is negative", "An effect modifier must be 0 or more.")
    if treated.any() and not modifier[treated].any():
        columns.fail(f"column {columns.name(effect_modifier)!r} is zero for all the treated. Use another.")
    return spells.take(counted), modifier[counted]


def _read_exposure(columns: Columns, name: str) -> Floats:
    share = columns.numeric(name)
    columns.refuse(
        np.abs(share - 0.5) > 0.5 + _EXPOSURE_ROUNDING,
        name,
        "is outside [0, 1]",
        "The exposure is the time treated divided by the observed duration.",
    )
    # So that an arm in which nobody switches is recognised despite rounding.
    return np.where(share < 1e-9, 0.0, np.where(share > 1 - 1e-9, 1.0, share))
