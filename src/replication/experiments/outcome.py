"""One estimator's fit together with its draws, as the tables and figures show it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from ivdur.toolkit.overview import Entry, Overview

_NUMBERS = ["estimate", "std_error", "ci_low", "ci_high"]
_BATCH_WARNINGS_SHOWN = 4


@dataclass(frozen=True)
class Outcome:
    """The frames are indexed by term. Without an estimate, all three are empty."""

    label: str
    function: str
    keywords: Mapping[str, Any]
    fit: Mapping[str, Any]
    reported: pd.DataFrame  # with the interval that was asked for
    interval: str
    analytic: pd.DataFrame
    bootstrap: pd.DataFrame
    draws: int
    failed: int
    warnings: list[str]

    @classmethod
    def of(
        cls,
        label: str,
        function: str,
        keywords: Mapping[str, Any],
        fit: Mapping[str, Any],
        draws: Sequence[pd.DataFrame],
        warnings: Sequence[Sequence[str]],
    ) -> "Outcome":
        own = pd.DataFrame(fit["estimates"], columns=["term", *_NUMBERS]).set_index("term").astype(float)
        if own.empty:
            return cls(label, function, keywords, fit, own, "none", own, own, 0, 0, fit["warnings"])
        drawn = pd.concat(draws) if draws else pd.DataFrame(fit["draws"]).astype(float)
        failed = int(drawn.isna().all(axis="columns").sum())
        bootstrap = _summary(own, drawn, fit["level"]) if len(drawn) else own[:0]

        reported, interval = own, fit["interval"]
        analytic = own[:0] if interval in ("bootstrap", "none") else own
        if draws and (interval == "none" or keywords.get("interval") == "bootstrap"):
            reported, interval = bootstrap, keywords.get("interval", "bootstrap")
            if interval == "wald":
                reach = NormalDist().inv_cdf((1 + fit["level"]) / 2) * bootstrap["std_error"]
                reported = bootstrap.assign(ci_low=own["estimate"] - reach, ci_high=own["estimate"] + reach)
                analytic = reported
        said = [*fit["warnings"], *(_draw_warnings(warnings, failed, len(drawn)) if draws else ())]
        return cls(
            label, function, keywords, fit, reported, interval, analytic, bootstrap, len(drawn), failed, said
        )

    def entry(self) -> Entry:
        estimates = self.reported.reset_index()
        if estimates.empty:
            return Entry(self.label, self.function, self.keywords, estimates, failure=" ".join(self.warnings))
        return Entry(
            self.label, self.function, self.keywords, estimates, self.warnings, self.fit["failed_checks"]
        )

    def effects(self) -> pd.DataFrame:
        return self.entry().effects().set_index("term")


def gather(estimators: Sequence[Mapping[str, Any]], inputs: Mapping[str, Any]) -> list[Outcome]:
    """The inputs of the estimator at position k are `fit_k`, `draws_k` and `warnings_k`."""
    return [
        Outcome.of(
            each["label"],
            each["function"],
            each["keywords"],
            inputs[f"fit_{k}"],
            inputs[f"draws_{k}"],
            inputs[f"warnings_{k}"],
        )
        for k, each in enumerate(estimators)
    ]


def overview(title: str, estimators: Sequence[Any], inputs: Mapping[str, Any], stamp: str = "") -> Overview:
    """In the form in which `ivdur.compare` shows its own."""
    return Overview(title, [outcome.entry() for outcome in gather(estimators, inputs)], stamp=stamp)


def _summary(own: pd.DataFrame, drawn: pd.DataFrame, level: float) -> pd.DataFrame:
    """Standard deviations and percentiles, by the library's conventions."""
    drawn = drawn.reindex(columns=own.index)
    limits = [
        np.quantile(kept, [(1 - level) / 2, (1 + level) / 2], method="weibull") if len(kept) else [np.nan] * 2
        for kept in (column.dropna() for _, column in drawn.items())
    ]
    low, high = np.array(limits).T
    return own.assign(std_error=drawn.std(), ci_low=low, ci_high=high)


def _draw_warnings(by_batch: Sequence[Sequence[str]], failed: int, total: int) -> list[str]:
    texts = [text for batch in by_batch for text in batch]
    if (more := len(texts) - _BATCH_WARNINGS_SHOWN) > 1:
        texts = [*texts[:_BATCH_WARNINGS_SHOWN], f"{more:,} more warnings are in estimates/bootstrap/."]
    if failed:
        texts.insert(0, f"In all, {failed:,} of {total:,} bootstrap draws failed and are left out.")
    return texts
