"""Several estimators' effects side by side: one table, one forest plot and one page.

It needs their stored numbers only, so `ivdur.compare` and the pipeline both use it.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pandas as pd

from ivdur.toolkit.wording import listing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TIME, HAZARD, SPEED = "restricted mean", "log hazard ratio", "log speed of time"
MEANINGS = {
    TIME: "The change in the average time spent in the spell up to the horizon. Below zero, spells are shorter.",
    HAZARD: "The log of the factor on the exit rate. Above zero, spells are shorter.",
    SPEED: (
        "The log of the speed at which treated time passes. Above zero, spells are shorter. It equals the log "
        "hazard ratio only if the exit rate is constant."
    ),
}
_STRETCHING = ("rpsftm", "ipe", "ivlr")
_NUMBERS = ["estimate", "std_error", "ci_low", "ci_high"]
_EFFECT = r"(treatment|complier_effect|restricted_mean_effect)([\[(].*)?"


@dataclass(frozen=True)
class Entry:
    """One estimator's outcome. `estimates` is its `tidy()` table, which is empty if it gave none."""

    label: str
    function: str
    keywords: Mapping[str, Any]
    estimates: pd.DataFrame
    warnings: Sequence[str] = ()
    failed_checks: Sequence[str] = ()
    failure: str = ""

    def effects(self) -> pd.DataFrame:
        """The treatment's terms or, in a model without one, all terms."""
        chosen = self.estimates["term"].astype(str).str.fullmatch(_EFFECT).astype(bool)
        return self.estimates[chosen] if chosen.any() else self.estimates

    def scale(self, term: str) -> str:
        """What the term is measured in. Numbers can be compared only if they share this."""
        if term.startswith("restricted_mean"):
            return TIME
        if term.startswith("complier_effect"):
            outcome = self.keywords["outcome"]
            first = outcome if isinstance(outcome, str) else outcome[0]
            return f"effect on {term.removeprefix('complier_effect')[1:-1] or first}"
        if self.function in _STRETCHING:
            return SPEED
        if self.keywords.get("objective", "mph") in ("mph", "cox"):
            return HAZARD if term.startswith("treatment") else "coefficient on the log hazard"
        return f"coefficient of {self.label}"

    @property
    def corrects_for_take_up(self) -> bool:
        return self.function not in ("mph", "bounds", "naive")


