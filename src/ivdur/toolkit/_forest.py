"""The forest plot of an `Overview`."""

import math
from collections.abc import Collection

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ivdur.toolkit.figures import BLUE, GREY, ORANGE, _NotebookFigure, literal

_LONGEST_LABEL = 48
_LIMITS = ["ci_low", "ci_high"]


def draw(table: pd.DataFrame, naive: Collection[str], stamp: str) -> Figure:
    by_scale = list(table.groupby("scale", sort=False))
    heights = [len(rows) + 0.5 for _, rows in by_scale]
    figure = _NotebookFigure(
        figsize=(7.5, 0.8 + 0.6 * len(heights) + 0.3 * sum(heights)), layout="constrained", dpi=120
    )
    if stamp:
        figure.suptitle(literal(stamp), color=ORANGE, fontsize=9, weight="bold")
    if not by_scale:
        figure.text(0.5, 0.5, "No estimate", ha="center", va="center")
        return figure
    every = figure.subplots(len(by_scale), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (scale, rows) in zip(every, by_scale, strict=True):
        _panel(axes, rows, naive)
        axes.set_xlabel(literal(scale[0].upper() + scale[1:]))
    return figure


def _panel(axes: Axes, rows: pd.DataFrame, naive: Collection[str]) -> None:
    finite = [0, *filter(math.isfinite, rows[["estimate", *_LIMITS]].to_numpy().ravel())]
    margin = 0.1 * (max(finite) - min(finite)) or 1
    left, right, labels = min(finite) - margin, max(finite) + margin, []
    for at, row in enumerate(rows.itertuples()):
        colour, marker = (ORANGE, "s") if row.method in naive else (BLUE, "o")
        axes.plot(rows[_LIMITS].iloc[at].clip(left, right), [at, at], color=colour)
        axes.plot(row.estimate, at, marker, color=colour)
        for end, edge, arrow in ((row.ci_low, left, "<"), (row.ci_high, right, ">")):
            if math.isinf(end):
                axes.plot(edge, at, arrow, color=colour, clip_on=False)
        if math.isnan(row.estimate) and math.isnan(row.ci_low):
            axes.text(left + margin / 2, at, "see the table", color=GREY, va="center")
        label = (
            row.method if row.term in ("treatment", "restricted_mean_effect") else f"{row.method}: {row.term}"
        )
        labels.append(label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…")
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(range(len(rows)), map(literal, labels))
    axes.set(xlim=(left, right), ylim=(len(rows) - 0.4, -0.6))
    axes.spines[["top", "right"]].set_visible(False)
