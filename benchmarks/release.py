"""Today's fits against those of the last release, on the same data and on one core."""

import json
import pickle
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks import samples, sources
from benchmarks.report import Row, duration, require_close, table, verdict
from replication.illinois.terms import COVARIATES, against_control

# The first fit loads the kernels, and is left out.
_TIMER = """
import json, logging, pickle, statistics, sys, time
import ivdur
logging.disable()
with open(sys.argv[1], "rb") as file:
    function, frames, keywords, rounds = pickle.load(file)
fit, seconds = getattr(ivdur, function), []
fit(frames[0].head(100_000), **keywords)
for _ in range(rounds):
    started = time.process_time()
    fits = [fit(frame, **keywords) for frame in frames]
    seconds.append((time.process_time() - started) / len(frames))
print(json.dumps([statistics.median(seconds), [list(each.tidy().iloc[0, 1:3]) for each in fits]]))
"""
_TURNS = 3


@dataclass(frozen=True)
class Race:
    function: str
    frames: Callable[[], list[pd.DataFrame]]
    keywords: Mapping[str, Any]
    rounds: int  # in each turn; with one, there is a single turn
    target: float  # the least of the release's time over today's
    today: Mapping[str, Any] = field(default_factory=dict)  # keywords that the release lacks
    release: Mapping[str, Any] = field(default_factory=dict)

    def run(self, installed: Callable[[], tuple[Path, Path]]) -> Row:
        """The two take turns, and each counts with its best, since other work can only add to a time."""
        projects, frames, timed = installed(), self.frames(), []
        for project, own in zip(projects, (self.today, self.release), strict=True):
            keywords = {**self.keywords, **own, "cores": 1}
            (project / "race").write_bytes(pickle.dumps((self.function, frames, keywords, self.rounds)))
        for _ in range(_TURNS if self.rounds > 1 else 1):
            timed.append([json.loads(sources.python(p, ["-c", _TIMER, "race"]).output) for p in projects])
        if not self.today:
            (_, ours), (_, theirs) = timed[0]
            require_close("the estimates and standard errors", ours, theirs, 1e-4)
        own, released = np.min([[seconds for seconds, _ in turn] for turn in timed], axis=0)
        gain = released / own
        return [
            duration(own),
            duration(released),
            f"{gain:.2g}×",
            f"{self.target:g}×",
            verdict(gain >= self.target),
        ]


def _trials(n: int, count: int = 5) -> list[pd.DataFrame]:
    covariate = np.random.default_rng(0).standard_normal(n)
    return [samples.trial(n, seed).assign(x=covariate) for seed in range(count)]


_ILLINOIS = {
    "duration": "weeks",
    "treatment": "agreed",
    "instrument": "offered",
    "covariates": list(COVARIATES),
    "censor_time": 26,
    "window": 11,
    "grouped": "spread",
}
RACES = {
    "`rpsftm` with its interval, n = 1,000": Race("rpsftm", partial(_trials, 1_000), samples.TRIAL, 15, 5.5),
    "`rpsftm` with its interval, n = 10,000": Race("rpsftm", partial(_trials, 10_000), samples.TRIAL, 7, 2),
    "1,000 draws at n = 1,000, today with the hazard ratio": Race(
        "rpsftm", partial(_trials, 1_000), samples.TRIAL | {"bootstrap": 1_000}, 3, 2.2
    ),
    **{
        f"The `{test}` test against the release's log-rank, n = 10,000": Race(
            "rpsftm", partial(_trials, 10_000), samples.TRIAL, 3, 0.2, {"test": test, "covariates": ["x"]}
        )
        for test in ("cox", "weibull")
    },
    "`2slr` on a million spells, today with its checks": Race(
        "two_stage_rank", lambda: [samples.register(1_000_000)], samples.REGISTER, 1, 4
    ),
    "`auto` on Illinois against the release's piece for each week": Race(
        "two_stage_rank",
        lambda: [against_control(samples.illinois(), "claimant")],
        _ILLINOIS,
        3,
        0.1,
        {"baseline": "auto"},
        {"knots": "each"},
    ),
}


def run(only: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        installed = cache(partial(sources.install_both, Path(folder)))
        table(
            f"Against release {sources.RELEASE}",
            ["Work", "Today", "The release", "Speed-up", "Target", "Verdict"],
            {name: partial(race.run, installed) for name, race in RACES.items()},
            only,
        )
