"""The plots of intervals and of hazard fits."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ivdur.arrays import Floats
from ivdur.inference.estimates import Estimate
from ivdur.toolkit.figures import BLUE, GREY, ORANGE, literal, panels


def draw_intervals(axes: Axes, estimates: Sequence[Estimate]) -> None:
    positions = range(len(estimates))
    axes.hlines(positions, [e.ci_low for e in estimates], [e.ci_high for e in estimates], color=BLUE)
    axes.plot([e.estimate for e in estimates], positions, "o", color=BLUE)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_yticks(positions, [literal(e.term) for e in estimates])
    axes.set_ylim(len(estimates) - 0.5, -0.5)
    axes.set_xlabel("Estimate and interval")


def draw_baseline(axes: Axes, times: Floats, logs: Floats) -> None:
    """A hazard from its log and limits, (points, 3): at the `times`, or constant between one more of them."""
    hazard, low, high = np.exp(np.clip(logs, -300, 300).T)
    band: dict[str, Any] = {"color": BLUE, "alpha": 0.2, "linewidth": 0, "label": "Pointwise interval"}
    line: dict[str, Any] = {"color": BLUE, "linewidth": 1.6, "label": "Estimate"}
    if len(times) > len(hazard):
        axes.stairs(high, times, baseline=low, fill=True, **band)
        axes.stairs(hazard, times, baseline=None, **line)
    else:
        axes.fill_between(times, low, high, **band)
        axes.plot(times, hazard, **line)
    axes.set(title="Baseline hazard", xlabel="Duration", ylabel="Exit rate with all covariates at zero")
    axes.set_ylim(0, 1.25 * min(np.fmax(high, hazard).max(), 3 * hazard.max()))
    axes.legend(frameon=False, ncols=2, loc="upper right")


def sensitivity_figure(table: pd.DataFrame) -> Figure:
    """A panel for each term of a `sensitivity()` table, with a line for each specification."""
    by_term = list(table.groupby("term", sort=False))
    figure, every = panels(len(by_term))
    rows = -(-len(by_term) // 2)
    figure.set_size_inches(8.5 if len(by_term) == 1 else 14, rows * (1.6 + 0.24 * len(by_term[0][1])))
    for axes, (term, part) in zip(every, by_term, strict=True):
        positions = np.arange(len(part))
        for label, chosen, colour, face in (
            ("Fits", part["fits"], BLUE, BLUE),
            ("Fits clearly worse", ~part["fits"], GREY, "white"),
        ):
            shown, at = part[chosen], positions[chosen]
            axes.hlines(at, shown["ci_low"], shown["ci_high"], color=colour)
            axes.plot(shown["estimate"], at, "o", color=colour, markerfacecolor=face, label=label)
        reported = part[part["reported"]]["estimate"].iloc[0]
        axes.axvline(reported, color=ORANGE, linestyle="--", linewidth=1, label="Reported")
        axes.set_yticks(positions, part["baseline"] + " | " + part["heterogeneity"], fontsize=8)
        axes.set(
            ylim=(len(part) - 0.5, -0.5), xlabel=f"{literal(str(term))}, with its interval in each model"
        )
    figure.suptitle("The effect by baseline | heterogeneity")
    figure.legend(*every[0].get_legend_handles_labels(), frameon=False, ncols=3, loc="outside lower center")
    return figure
