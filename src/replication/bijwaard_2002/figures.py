"""The estimated baselines."""

import numpy as np
import pandas as pd

from replication.bijwaard_2002.labels import BONUS_NAMES
from replication.exhibits.chart import BLUE, GREY, ORANGE, Chart, panels
from replication.illinois.terms import CENSOR_TIME


def baselines(fits: list[pd.DataFrame]) -> Chart:
    pieces = pd.concat(fits).query("kind == 'baseline' and effect == 'constant' and stage == 'first'")
    by_panel = pieces.groupby(["baseline", "bonus"])
    figure, every = panels(by_panel.ngroups)
    figure.set_figheight(3.3 * len(every) / 2)
    for axes, ((baseline, bonus), rows) in zip(every, by_panel, strict=True):
        paper, default = (rows[rows["variant"] == variant] for variant in ("paper", "default"))
        edges = np.array([0, *(float(term.partition("-")[2]) for term in default["term"]), CENSOR_TIME])
        low, high = _levels(default["ci_low"]), _levels(default["ci_high"])
        axes.stairs(high, edges, baseline=low, fill=True, color=BLUE, alpha=0.15)
        axes.stairs(
            _levels(default["estimate"]),
            edges,
            baseline=None,
            color=BLUE,
            label="Default weights, 95% intervals",
        )
        axes.stairs(
            _levels(paper["estimate"]),
            edges,
            baseline=None,
            color=ORANGE,
            linestyle="--",
            label="Paper's weights",
        )
        middles = (edges[:-2] + edges[1:-1]) / 2
        axes.plot(middles, np.exp(paper["published"]), "x", color=GREY, label="Published")
        axes.set(title=f"{BONUS_NAMES[bonus]} bonus, baseline {baseline}", xlim=(0, CENSOR_TIME), ylim=(0, 4))
        axes.set(xlabel="Weeks of benefits", ylabel="λ relative to the last piece")
    every[0].legend(frameon=False)
    caption = "First-stage estimates with a constant effect."
    return Chart("The estimated baselines", figure, caption)


def _levels(logs: pd.Series) -> np.ndarray:
    return np.exp(np.clip([*logs, 0.0], -50, 50))
