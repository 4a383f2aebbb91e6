"""The HTML of an `Overview`. Every text is escaped here, and nowhere else."""

import base64
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING

import pandas as pd

from ivdur.toolkit.wording import labels_by_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STYLE = """
body { max-width: 62rem; margin: auto; padding: 1rem 1.2rem 4rem; color: #1c1c1c; background: #fff;
  font: 16px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; overflow-wrap: anywhere; }
h1 { font-size: 1.6rem; line-height: 1.25; }
h2 { margin-top: 2rem; border-bottom: 2px solid #1c1c1c; font-size: 1.25rem; }
figure { margin: 1.5rem 0; }
img { max-width: 100%; }
figcaption, .note { color: #4d4d4d; font-size: .85rem; font-weight: normal; }
.scroll { overflow-x: auto; }
table { margin: .6rem 0; border-collapse: collapse; border-block: 1.5px solid; font-size: .9rem;
  font-variant-numeric: tabular-nums; overflow-wrap: normal; }
thead { border-bottom: 1px solid; }
th, td { padding: .2rem .6rem; text-align: right; vertical-align: top; }
td { white-space: nowrap; }
tbody tr { border-top: 1px solid #e6e6e6; }
tbody th { text-align: left; font-weight: normal; }
tr.panel th { font-weight: 600; background: #f4f4f4; }
table.words td { text-align: left; white-space: normal; }
.stamp { padding: .5rem .8rem; border: 2px solid #b34700; background: #fff3ea; font-weight: 600; }
"""


def whole(title: str, parts: Iterable[str]) -> str:
    head = [
        '<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',
        f"<title>{escape(title)}</title>",
        f"<style>{_STYLE}</style>",
    ]
    body = [f"<h1>{escape(title)}</h1>", *parts]
    return "\n".join(
        ['<!DOCTYPE html>\n<html lang="en">\n<head>', *head, "</head>\n<body>", *body, "</body>\n</html>\n"]
    )


def stamp(text: str) -> str:
    return f'<p class="stamp">{escape(text)}</p>' if text else ""


def paragraphs(heading: str, texts: Sequence[str]) -> str:
    return _section(heading, [f"<p>{escape(text)}</p>" for text in texts])


def remarks(heading: str, by_label: Mapping[str, Sequence[str]], otherwise: str = "") -> str:
    """A text that several estimators share stands once."""
    items = [
        f"<li><b>{escape(names)}:</b> {escape(text)}</li>" for text, names in labels_by_text(by_label).items()
    ]
    return (
        _section(heading, ["<ul>", *items, "</ul>"])
        if items
        else paragraphs(heading, [otherwise] if otherwise else [])
    )


def effects(table: pd.DataFrame, meanings: Mapping[str, str]) -> str:
    lines = []
    for scale, rows in table.groupby("scale", sort=False):
        meaning = f'<div class="note">{escape(meanings.get(scale, ""))}</div>'
        lines.append(
            f'<tr class="panel"><th colspan="4">{escape(scale[0].upper() + scale[1:])}{meaning}</th></tr>'
        )
        for row in rows.itertuples():
            label = (
                row.method
                if row.term in ("treatment", "restricted_mean_effect")
                else f"{row.method}: {row.term}"
            )
            limits = "" if math.isnan(row.ci_low) else f"[{_number(row.ci_low)}, {_number(row.ci_high)}]"
            lines.append(_row(label, [_number(row.estimate), _number(row.std_error), limits]))
    return _section("The effects", [_table(["Estimate", "Std. error", "Interval"], lines)] if lines else [])


def design(facts: Sequence[tuple[str, str]], balance: pd.DataFrame | None) -> str:
    parts = (
        [f'<table class="words">{"".join(_row(label, [text]) for label, text in facts)}</table>']
        if facts
        else []
    )
    if balance is not None and len(balance):
        lines = [
            _row(name, [_number(value) for value in values])
            for name, *values in balance.itertuples(index=False)
        ]
        parts.append(_table(["Control mean", "Offered mean", "Difference in std. deviations", "p"], lines))
    return _section("The design", parts)


def figure(drawn: "Figure", caption: str) -> str:
    image = io.BytesIO()
    drawn.savefig(image, format="png", dpi=120, metadata={"Software": None})
    source, words = base64.b64encode(image.getvalue()).decode(), escape(caption)
    return f'<figure><img alt="{words}" src="data:image/png;base64,{source}"><figcaption>{words}</figcaption></figure>'


def _section(heading: str, parts: Sequence[str]) -> str:
    return "\n".join([f"<h2>{escape(heading)}</h2>", *parts]) if parts else ""


def _table(columns: Sequence[str], lines: Sequence[str]) -> str:
    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in columns)
    return f'<div class="scroll"><table><thead><tr><td></td>{head}</tr></thead>{"".join(lines)}</table></div>'


def _row(label: str, cells: Sequence[str]) -> str:
    return f'<tr><th scope="row">{escape(label)}</th>{"".join(f"<td>{escape(cell)}</td>" for cell in cells)}</tr>'


def _number(value: float) -> str:
    if math.isnan(value) or math.isinf(value):
        return "" if math.isnan(value) else "∞" if value > 0 else "−∞"
    return (f"{value:.3f}" if value == 0 or 1e-3 <= abs(value) < 1e6 else f"{value:.2e}").replace("-", "−")
