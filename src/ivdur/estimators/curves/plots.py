"""The plot of the compliers' curves."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ivdur.results.implied import ImpliedCurves
from ivdur.toolkit.figures import BLUE, GREEN, GREY, ORANGE, PINK, literal, panels

_TYPES = (
    ("treated_compliers", "Compliers, treated", ORANGE, "-", 1.9),
    ("untreated_compliers", "Compliers, untreated", BLUE, "-", 1.9),
    ("always_takers", "Always-takers, treated", PINK, ":", 1.5),
    ("never_takers", "Never-takers, untreated", GREY, ":", 1.5),
)
_MODEL_STYLES = (("black", "--"), (GREEN, "-."), (PINK, "--"))


def draw(
    types: pd.DataFrame,
    effect: pd.DataFrame,
    implied: Sequence[ImpliedCurves],
    *,
    stepped: bool,
    xlabel: str,
    level: float,
) -> Figure:
    figure, (left, right) = panels(2)
    times, line = effect["time"].to_numpy(), "steps-post" if stepped else "default"
    for column, label, colour, style, width in _TYPES:
        if types[column].notna().any():
            left.plot(times, types[column], style, color=colour, linewidth=width, drawstyle=line, label=label)
    fill: dict[str, Any] = {"color": BLUE, "linewidth": 0, "step": "post" if stepped else None}
    limits = effect[["band_low", "band_high", "ci_low", "ci_high"]].clip(-1, 1).to_numpy().T
    right.fill_between(
        times, *limits[:2], alpha=0.12, label=f"{level * 100:g}% band, all times at once", **fill
    )
    right.fill_between(times, *limits[2:], alpha=0.25, label=f"{level * 100:g}% interval, each time", **fill)
    right.plot(times, effect["effect"], color=BLUE, linewidth=1.9, drawstyle=line, label="Estimate")
    for at, model in enumerate(implied):
        colour, style = _MODEL_STYLES[at % len(_MODEL_STYLES)]
        curves, label = (
            model.at(np.linspace(0, times[-1], 201)),
            literal(f"{model.source} implies, for {model.whose}"),
        )
        left.plot(curves["time"], curves["treated"], style, color=colour, linewidth=1, label=label)
        left.plot(curves["time"], curves["untreated"], style, color=colour, linewidth=1)
        right.plot(curves["time"], curves["effect"], style, color=colour, linewidth=1.2, label=label)
    right.axhline(0, color=GREY, linewidth=0.8)
    left.set(title="Who has left", xlabel=xlabel, ylabel="Share who have had the event")
    right.set(title="The effect among compliers", xlabel=xlabel, ylabel="Treated less untreated share")
    for axes in (left, right):
        axes.set_xlim(0, times[-1])
        axes.legend(frameon=False, fontsize=8, ncols=2, loc="upper center", bbox_to_anchor=(0.5, -0.17))
    figure.set_figheight(4.6)
    return figure