@dataclass(frozen=True)
class Overview:
    title: str
    entries: Sequence[Entry]
    design: Sequence[tuple[str, str]] = ()  # labelled lines on the data
    balance: pd.DataFrame | None = None
    left_out: Mapping[str, str] = field(default_factory=dict)  # the reasons, by estimator
    findings: Sequence[str] = ()  # sentences that come before those made from the table
    notes: Sequence[str] = ()  # warnings about the data, which concern every estimator
    stamp: str = ""  # such as a mark of synthetic data

    def table(self) -> pd.DataFrame:
        """`method`, `scale` and the columns of `tidy()`, with each scale's rows together."""
        rows = [
            {**row, "method": entry.label, "scale": entry.scale(row["term"])}
            for entry in self.entries
            for row in entry.effects().to_dict("records")
        ]
        order = list(dict.fromkeys([*MEANINGS, *(row["scale"] for row in rows)]))
        rows.sort(key=lambda row: order.index(row["scale"]))
        return pd.DataFrame(rows, columns=["method", "scale", "term", *_NUMBERS]).astype(
            dict.fromkeys(_NUMBERS, float)
        )

    def sentences(self) -> list[str]:
        """What was found, in plain words."""
        table, said = self.table(), list(self.findings)
        corrected = table[table["method"].isin([e.label for e in self.entries if e.corrects_for_take_up])]
        for scale, rows in corrected[corrected["term"] == "treatment"].groupby("scale", sort=False):
            if scale in (HAZARD, SPEED):
                said.append(
                    _range_sentence(rows, "the exit rate" if scale == HAZARD else "the speed of time")
                )
        if doubted := [repr(entry.label) for entry in self.entries if entry.failed_checks]:
            said.append(f"A check fails for {listing(doubted)}, so trust {_it(doubted)} less.")
        if absent := [repr(entry.label) for entry in self.entries if entry.estimates.empty]:
            said.append(f"There is no estimate from {listing(absent)}.")
        return said

    def assumptions(self) -> list[str]:
        kinds = dict.fromkeys(_kind(entry) for entry in self.entries if not entry.estimates.empty)
        common = [_COMMON] if any(entry.corrects_for_take_up for entry in self.entries) else []
        return [*common, *(_ASSUMPTIONS[kind] for kind in kinds if kind in _ASSUMPTIONS)]

    def forest(self) -> "Figure":
        """The estimates and their intervals, with a panel for each scale."""
        from ivdur.toolkit._forest import draw

        naive = [entry.label for entry in self.entries if not entry.corrects_for_take_up]
        return draw(self.table(), naive, self.stamp)

    def sections(self, figures: Mapping[str, "Figure"] | None = None, *, forest: bool = True) -> str:
        """The page's content as HTML, for a page of your own. `figures` are further ones, by caption."""
        from ivdur.toolkit import _page

        drawn = {**(figures or {}), **({FOREST_CAPTION: self.forest()} if forest else {})}
        warnings = {
            entry.label: [w for w in entry.warnings if w not in entry.failed_checks] for entry in self.entries
        }
        return "\n".join(
            [
                _page.stamp(self.stamp),
                _page.paragraphs("What was found", self.sentences()),
                _page.effects(self.table(), MEANINGS),
                *(_page.figure(figure, caption) for caption, figure in drawn.items()),
                _page.remarks(
                    "Failed checks", {e.label: e.failed_checks for e in self.entries}, "No check failed."
                ),
                _page.remarks(
                    "Without an estimate", {e.label: [e.failure] for e in self.entries if e.failure}
                ),
                _page.remarks("Other warnings", {"The data": self.notes, **warnings}),
                _page.paragraphs("What is assumed", self.assumptions()),
                _page.design(self.design, self.balance),
                _page.remarks("Left out", {name: [reason] for name, reason in self.left_out.items()}),
            ]
        )

    def page(self, figures: Mapping[str, "Figure"] | None = None) -> str:
        """A whole page, which needs no network and runs no script."""
        from ivdur.toolkit import _page

        return _page.whole(self.title, [self.sections(figures)])


FOREST_CAPTION = (
    "Each estimate with its interval. Squares do not correct for who takes the treatment, and an arrow marks an "
    "interval without an end."
)
_COMMON = (
    "The instrumental-variable estimates assume that the offer is random, that it matters only through the "
    "treatment, and that censoring says nothing of when a spell would end."
)
_ASSUMPTIONS = {
    "curves": (
        "curves needs no model. It describes the compliers, who take the treatment if and only if it is offered, "
        "and assumes that nobody does the opposite."
    ),
    "mph": "mph compares groups as they are. That gives the diluted effect of the offer, or one that selection biases.",
    "two_stage_rank": "2slr assumes a mixed proportional hazard, with one effect for everybody.",
    "wof": "wof assumes its model among the compliers only, and that nobody does the opposite of the offer.",
    "speed": "The log speed of time assumes that the treatment stretches time by one factor for everybody.",
    "adjusted": "An adjusted hazard ratio rests on rpsftm, and on proportional hazards had nobody switched.",
    "naive": "Switching dilutes intention to treat. Per protocol is biased if who switches depends on prognosis.",
    "late": "late describes the compliers' mean outcome, and assumes that nobody does the opposite of the offer.",
    "bounds": "bounds assumes a mixed proportional hazard, but lets censoring depend on anything.",
}


def _kind(entry: Entry) -> str:
    return "speed" if entry.function in _STRETCHING else entry.function


def _it(names: Sequence[str]) -> str:
    return "it" if len(names) == 1 else "them"


def _range_sentence(rows: pd.DataFrame, subject: str) -> str:
    factors = dict.fromkeys(
        f"{math.exp(min(value, 700)):.3g}" for value in (rows["estimate"].min(), rows["estimate"].max())
    )
    clear = int(((rows["ci_low"] > 0) | (rows["ci_high"] < 0)).sum())
    verdict = f"A factor of 1, which is no effect, lies outside {clear} of these {len(rows)} intervals."
    if len(rows) == 1:
        verdict = f"A factor of 1, which is no effect, lies {'outside' if clear else 'within'} its interval."
    methods = listing(rows["method"].map(repr))
    return f"By {methods}, the treatment multiplies {subject} by {' to '.join(factors)}. {verdict}"
