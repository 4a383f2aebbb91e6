"""Chetty's welfare formula, equation (5), with calibrated constants."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from replication.exhibits.table import Cell, Table, interval
from replication.szydlowski_2019.printed import Published, printed_elasticity

CALIBRATED = "The constants of the formula are calibrated, since the paper does not print them."


@dataclass(frozen=True)
class Welfare:
    """The keys are those of `welfare` in config/szydlowski_2019.yaml."""

    severance_effect: float
    benefit_elasticity: float
    liquidity_share: float
    gain: float
    k2: float

    @property
    def k3(self) -> float:
        return self.liquidity_share * math.expm1(self.benefit_elasticity) / math.expm1(self.severance_effect)

    @property
    def k1(self) -> float:
        return self.gain / self._bracket(self.benefit_elasticity)

    @property
    def pole(self) -> float:
        """The elasticity at which f reaches 1. Condition (6) holds below it."""
        return math.log1p(self.k3 * math.expm1(self.severance_effect))

    def _bracket(self, elasticity: float) -> float:
        share = self.k3 * math.expm1(self.severance_effect) / math.expm1(elasticity)
        return share / (1 - share) + elasticity / self.k2

    def at(self, elasticity: float) -> float:
        """The yearly gain from one more dollar a week, in percent of GDP; infinite from the pole on."""
        return math.inf if elasticity >= self.pole else self.k1 * self._bracket(elasticity)

    def over(self, low: float, high: float) -> tuple[float, float]:
        """The range of the gain over the part of an interval that meets condition (6)."""
        return (self.at(low), self.at(high)) if low < self.pole else (math.nan, math.nan)


def statements(published: Published, welfare: Mapping[str, float]) -> Table:
    formula, cells = Welfare(**welfare), []
    for column in "67":
        row = f"Gain over the printed set of column ({column})"
        cells += interval(row, "Calibrated", *formula.over(*printed_elasticity(published, column)), 3)
    values = {
        "Gain at Chetty's estimate": formula.at(formula.benefit_elasticity),
        "K₁": formula.k1,
        "K₂": formula.k2,
        "K₃": formula.k3,
        "Elasticity at which f = 1": formula.pole,
    }
    cells += [Cell(row, "Calibrated", value, "value", 3) for row, value in values.items()]
    notes = [
        f"{CALIBRATED} K₃ makes the liquidity share {formula.liquidity_share:g} at an elasticity of "
        f"{formula.benefit_elasticity:g}. K₁ makes the gain there {formula.gain:g}% of GDP, the middle of the "
        "interval in footnote 18. K₂ is recalled from Chetty (2008) and unchecked.",
        "The first two rows apply the formula to the paper's own intervals. They use no estimate of ours.",
    ]
    return Table("The welfare formula, with calibrated constants (percent of GDP)", cells, notes)
