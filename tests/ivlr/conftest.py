from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

LONG = {
    "id": "id",
    "start": "start",
    "duration": "stop",
    "event": "event",
    "treatment": "d",
    "instrument": "r",
    "censor_time": "c",
}


def draw(n=300, seed=0, *, effects=(0.5, 0.5), vary="", early=0.0, complete=False, whole=False):
    """Periods of length 4 up to a censoring time of 12 or 16, with selective compliance in both arms.

    The hazard is 0.1 exp(early [t < 4] + 0.8 x + 0.4 z + γ D) V, where γ changes at 4. `vary` names which of
    d, r and z change from period to period.
    """
    random, starts = np.random.default_rng([2002, seed]), 4.0 * np.arange(4)

    def path(name, values):
        return values if name in vary else np.repeat(values[:, :1], 4, axis=1)

    keen, x = random.integers(2, size=(n, 1)), random.normal(size=(n, 1))
    r, z = path("r", random.integers(2, size=(n, 4))), path("z", random.integers(2, size=(n, 4)))
    d = 1 * (path("d", random.random((n, 4))) < 0.05 + 0.3 * keen + 0.6 * r)
    limit = random.choice([12.0, 16.0], size=(n, 1))
    rate = 0.1 * np.exp(early * (starts < 4) + 0.8 * x + 0.4 * z + np.repeat(effects, [1, 3]) * d)
    needed = random.exponential(size=(n, 1)) / np.where(keen, 0.5, 1.5)
    time = np.clip((needed - 4 * (rate.cumsum(axis=1) - rate)) / rate, 0, 4).sum(axis=1, keepdims=True)
    exits = (time < limit) & (starts <= time) & (time < starts + 4)
    end = np.floor(time) if whole else time
    columns = {
        "id": np.arange(n)[:, None],
        "start": starts,
        "stop": np.where(exits, end, starts + 4),
        "event": 1 * exits,
        **{"d": d, "r": r, "x": x, "z": z, "c": limit},
        "w": random.integers(1, 4, size=(n, 1)),
        "site": random.integers(3, size=(n, 1)),
    }
    rows = pd.DataFrame({name: np.broadcast_to(v, (n, 4)).ravel() for name, v in columns.items()})
    rows = rows[((starts < limit) & (complete | (starts <= time))).ravel()]
    if complete:
        rest = rows[rows["event"] == 1]
        rows = pd.concat([rows, rest.assign(start=rest["stop"], stop=rest["start"] + 4, event=0)])
    return rows.sort_values(["id", "start", "stop"]).reset_index(drop=True)


@pytest.fixture(scope="session")
def trial():
    """`draw`, the keywords for its rows, and the same for one row per person."""
    wide = {name: value for name, value in LONG.items() if name not in ("id", "start")}
    return SimpleNamespace(
        draw=draw, long=LONG, wide=wide, people=lambda *a, **k: draw(*a, **k).groupby("id").tail(1)
    )
