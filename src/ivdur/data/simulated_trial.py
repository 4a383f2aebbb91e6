"""A synthetic cancer trial in which controls switch at progression, as a CDISC ADTTE table."""

import numpy as np
import pandas as pd

SHAPE = 1.3  # of the Weibull survival times, so that the hazard ratio is exp(SHAPE × ψ) given ECOG
_OPENING, _RECRUITING, _LENGTH = np.datetime64("2020-01-06"), 540, 1095


def simulate_trial(n: int, effect: float, random: np.random.Generator) -> pd.DataFrame:
    active, ecog, recruited = (
        random.random(n) < 0.5,
        random.integers(0, 2, n),
        random.integers(0, _RECRUITING, n),
    )
    luck = random.exponential(size=n)
    untreated = 600 * (luck / np.exp(0.6 * ecog)) ** (1 / SHAPE)
    progression, stretch, limit = untreated * random.beta(2, 3, n), np.exp(-effect), _LENGTH - recruited
    # The fitter a control is, in a way that no column shows, the likelier the switch.
    switches = ~active & (random.random(n) < np.where(luck > 0.5, 0.75, 0.3))
    start = np.where(active, 0.0, np.where(switches, progression, np.inf))

    def days(untreated_time: np.ndarray) -> np.ndarray:
        return np.ceil(untreated_time + np.maximum(untreated_time - start, 0) * (stretch - 1))

    def dated(elapsed: np.ndarray) -> np.ndarray:
        return _OPENING + (recruited + np.minimum(elapsed, limit)).astype("timedelta64[D]")

    crossed = switches & (np.ceil(progression) < limit)
    people = {
        "USUBJID": [f"S-{number:05}" for number in range(1, n + 1)],
        "TRT01P": np.where(active, "Active", "Placebo"),
        "ITTFL": "Y",
        "ECOG": ecog,
        "STARTDT": dated(np.zeros(n)),
        "XOFL": np.where(crossed, "Y", ""),
        "XODT": np.where(crossed, dated(np.ceil(progression)), np.datetime64("NaT", "D")),
        "DCUTDT": dated(limit),
    }
    parts = [
        pd.DataFrame(people).assign(
            PARAMCD=code,
            ADT=dated(time),
            AVAL=np.minimum(time, limit).astype(int) + 1,
            CNSR=1 * (time >= limit),
        )
        for code, time in (("OS", days(untreated)), ("PFS", days(progression)))
    ]
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True).assign(source="SYNTHETIC")
