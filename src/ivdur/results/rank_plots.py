"""Diagnostic panels for the rank estimators."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ivdur.arrays import Bools, Floats
from ivdur.data.spells import Spells
from ivdur.toolkit.figures import BLUE, GREY, ORANGE


def kaplan_meier(times: Floats, event: Bools, weights: Floats) -> tuple[Floats, Floats]:
    """The distinct times, from zero, and the share still in their spell after each."""
    distinct, at = np.unique(times, return_inverse=True)
    at_risk = np.cumsum(np.bincount(at, weights)[::-1])[::-1]
    survival = np.cumprod(1 - np.bincount(at, weights * event) / at_risk)
    return np.concatenate([[0.0], distinct]), np.concatenate([[1.0], survival])


def draw_survival(axes: Axes, times: Floats, event: Bools, spells: Spells, *, transformed: bool) -> None:
    for label, rows, colour, style in (
        ("Control", ~spells.instrument, BLUE, "-"),
        ("Offered", spells.instrument, ORANGE, "--"),
    ):
        curve = kaplan_meier(times[rows], event[rows], spells.weights[rows])
        axes.step(*curve, where="post", color=colour, linestyle=style, label=label)
    axes.set(
        title="With the effect removed: the arms should agree" if transformed else "As observed",
        xlabel=("Transformed duration" if transformed else "Duration")
        + ("" if spells.entry is None else " since entry"),
        ylabel="Share still in the spell (Kaplan-Meier)",
        ylim=(0, 1.02),
    )
    axes.legend(frameon=False)


def draw_test(
    axes: Axes, curve: pd.DataFrame, estimate: float, pieces: Sequence[tuple[float, float]], critical: float
) -> None:
    ends = curve["effect"].min(), curve["effect"].max()
    for number, piece in enumerate(pieces):
        axes.axvspan(
            *np.clip(piece, *ends), color=BLUE, alpha=0.15, label=None if number else "Confidence set"
        )
    axes.hlines([-critical, critical], *ends, colors=GREY, linestyles="dotted")
    axes.axhline(0, color=GREY, linewidth=0.8)
    axes.plot(curve["effect"], curve["z"], color=BLUE)
    axes.plot([estimate], [0], "o", color=ORANGE, label="Estimate")
    axes.set(title="Log-rank test of each effect", xlabel="Effect", ylabel="Z", xlim=ends)
    axes.legend(frameon=False)
