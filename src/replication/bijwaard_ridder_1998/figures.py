"""Figures 3.1 and 4.1, and the estimating functions."""

import numpy as np
import pandas as pd
from scipy.stats import gaussian_kde, norm

from replication.bijwaard_ridder_1998.illinois_tables import BASELINE_NAMES, GROUPS
from replication.bijwaard_ridder_1998.simulation_tables import by_design, effect_rows
from replication.bijwaard_ridder_1998.specification import EFFECTS
from replication.exhibits.chart import BLUE, GREEN, GREY, ORANGE, Chart, panels


def figure_3_1(batches: list[pd.DataFrame]) -> Chart:
    figure, both = panels(2)
    for axes, (design, rows) in zip(both, by_design(batches), strict=True):
        fits = effect_rows(rows, "2SLR")
        truth, spread = fits["truth"].iloc[0], np.sqrt((fits["std_error"] ** 2).mean())
        grid = np.linspace(truth - 4 * spread, truth + 4 * spread, 300)
        axes.hist(fits["estimate"], bins=list(grid[::20]), density=True, color=BLUE, alpha=0.2)
        axes.plot(grid, gaussian_kde(fits["estimate"])(grid), color=BLUE, label=f"{len(fits)} estimates")
        axes.plot(grid, norm.pdf(grid, truth, spread), "--", color=ORANGE, label="Asymptotic normal")
        axes.axvline(truth, color=GREY, linewidth=0.8)
        axes.set(title=f"{design} compliance (simulated data)", xlabel="2SLR estimate", ylabel="Density")
        axes.legend(frameon=False, loc="upper left")
    caption = "The normal density has the true effect as its mean and the average estimated variance."
    return Chart("Figure 3.1. The sampling distribution of 2SLR", figure, caption)


def figure_4_1(first_stage: pd.DataFrame, pooled: pd.DataFrame) -> Chart:
    figure, (axes,) = panels(1)
    control = first_stage[first_stage["term"].str.startswith("log_baseline")]
    edges = np.arange(len(control) + 1)
    low, high = np.exp(control["ci_low"].to_numpy()), np.exp(control["ci_high"].to_numpy())
    axes.stairs(high, edges, baseline=low, fill=True, color=BLUE, alpha=0.15)
    axes.stairs(
        np.exp(control["estimate"]),
        edges,
        baseline=None,
        color=BLUE,
        label="Control group, with 95% intervals",
    )
    weekly = pooled[pooled["term"].str.startswith("log_baseline") & (pooled["effect"] == "window")]
    for method, colour, marker in (("ML", ORANGE, "o"), ("ITT", GREEN, "x")):
        hazard = np.exp(weekly.loc[weekly["method"] == method, "estimate"])
        axes.plot(
            edges[:-1] + 0.5,
            hazard,
            marker,
            color=colour,
            markersize=5,
            fillstyle="none",
            label=f"{method} (2)",
        )
    axes.set(
        xlabel="Weeks of benefits", ylabel="Baseline hazard per week", xlim=(0, edges[-1]), ylim=(0, None)
    )
    axes.legend(frameon=False, loc="upper center")
    caption = "The paper puts the saw-tooth down to the rounding of durations to even weeks."
    return Chart("Figure 4.1. The weekly baseline hazard", figure, caption)


def estimating_functions(curves: list[pd.DataFrame], estimates: list[pd.DataFrame]) -> Chart:
    figure, every = panels(4)
    figure.set_figheight(7)
    roots = pd.concat(estimates).query("grouped == 'midpoint'").set_index(["baseline", "bonus", "effect"])
    by_panel = pd.concat(curves).groupby(["baseline", "bonus"], sort=False)
    for axes, ((baseline, bonus), rows) in zip(every, by_panel, strict=True):
        axes.axhspan(-1.96, 1.96, color=GREY, alpha=0.1, linewidth=0)
        axes.axhline(0, color=GREY, linewidth=0.8)
        for effect, colour in zip(EFFECTS, (BLUE, ORANGE), strict=True):
            for grouped, style in (("midpoint", "-"), ("spread", ":")):
                curve = rows[(rows["effect"] == effect) & (rows["grouped"] == grouped)]
                name = "Constant effect" if effect == "constant" else "Bonus window"
                axes.plot(curve["gamma"], curve["z"], style, color=colour, label=f"{name}, {grouped}")
            axes.plot(roots.loc[(baseline, bonus, effect), "estimate"], 0, "o", color=colour)
        axes.set(
            title=f"{GROUPS[bonus]}, {BASELINE_NAMES[baseline].lower()}",
            xlabel="Effect γ",
            ylabel="Log-rank Z",
        )
        axes.set(xlim=(rows["gamma"].min(), rows["gamma"].max()), ylim=(-4.5, 4.5))
    every[0].legend(frameon=False, loc="lower left", fontsize=9)
    caption = (
        "Dots are the estimates of Table 4.5. With midpoints, Z jumps wherever a week of spells crosses the "
        "recensoring bound. The effects at which Z lies in the grey band form the 95% confidence set."
    )
    return Chart("The 2SLR estimating function and its jumps", figure, caption)
