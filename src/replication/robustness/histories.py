"""Synthetic experiments with delayed entry, changes during the spell, strata or unknown censoring times.

The hazard is 0.06 b(t) exp(0.7 x + 0.5 z(t) + γ(t) D(t)) V, and follow-up ends at 24. V is gamma with variance
one half. Unless a design says otherwise, those with a low V are the keenest to be treated.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

END, KNOT, EFFECT_KNOT = 24.0, 8.0, 6.0
_SHAPE = 2.0  # of V
# On V; by a type whose V is three times the compliers'; or at random, as maximum likelihood needs.
Selection = Literal["frailty", "type", "none"]


@dataclass(frozen=True)
class History:
    effects: tuple[float, float] = (0.5, 0.5)  # before and after the effect's knot
    rises: bool = True  # b doubles at the knot
    selection: Selection = "frailty"
    switch: Literal["never", "starts", "starts_at_knot", "stops"] = "never"
    varying_covariate: bool = False  # z switches on at a random time
    delayed_entry: bool = False  # seven in ten are sampled at a duration of up to 10
    dropout: bool = False  # at a time since entry that is uniform from 2 to 30
    strata: bool = False  # b is halved at the knot in one site of two, and most of those offered are there


def draw(history: History, n: int, random: np.random.Generator) -> pd.DataFrame:
    """A row per person who lasts until entry. `treated` is the state then, and `z_from` is when z becomes 1."""
    size = 3 * n if history.delayed_entry else n
    x, rank, site = random.normal(size=size), random.random(size), random.random(size) < 0.5
    frailty = gammaincinv(_SHAPE, rank) / _SHAPE
    keen = random.random(size) < (0.95 - 0.6 * rank if history.selection == "frailty" else 0.65)
    frailty *= np.where(keen | (history.selection != "type"), 1, 3)
    offered = random.random(size) < (np.where(site, 0.7, 0.3) if history.strata else 0.5)
    entry = random.uniform(0, 10, size) * (random.random(size) < 0.7) * history.delayed_entry
    # Those with a low V also start sooner, and stop sooner.
    switch = entry + random.exponential(3 + 4 * rank if history.selection == "frailty" else 5.0, size)
    first = (
        switch
        if history.switch == "starts"
        else np.maximum(entry, KNOT * (history.switch == "starts_at_knot"))
    )
    begins = np.where(offered & keen, first, np.inf)
    ends = switch + 3 if history.switch == "stops" else np.full(size, np.inf)
    z_from = random.exponential(12, size) if history.varying_covariate else np.full(size, np.inf)

    edges = np.column_stack([begins, ends, z_from, np.tile([0.0, KNOT, EFFECT_KNOT, END], (size, 1))])
    edges = np.sort(np.minimum(edges, END), axis=1)
    starts, lengths = edges[:, :-1], np.diff(edges)
    treated = (starts >= begins[:, None]) & (starts < ends[:, None])
    later = np.where(site & history.strata, 0.5, 2.0 if history.rises else 1.0)
    index = 0.7 * x[:, None] + 0.5 * (starts >= z_from[:, None])
    index += np.where(starts < EFFECT_KNOT, *history.effects) * treated
    rates = 0.06 * np.where(starts < KNOT, 1.0, later[:, None]) * np.exp(index) * frailty[:, None]
    left = random.exponential(size=(size, 1)) - (np.cumsum(rates * lengths, axis=1) - rates * lengths)
    exits, time = left[:, -1] < rates[:, -1] * lengths[:, -1], np.clip(left / rates, 0, lengths).sum(axis=1)

    limit = np.minimum(entry + random.uniform(2, 30, size), END) if history.dropout else np.full(size, END)
    exits &= time < limit
    time = np.where(exits, time, limit)
    change = np.where(offered & keen, ends if history.switch in ("never", "stops") else begins, np.inf)
    people = {
        **{"id": np.arange(size), "time": time, "exit": 1 * exits, "entry": entry, "limit": limit},
        **{"offered": 1 * offered, "treated": 1 * (begins <= entry), "x": x, "site": 1 * site},
        **{"switch": np.where(change < time, change, np.nan), "z_from": z_from},
    }
    return pd.DataFrame(people)[time > entry].head(n)


def as_periods(people: pd.DataFrame) -> pd.DataFrame:
    """A row for each period in which z is constant."""
    changes = people["z_from"] < people["time"]
    first = people.assign(
        start=0.0, z=0, time=people[["time", "z_from"]].min(axis=1), exit=people["exit"] * ~changes
    )
    return pd.concat([first, people[changes].assign(start=people["z_from"], z=1)], ignore_index=True)
