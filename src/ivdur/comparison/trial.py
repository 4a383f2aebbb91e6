"""What `compare` adds for a trial with switching."""

import numpy as np
import pandas as pd

from ivdur.switching.result import SwitchingResult
from ivdur.toolkit.overview import Entry

CAPTION = (
    "Above: survival as observed, and as rpsftm says it would be had nobody switched. Below: the hazard ratios, of "
    "which the squares are not adjusted, and how the adjusted one moves if controls who switch gain less."
)


def entries(fit: SwitchingResult) -> list[Entry]:
    """The hazard ratios of the arms, on the log scale."""
    table = fit.analyses().rename(columns={"hazard_ratio": "estimate"}).assign(term="treatment")
    with np.errstate(divide="ignore"):
        table[["estimate", "ci_low", "ci_high"]] = np.log(table[["estimate", "ci_low", "ci_high"]])
    found = []
    for row in table.to_dict("records"):
        kind = "adjusted" if row["analysis"].startswith("adjusted") else "naive"
        label, absent = row["analysis"].replace("adjusted", "rpsftm"), np.isnan(row["estimate"])
        failure = "its hazard ratio is not finite." if absent else ""
        found.append(Entry(label, kind, {}, pd.DataFrame([row])[: 0 if absent else 1], failure=failure))
    return found


def facts(fit: SwitchingResult) -> list[tuple[str, str]]:
    return [
        (
            f"Switching, {row.arm}",
            f"{row.switched:,.0f} of {row.people:,.0f}"
            + (
                f" ({row.share_switched:.1%}), at a median duration of {row.median_switch_time:.4g}"
                if row.switched
                else ""
            ),
        )
        for row in fit.switching().itertuples()
    ]


def finding(fit: SwitchingResult) -> str:
    ratio, as_randomised = fit.hazard_ratio().iloc[0], fit.analyses()["hazard_ratio"].iloc[0]
    caution = " It can be too short, so use rpsftm's bootstrap for a report." * bool(
        ratio["ci_low"] < 1 < ratio["ci_high"]
    )
    return (
        f"As randomised, the hazard ratio of the arms is {as_randomised:.3g}. Had nobody switched, rpsftm puts it at "
        f"{ratio['estimate']:.3g}, with a {fit.level * 100:g}% interval from {ratio['ci_low']:.3g} to "
        f"{ratio['ci_high']:.3g} that keeps the p-value of the arms as randomised.{caution}"
    )
