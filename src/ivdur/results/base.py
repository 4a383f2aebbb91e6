"""The result that every estimator returns."""

import html
import math
import textwrap
from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass, field, fields
from typing import TYPE_CHECKING, Any

import pandas as pd

from ivdur import options
from ivdur.inference.bootstrap import Draws
from ivdur.inference.estimates import (
    Caution,
    Check,
    Estimate,
    format_number,
)
from ivdur.toolkit.choices import WarningKind

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Summary(str):
    """Text that a prompt shows as it prints."""

    def __repr__(self) -> str:
        return str(self)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """Estimates, with what a reader needs to judge them. Each estimator adds attributes of its own."""

    method: str  # the command's name, such as "2slr"
    title: str
    n: int  # rows used
    estimates: tuple[Estimate, ...]
    interval: str
    level: float
    facts: tuple[tuple[str, str], ...] = ()  # labelled lines of the summary
    warnings: tuple[str, ...] = ()
    _checks: tuple[Check, ...] = ()
    _draws: Draws | None = field(default=None)

    def tidy(self) -> pd.DataFrame:
        """One row per term: `term`, `estimate`, `std_error`, `ci_low`, `ci_high`."""
        return pd.DataFrame(map(astuple, self.estimates), columns=[f.name for f in fields(Estimate)])

    def checks(self) -> pd.DataFrame:
        """The specification checks: `check`, `statistic`, `p_value`, `passed`, `advice`. Empty if none ran."""
        table = pd.DataFrame(map(astuple, self._checks), columns=[f.name for f in fields(Check)])
        return table.astype({"statistic": float, "p_value": float, "passed": bool})

    def warnings_of(self, kind: WarningKind) -> tuple[str, ...]:
        """The warnings of a "weak_instrument", or of a "failed_check" of the model."""
        options.choice("kind", kind, WarningKind)
        return tuple(text for text in self.warnings if isinstance(text, Caution) and text.kind == kind)

    def draws(self) -> pd.DataFrame:
        """The bootstrap estimates: a row per draw, NaN where it failed. Empty if none were made."""
        return pd.DataFrame() if self._draws is None else self._draws.frame()

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints. A missing or infinite number is None."""
        rows = [
            {k: v if isinstance(v, str) or math.isfinite(v) else None for k, v in asdict(row).items()}
            for row in self.estimates
        ]
        return {
            "method": self.method,
            "n": self.n,
            "estimates": rows,
            "warnings": list(map(str, self.warnings)),
        }

    def summary(self) -> str:
        """The estimates, diagnostics and warnings as text."""
        rows = self._table()
        widths = [max(len(cell) for cell in column) for column in zip(*rows, strict=True)]
        table = [
            "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in rows
        ]
        facts = self._all_facts()
        label_width = max(len(label) for label, _ in facts)
        blocks = [
            [self.title],
            [f"{label.ljust(label_width)}  {text}" for label, text in facts],
            table,
            [self._wrapped(f"warning: {warning}") for warning in self.warnings],
        ]
        return Summary("\n\n".join("\n".join(block) for block in blocks if block))

    def plot(self) -> "Figure":
        """The estimates and their intervals. Most estimators draw their diagnostics in its place."""
        from ivdur.results import plots
        from ivdur.toolkit import figures

        figure, (axes,) = figures.panels(1)
        plots.draw_intervals(axes, self.estimates)
        axes.set_title(self.title)
        return figure

    @staticmethod
    def _wrapped(text: str) -> str:
        # A keyword in backticks stays on one line, so that it can be copied or rewritten as a flag.
        parts = text.split("`")
        parts[1::2] = [part.replace(" ", "\0") for part in parts[1::2]]
        lines = textwrap.fill(
            "`".join(parts), 100, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False
        )
        return lines.replace("\0", " ")

    def _all_facts(self) -> list[tuple[str, str]]:
        facts = [
            ("Rows", f"{self.n:,}"),
            *self.facts,
            ("Interval", f"{self.level * 100:g}%, {self.interval}"),
        ]
        if self._draws is not None:
            made = f"{len(self._draws.numbers):,} draws, {len(self._draws.failures):,} failed"
            if self.interval != "bootstrap":
                low, high = map(format_number, self._draws.percentile_intervals(self.level)[0])
                error = format_number(self._draws.std_errors()[0])
                made += f"; {self._draws.terms[0]}: std. error {error}, percentiles [{low}, {high}]"
            facts.append(("Bootstrap", made))
        return [*facts, *((f"Check: {row.check.replace('_', ' ')}", row.verdict()) for row in self._checks)]

    def _table(self) -> list[list[str]]:
        body = [[row.term, *map(format_number, astuple(row)[1:])] for row in self.estimates]
        return [[f.name for f in fields(Estimate)], *body]

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        def table(rows: Sequence[Sequence[str]], tag: str = "td") -> str:
            return "".join(
                "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row) + "</tr>"
                for row in rows
            )

        header, *body = self._table()
        warnings = "".join(f"<p><b>Warning:</b> {html.escape(text)}</p>" for text in self.warnings)
        # The classes stop a notebook from typesetting dollar signs in column names.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{html.escape(self.title)}</b></p>'
            f"<table><thead>{table([header], 'th')}</thead><tbody>{table(body)}</tbody></table>"
            f"<table>{table(self._all_facts())}</table>{warnings}</div>"
        )
