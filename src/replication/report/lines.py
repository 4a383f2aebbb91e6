"""Lay the scorecard's lines out for the page."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from replication.audit.scorecard import Row, exhibit_of, key
from replication.audit.totals import exhibit_name

_STATISTICS = {"std_error": " (standard error)", "ci_low": " (lower end)", "ci_high": " (upper end)"}


def scorecard_lines(rows: Sequence[Row], views: Mapping[str, Mapping[str, Any]]) -> list[dict[str, str]]:
    """`views` are the paper's exhibits by name. A line links to the one that holds its cell."""
    anchors = {
        (exhibit_of(name), *cell): view["anchor"] for name, view in views.items() for cell in view["cells"]
    }
    return [
        {
            "exhibit": exhibit_name(row["exhibit"]).removeprefix("the "),
            "anchor": anchors.get(key(row), ""),
            "result": f"{row['row']}; {row['column']}{_STATISTICS.get(row['statistic'], '')}",
            "published": row["published"],
            "replicated": _ours(row),
            "verdict": row["verdict"],
            "note": row["note"],
        }
        for row in rows
    ]


def _ours(row: Row) -> str:
    """With one decimal more than the paper prints, which shows how it rounds."""
    if not row["replicated"] or math.isinf(value := float(row["replicated"])):
        return row["replicated"]
    decimals = 0 if row["statistic"] in ("count", "claim") else len(row["published"].partition(".")[2]) + 1
    return f"{value:z.{decimals}f}"
