"""Today's regression tests against the log-rank fit of release 5666f20, whose source is taken from git."""

import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import samples
from benchmarks.report import Row, duration, table, verdict

RELEASE, _ROOT = "5666f20", Path(__file__).parents[1]
_TIMER = """
import logging, pickle, statistics, sys, time
import ivdur
logging.disable()
trials, keywords = pickle.load(sys.stdin.buffer)
rounds = []
for _ in range(6):
    started = time.process_time()
    for trial in trials:
        ivdur.rpsftm(trial, **keywords)
    rounds.append((time.process_time() - started) / len(trials))
print(statistics.median(rounds[1:]))
"""


def _seconds(source: Path, **keywords: Any) -> float:
    """The mean over five trials, in a process of its own."""
    covariate = np.random.default_rng(0).standard_normal(10_000)
    trials = [samples.trial(10_000, seed).assign(x=covariate) for seed in range(5)]
    done = subprocess.run(
        [sys.executable, "-c", _TIMER],
        input=pickle.dumps((trials, {**samples.TRIAL, **keywords})),
        env=os.environ | {"PYTHONPATH": str(source)},
        stdout=subprocess.PIPE,
        check=True,
    )
    return float(done.stdout)


@cache
def _released_seconds() -> float:
    archive = subprocess.run(
        ["git", "archive", RELEASE, "src/ivdur"], cwd=_ROOT, stdout=subprocess.PIPE, check=True
    )
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
        return _seconds(Path(folder, "src"))


def _against_release(test: str) -> Row:
    released, own = _released_seconds(), _seconds(_ROOT / "src", test=test, covariates=["x"])
    return [duration(own), duration(released), f"{own / released:.1f}×", verdict(own <= 5 * released)]


def run(only: str) -> None:
    table(
        "`rpsftm` with one covariate, n = 10,000 (target: 5× the release's log-rank fit)",
        ["Test", "Time", "The release's log-rank fit", "Ratio", "Verdict"],
        {f"`{test}`": partial(_against_release, test) for test in ("cox", "weibull")},
        only,
    )
