"""Render a table as CSV, Markdown or LaTeX. `stamp` marks one that does not rest on the real data."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from ivdur.toolkit.markup import latex, markdown, spreadsheet
from replication.exhibits.table import Cell, Table, joined, split_label

_LINES_PER_PAGE = 42


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    def field(value: object) -> object:
        if isinstance(value, str):
            return value if re.fullmatch(r"-[\d.]+|-inf", value) else spreadsheet(value)
        return "" if isinstance(value, float) and math.isnan(value) else value

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([field(value) for value in row] for row in rows)
    return text.getvalue()


def as_csv(table: Table, stamp: str) -> str:
    """One line per number, at ten significant digits."""
    synthetic = next((text for text in (table.title, *table.notes) if "SYNTHETIC" in text), "")
    label = stamp or synthetic
    rows: list[Sequence[object]] = [
        (
            c.row,
            c.column,
            c.statistic,
            float(f"{c.value:.10g}"),
            float(f"{c.noise:.4g}"),
            f"{label} {c.note}".strip(),
        )
        for c in table.cells
    ]
    header = ("row", "column", "statistic", "value", "monte_carlo_error", "note")
    return csv_text([header, *(rows or [("", "", "", "", "", stamp)])])


def _layout(table: Table) -> Iterator[tuple[str, list[list[Cell]] | None]]:
    columns, rows = table.grouped()
    for panel, labels in groupby(rows, key=lambda label: split_label(label)[0]):
        if panel:
            yield panel, None
        for label in labels:
            yield split_label(label)[1], [rows[label].get(column, []) for column in columns]


def row_labels(table: Table) -> list[tuple[str, bool]]:
    """Each line's label, and whether it is a panel's heading."""
    return [(label, entries is None) for label, entries in _layout(table)]


def entry_cells(table: Table) -> list[list[list[Cell]]]:
    """The cells by line and column."""
    return [entries or [] for _, entries in _layout(table)]


def _lines(table: Table) -> Iterator[tuple[str, list[str] | None]]:
    """Each line's label and entries; a panel's heading has None for entries."""
    for label, entries in _layout(table):
        yield (
            label,
            None
            if entries is None
            else [joined({c.statistic: c.text() for c in cells}) for cells in entries],
        )


def as_markdown(table: Table, stamp: str) -> str:
    columns = table.grouped()[0]
    lines = [["", *(markdown(": ".join(filter(None, split_label(column)))) for column in columns)]]
    lines.append([":--", *["--:"] * len(columns)])
    for label, entries in _lines(table):
        heading = [f"**{markdown(label)}**", *[""] * len(columns)]
        lines.append(heading if entries is None else [markdown(text) for text in (label, *entries)])
    blocks = [
        f"### {markdown(table.title)}",
        stamp and f"**{markdown(stamp)}**",
        "\n".join(f"| {' | '.join(line)} |" for line in lines) if columns else "",
        *map(markdown, table.notes),
    ]
    return "\n\n".join(filter(None, blocks)) + "\n"


def as_latex(table: Table, stamp: str) -> str:
    """A float for each page's worth of lines. It needs the packages booktabs and graphicx."""
    lines, columns = list(_lines(table)), [split_label(column) for column in table.grouped()[0]]
    starts = range(0, max(len(lines), 1), _LINES_PER_PAGE)
    return "".join(
        _latex_float(
            table.title + " (continued)" * (start > 0),
            columns,
            lines[start : start + _LINES_PER_PAGE],
            table.notes if start == starts[-1] else (),
            stamp,
        )
        for start in starts
    )


def _latex_float(
    title: str,
    columns: list[tuple[str, str]],
    rows: list[tuple[str, list[str] | None]],
    remarks: Iterable[str],
    stamp: str,
) -> str:
    body = [rf"\begin{{tabular}}{{l{'r' * len(columns)}}}", r"\toprule"]
    if any(group for group, _ in columns):
        heads, rules, first = [""], [], 2
        for group, members in groupby(columns, key=lambda column: column[0]):
            span = len(list(members))
            heads.append(rf"\multicolumn{{{span}}}{{c}}{{{latex(group)}}}")
            rules.append(rf"\cmidrule(lr){{{first}-{first + span - 1}}}" if group else "")
            first += span
        body += [" & ".join(heads) + r" \\", "".join(rules)]
    body += [" & ".join(["", *(latex(name) for _, name in columns)]) + r" \\", r"\midrule"]
    for label, entries in rows:
        if entries is None:
            body.append(rf"\multicolumn{{{len(columns) + 1}}}{{l}}{{\textit{{{latex(label)}}}}} \\")
        else:
            signed = [re.sub(r"(?<![\w)])-(?=[\d$])", "$-$", latex(entry)) for entry in entries]
            body.append(" & ".join([latex(label), *signed]) + r" \\")
    body += [r"\bottomrule", r"\end{tabular}"]
    notes = " ".join(map(latex, remarks))
    lines = [
        r"\begin{table}[htbp]",
        r"\centering\small",
        # The title carries the paper's own number, so LaTeX's counter stays out of it.
        rf"\textbf{{{latex(title)}}}\par\medskip",
        stamp and rf"\textbf{{{latex(stamp)}}}\par\medskip",
        *(
            [r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%", *body, "}"]
            if columns
            else []
        ),
        notes and rf"\par\medskip\parbox{{\linewidth}}{{\footnotesize {notes}}}",
        r"\end{table}",
    ]
    return "\n".join(filter(None, lines)) + "\n"
