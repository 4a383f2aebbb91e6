"""How a fit of `ivdur.curves` appears in a table."""

from collections.abc import Mapping, Sequence
from typing import Any

from ivdur.toolkit.wording import labels_by_text
from replication.exhibits.table import Cell, interval, with_error

NOT_SCORED = "This is an extension: no paper prints these numbers."
PLOT = "Left: the share who have left, by compliance type. Right: the treated compliers' share less the untreated."


def restricted_means(row: str, fit: Any) -> list[Cell]:
    """Also for the curves that a model implies."""
    effect, treated, untreated = fit.estimates[:3]
    return [
        Cell(row, "Untreated", untreated.estimate, decimals=3),
        Cell(row, "Treated", treated.estimate, decimals=3),
        *with_error(row, "Effect", effect.estimate, effect.std_error, 3),
        *interval(row, "Interval", effect.ci_low, effect.ci_high, 3),
    ]


def shares(row: str, fit: Any, times: Sequence[float]) -> list[Cell]:
    """`row` has a place for the time."""
    return [cell for each in fit.at(times).itertuples() for cell in _both(row.format(each.time), each, 3)]


def median(row: str, fit: Any) -> list[Cell]:
    return _both(row, next(fit.quantiles(0.5).itertuples()), 0)


def warning_notes(fits: Mapping[str, Any]) -> list[str]:
    """A warning that several fits share stands once."""
    shared = labels_by_text({label: fit.warnings for label, fit in fits.items()})
    return [f"Warning ({names}): {text}" for text, names in shared.items()]


def _both(row: str, found: Any, decimals: int) -> list[Cell]:
    return [
        Cell(row, "Untreated", found.untreated, decimals=decimals),
        Cell(row, "Treated", found.treated, decimals=decimals),
        *with_error(row, "Effect", found.effect, found.std_error, decimals),
        *interval(row, "Interval", found.ci_low, found.ci_high, decimals),
    ]
