"""The plots of a bounds result."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ivdur.estimators.bounds.cells import Cells
from ivdur.estimators.bounds.problem import Solved
from ivdur.inference.estimates import Estimate
from ivdur.toolkit import figures

_COMPARISON = "Weibull-gamma ML, independent censoring"


def _frame(values: list[float]) -> tuple[float, float]:
    """Axis limits with room for every finite value, and for zero."""
    finite = [0.0, *(value for value in values if np.isfinite(value))]
    margin = 0.15 * (max(finite) - min(finite)) or 1.0
    return min(finite) - margin, max(finite) + margin


def _compared(rows: Sequence[Estimate], term: str) -> list[float]:
    return [value for row in rows if row.term == term for value in (row.ci_low, row.estimate, row.ci_high)]


def against_c(paths: pd.DataFrame, calibrated_c: float, independent: Sequence[Estimate]) -> Figure:
    figure, panels = figures.panels(paths["term"].nunique())
    for axes, (term, path) in zip(panels, paths.groupby("term", sort=False), strict=True):
        compared = _compared(independent, term)
        bottom, top = _frame([*path.ci_low, *path.ci_high, *compared])
        low, high = path.ci_low.clip(bottom, top), path.ci_high.clip(bottom, top)
        axes.fill_between(path.c, low, high, color=figures.BLUE, alpha=0.15, linewidth=0)
        axes.vlines(path.c, low, high, color=figures.BLUE, label="Interval")
        for ends, at, marker in ((path.ci_low, low, "v"), (path.ci_high, high, "^")):
            if (infinite := np.isinf(ends)).any():
                axes.plot(
                    path.c[infinite],
                    at[infinite],
                    marker,
                    color=figures.BLUE,
                    clip_on=False,
                    label="Unbounded",
                )
        if (empty := path.ci_low.isna()).any():
            axes.plot(path.c[empty], np.zeros(empty.sum()), "x", color="black", label="Rejected")
        if compared:
            axes.axhspan(compared[0], compared[2], color=figures.ORANGE, alpha=0.25, lw=0, label=_COMPARISON)
        axes.axvline(calibrated_c, color=figures.GREY, linestyle=":", label="Calibrated c")
        axes.axhline(0, color=figures.GREY, linewidth=0.8)
        axes.set(xlabel="c, the bound on dependence", ylabel=figures.literal(term), ylim=(bottom, top))
    _legend(figure)
    return figure


def intervals_and_fit(
    estimates: Sequence[Estimate], independent: Sequence[Estimate], cells: Cells, solved: Solved
) -> Figure:
    figure, (left, right) = figures.panels(2)
    compared = [_compared(independent, row.term) for row in estimates]
    ends = [end for row in estimates for end in (row.ci_low, row.ci_high)]
    least, most = _frame([*ends, *(value for values in compared for value in values)])
    for at, (row, values) in enumerate(zip(estimates, compared, strict=True)):
        if np.isnan(row.ci_low):
            left.text((least + most) / 2, at - 0.1, "empty: the model is rejected", ha="center")
        left.hlines(
            at, *np.clip([row.ci_low, row.ci_high], least, most), color=figures.BLUE, lw=3, label="Bounds"
        )
        for limit, edge, marker in ((row.ci_low, least, "<"), (row.ci_high, most, ">")):
            if np.isinf(limit):
                left.plot(edge, at, marker, color=figures.BLUE, markersize=9, clip_on=False)
        if values:
            left.plot(values, [at + 0.15] * 3, "o-", color=figures.ORANGE, markevery=[1], label=_COMPARISON)
    left.axvline(0, color=figures.GREY, linewidth=0.8)
    left.set_yticks(range(len(compared)), [figures.literal(row.term) for row in estimates])
    left.set(xlim=(least, most), ylim=(len(compared) - 0.5, -0.5), xlabel="Interval")

    shares = cells.sizes / cells.sizes.sum()
    low, high = (shares @ bound for bound in cells.survival_band())
    right.fill_between(cells.grid, low, high, color=figures.GREY, alpha=0.25, lw=0, label="Peterson's bounds")
    for end, style in zip(solved.ends[:2], ("--", ":"), strict=True):
        survival = solved.moments.model.survival(end.point.theta)[0].reshape(len(shares), -1)[:, 1:-1]
        side = "low" if end.sign < 0 else "high"
        label = f"Model at the {side} end for {estimates[0].term}" if end.point.accepted else "Nearest miss"
        right.plot(cells.grid, shares @ survival, style, color=figures.GREEN, label=figures.literal(label))
    right.set(xlabel="Duration", ylabel="Latent survival, averaged over cells", ylim=(0, 1))
    _legend(figure)
    return figure


def _legend(figure: Figure) -> None:
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=3, frameon=False, fontsize=9)
