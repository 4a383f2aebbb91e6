"""Counts over a scorecard, and what must be said wherever they stand."""

from collections.abc import Sequence

from replication.audit.scorecard import AGREEING, Row, rounds_to


def checked(rows: Sequence[Row]) -> list[Row]:
    """The lines that could have come out either way, on the paper's own data."""
    return [row for row in rows if row["verdict"] in (*AGREEING, "differs")]


def agreeing(rows: Sequence[Row]) -> int:
    return sum(row["verdict"] in AGREEING for row in rows)


def by_exhibit(rows: Sequence[Row]) -> dict[tuple[str, str], list[Row]]:
    """The lines by paper and exhibit."""
    groups: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        groups.setdefault((row["paper"], row["exhibit"]), []).append(row)
    return groups


def exhibit_name(exhibit: str) -> str:
    """As a sentence has it: "Table 4.5", or "the text"."""
    return "the text" if exhibit == "text" else exhibit[0].upper() + exhibit[1:].replace("_", " ")


def rounding_remark(rows: Sequence[Row]) -> str:
    exact = [row for row in rows if row["verdict"] == "exact"]
    numbers = [row for row in exact if row["statistic"] != "claim"]
    rounding = sum(rounds_to(row["published"], float(row["replicated"])) for row in numbers)
    if not exact:
        return ""
    return (
        f"Of the {len(exact):,} exact results, {rounding:,} round to the printed figure, "
        f"{len(numbers) - rounding:,} are within one unit of its last decimal but do not round to it, and "
        f"{len(exact) - len(numbers):,} are statements in words."
    )


def calibration_remark(rows: Sequence[Row]) -> str:
    count = sum(row["verdict"] == "calibrated" for row in rows)
    return (
        f"The {count} calibrated results rest on constants that we fitted, so they confirm nothing."
        if count
        else ""
    )
