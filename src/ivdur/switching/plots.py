"""The four panels of a trial's `assessment()`."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullFormatter

from ivdur.arrays import Bools, Floats
from ivdur.data.spells import Spells
from ivdur.results.rank_plots import draw_survival
from ivdur.toolkit.figures import BLUE, GREY, ORANGE, panels


def draw(
    spells: Spells, adjusted: tuple[Floats, Bools], analyses: pd.DataFrame, tipping: pd.DataFrame
) -> Figure:
    figure, (observed, unswitched, forest, scaled) = panels(4)
    end = max(spells.duration.max(), adjusted[0].max())
    for axes, title, (times, event) in (
        (observed, "As observed", (spells.duration, spells.event)),
        (unswitched, "Had nobody switched", adjusted),
    ):
        draw_survival(axes, times, event, spells, transformed=False)
        axes.set(title=title, xlim=(-0.03 * end, 1.03 * end), ylabel="Share without the event")
        _draw_at_risk(axes, times, spells, end)
    _draw_analyses(forest, analyses)
    _draw_tipping(scaled, tipping, analyses["hazard_ratio"].iloc[0])
    return figure


def _draw_at_risk(axes: Axes, times: Floats, spells: Spells, end: float) -> None:
    ticks = [tick for tick in MaxNLocator(6).tick_values(0, end) if tick <= end]
    axes.set_xticks(ticks)
    for place, name, rows, colour in (
        (-0.2, "Offered", spells.instrument, ORANGE),
        (-0.28, "Control", ~spells.instrument, BLUE),
    ):
        line = axes.secondary_xaxis(place)
        line.set_xticks(ticks, [f"{spells.weights @ (rows & (times >= tick)):,.0f}" for tick in ticks])
        line.tick_params(length=0, labelcolor=colour, labelsize=9)
        line.spines["bottom"].set_visible(False)
        axes.text(
            -0.06,
            place - 0.018,
            f"{name} at risk",
            transform=axes.transAxes,
            color=colour,
            size=9,
            ha="right",
            va="top",
        )


def _draw_analyses(axes: Axes, table: pd.DataFrame) -> None:
    for at, row in enumerate(table.itertuples()):
        colour, marker = (ORANGE, "s") if np.isnan(row.effect) else (BLUE, "o")
        axes.plot(np.clip([row.ci_low, row.ci_high], 0.01, 100), [at, at], color=colour)
        axes.plot(row.hazard_ratio, at, marker, color=colour)
    axes.axvline(1, color=GREY, linewidth=0.8)
    axes.set_yticks(range(len(table)), [name.capitalize().replace(", ", ",\n") for name in table["analysis"]])
    axes.set(title="The analyses", xlabel="Hazard ratio", xscale="log", ylim=(len(table) - 0.5, -0.5))
    low, high = axes.get_xlim()
    steps = (1,) if high > 200 * low else (1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 4, 5, 6, 8)
    axes.xaxis.set(
        major_locator=LogLocator(subs=steps),
        major_formatter=FormatStrFormatter("%g"),
        minor_formatter=NullFormatter(),
    )


def _draw_tipping(axes: Axes, table: pd.DataFrame, as_randomised: float) -> None:
    limits = table[["ci_low", "ci_high"]].clip(0.01, 100).to_numpy().T
    axes.fill_between(table["scale"], *limits, color=BLUE, alpha=0.15, linewidth=0, label="Interval")
    axes.plot(table["scale"], table["hazard_ratio"], "o-", color=BLUE, label="Adjusted")
    axes.axhline(as_randomised, color=ORANGE, linestyle="--", label="Intention to treat")
    axes.axhline(1, color=GREY, linewidth=0.8)
    axes.set(
        title="Tipping point",
        xlabel="Share of the effect that controls who switch get",
        ylabel="Hazard ratio",
        xlim=(1.03, -0.03),
    )
    axes.legend(frameon=False, fontsize=9, ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.17))
