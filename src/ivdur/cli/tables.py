"""A result's estimates in the formats of `--output`."""

import csv
import io
import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ivdur.errors import as_flags
from ivdur.toolkit import markup

if TYPE_CHECKING:
    import pandas as pd

    from ivdur.results.base import Result

_HEADINGS = ("Term", "Estimate", "Std. error", "CI low", "CI high")


def as_json(result: "Result") -> str:
    content: dict[str, Any] = result.to_dict() | {
        "warnings": [as_flags(warning) for warning in result.warnings]
    }
    for reasons in filter(None, map(content.get, ("left_out", "failures"))):
        reasons |= {name: as_flags(reason) for name, reason in reasons.items()}
    return json.dumps(content, indent=2, allow_nan=False) + "\n"


def as_csv(result: "Result") -> str:
    return frame_as_csv(result.tidy())


def frame_as_csv(table: "pd.DataFrame") -> str:
    """At full precision."""
    from pandas import isna

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(markup.spreadsheet(str(name)) for name in table.columns)
    for row in table.itertuples(index=False):
        writer.writerow(markup.spreadsheet(x) if isinstance(x, str) else "" if isna(x) else x for x in row)
    return text.getvalue()


def as_markdown(result: "Result") -> str:
    rows = [_HEADINGS, [":--", *["--:"] * 4], *_cells(result, markup.markdown, str)]
    table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
    return "\n\n".join([table, *map(markup.markdown, _notes(result))]) + "\n"


def as_latex(result: "Result") -> str:
    """A tabular and its notes, for `\\input`. It needs no package."""
    body = [" & ".join(row) + r" \\" for row in _cells(result, markup.latex, _latex_number)]
    heading = " & ".join(_HEADINGS) + r" \\"
    table = [r"\begin{tabular}{lrrrr}", r"\hline", heading, r"\hline", *body, r"\hline", r"\end{tabular}"]
    # {} keeps the two hyphens of a flag from becoming a dash.
    notes = [markup.latex(note).replace("--", "-{}-") for note in _notes(result)]
    return "\n".join([*table, *(rf"\par{{\footnotesize\noindent {note}\par}}" for note in notes)]) + "\n"


def _cells(result: "Result", text: Callable[[str], str], number: Callable[[str], str]) -> list[list[str]]:
    from ivdur.inference.estimates import format_number

    return [
        [
            text(row.term),
            *(number(format_number(x)) for x in (row.estimate, row.std_error, row.ci_low, row.ci_high)),
        ]
        for row in result.estimates
    ]


def _latex_number(text: str) -> str:
    digits, _, exponent = text.replace("inf", r"\infty").partition("e")
    power = rf"\times 10^{{{int(exponent)}}}" if exponent else ""
    return f"${digits}{power}$" if text else ""


def _notes(result: "Result") -> list[str]:
    """What must travel with the numbers."""
    about = f"{result.title}. Rows: {result.n:,}. Interval: {result.level * 100:g}%, {result.interval}."
    return [about, *(f"Warning: {as_flags(warning)}" for warning in result.warnings)]


FORMATS: dict[str, Callable[["Result"], str]] = {
    ".csv": as_csv,
    ".md": as_markdown,
    ".tex": as_latex,
    ".json": as_json,
}
COMPARISON_FORMATS: dict[str, Callable[[Any], str]] = FORMATS | {
    ".html": lambda found: found.to_html(as_flags)
}
