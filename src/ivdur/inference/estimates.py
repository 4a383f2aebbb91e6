"""An estimate with its interval, a check with its p-value, and how their numbers are written."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import NormalDist

from ivdur.arrays import Floats
from ivdur.inference.bootstrap import Draws, Inference
from ivdur.toolkit.choices import WarningKind


@dataclass(frozen=True)
class Estimate:
    """A row of `tidy()`."""

    term: str
    estimate: float
    std_error: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan


@dataclass(frozen=True)
class Check:
    """A row of `checks()`. One that cannot be tested has no statistic, passes, and gives the reason as advice."""

    check: str
    statistic: float
    p_value: float
    passed: bool
    advice: str

    def verdict(self) -> str:
        if math.isnan(self.p_value):
            return self.advice[0].lower() + self.advice[1:].removesuffix(".")
        return f"{'passed' if self.passed else 'FAILED'} ({format_p_value(self.p_value)})"


def critical_value(level: float) -> float:
    return NormalDist().inv_cdf((1 + level) / 2)


def estimate_rows(
    terms: Sequence[str], values: Floats, std_errors: Floats, inference: Inference, draws: Draws | None = None
) -> tuple[Estimate, ...]:
    """Rows with Wald intervals, or with the draws' errors and percentiles under `interval='bootstrap'`."""
    half_width = critical_value(inference.level) * std_errors
    low, high = values - half_width, values + half_width
    if inference.interval == "bootstrap" and draws is not None:
        std_errors, (low, high) = draws.std_errors(), draws.percentile_intervals(inference.level).T
    numbers = zip(values, std_errors, low, high, strict=True)
    return tuple(Estimate(term, *map(float, row)) for term, row in zip(terms, numbers, strict=True))


def format_number(value: float) -> str:
    """Four decimals, or four digits where decimals would hide the number."""
    if math.isnan(value):
        return ""
    return f"{value:.4f}" if value == 0 or 1e-3 <= abs(value) < 1e7 else f"{value:.3e}"


def format_p_value(p: float) -> str:
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.4f}"


class Caution(str):
    """A warning that a program can recognise by its `kind`, however it is worded."""

    kind: WarningKind

    @classmethod
    def of(cls, kind: WarningKind, text: str) -> "Caution":
        caution = cls(text)
        caution.kind = kind
        return caution
