"""The plot of a `late` fit."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ivdur.inference.estimates import Estimate
from ivdur.results import plots
from ivdur.toolkit import figures

_MOST_OUTCOMES = 6


def draw(scores: pd.DataFrame, effects: Mapping[str, Sequence[Estimate]]) -> Figure:
    """`effects` holds each outcome's rows, under the labels to show."""
    outcomes = list(effects)[:_MOST_OUTCOMES]
    figure, panels = figures.panels(2 + len(outcomes))
    _overlap(panels[0], scores, "instrument", ("Instrument low", "Instrument high"))
    _overlap(panels[1], scores, "treatment", ("Untreated", "Treated"))
    for axes, outcome in zip(panels[2:], outcomes, strict=True):
        _effects(axes, effects[outcome], outcome)
    return figure


def _overlap(axes: Axes, scores: pd.DataFrame, role: str, labels: tuple[str, str]) -> None:
    """Mirrored histograms, with the trimmed rows in grey at their outer edge."""
    edges = np.linspace(0, 1, 51)
    for arm, (colour, sign) in {1: (figures.BLUE, 1), 0: (figures.ORANGE, -1)}.items():
        rows = scores[scores[role] == arm]
        shares = sign * 100 * rows["weight"] / rows["weight"].sum()
        every, kept = (
            np.histogram(rows[f"{role}_score"], edges, weights=w)[0]
            for w in (shares, shares * ~rows["trimmed"])
        )
        if scores["trimmed"].any():
            axes.stairs(every, edges, fill=True, color="0.75", label=None if arm else "Trimmed")
        axes.stairs(kept, edges, fill=True, color=colour, label=labels[arm])
    axes.axhline(0, color=figures.GREY, linewidth=0.8)
    axes.yaxis.set_major_formatter(lambda value, _: f"{abs(value):g}")
    axes.set(xlim=(0, 1), xlabel=f"Propensity score of the {role}", ylabel="Percent of the group")
    axes.set_title(f"Overlap by {role}")
    axes.legend(frameon=False)


def _effects(axes: Axes, rows: Sequence[Estimate], outcome: str) -> None:
    plots.draw_intervals(axes, rows)
    axes.locator_params(axis="x", nbins=5)
    axes.set_title(f"Effect on {figures.literal(outcome)}")
    axes.set_xlabel("* assumes selection on observables")
