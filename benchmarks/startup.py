"""What `ivdur 2slr` on Illinois costs in a new process, with and without compiled kernels on disk."""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks import samples
from benchmarks.report import DisagreementError, Row, duration, table, verdict
from replication.illinois.terms import COVARIATES, against_control

_FLAGS = (
    "--duration weeks --treatment agreed --instrument offered --censor-time 26 --window 11 --knots each "
    f"--grouped spread --covariates {','.join(COVARIATES)} --json"
)
# Prints the CPU time spent by the end of each stage. The command runs twice, so that the second run is
# pure work and the first run's excess is loading.
_PROBE = """
import sys, time
def stage(): print(time.process_time(), file=sys.stderr)
import ivdur.cli.app; ivdur.cli.app.collect_garbage_rarely()
import pandas; stage()
import numba; stage()
import scipy.optimize; stage()
import ivdur.data.files, ivdur.estimators.two_stage_rank.estimator; stage()
for _ in range(2):
    try: ivdur.cli.main(sys.argv[1:])
    except SystemExit as end: assert not end.code
    stage()
"""


def _stages(file: Path, environment: dict[str, str]) -> tuple[np.ndarray, str]:
    command = [sys.executable, "-c", _PROBE, "2slr", str(file), *_FLAGS.split()]
    done = subprocess.run(
        command, env=environment, cwd=file.parent, capture_output=True, text=True, check=True
    )
    stages = np.diff([0, *map(float, done.stderr.split()[-6:])])
    stages[-2] -= stages[-1]
    return stages, done.stdout


@cache
def _measure() -> dict[str, np.ndarray]:
    """On a copy of the package in which no kernel can be stored, so that they go to the user's cache."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        against_control(samples.illinois(), "claimant").to_csv(folder / "illinois.csv", index=False)
        package = shutil.copytree(
            samples.ROOT / "src/ivdur", folder / "site/ivdur", ignore=shutil.ignore_patterns("__pycache__")
        )
        for init in package.rglob("__init__.py"):
            # A file in place of the folder stops even root.
            (init.parent / "__pycache__").touch()
        environment = {
            k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "PYTHONDONTWRITEBYTECODE")
        }
        environment |= {
            "PYTHONPATH": str(package.parent),
            "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
            "HOME": name,
            "XDG_CACHE_HOME": str(folder / "cache"),
        }
        # An installation comes with bytecode, so that is made first.
        subprocess.run(
            [sys.executable, "-c", _PROBE, "--version"], env=environment, capture_output=True, check=True
        )
        runs = [_stages(folder / "illinois.csv", environment) for _ in range(6)]
    if len({output for _, output in runs}) > 1:
        raise DisagreementError("cached kernels give other results than newly compiled ones.")
    return {"cold": runs[0][0], "warm": np.median([stages for stages, _ in runs[1:]], axis=0)}


def _row(state: str) -> Row:
    stages = _measure()[state]
    share = stages[-1] / stages.sum()
    outcome = f"{share:.0%}" + (f", {verdict(share > 0.5)}" if state == "warm" else "")
    return [*map(duration, stages), duration(stages.sum()), outcome]


def run(only: str) -> None:
    imports = ["Python, Typer and pandas", "numba", "SciPy's root finder", "ivdur and the rest"]
    table(
        "Start-up of `ivdur 2slr` on Illinois (target: more work than importing when warm)",
        ["Run", *imports, "Compiling or loading kernels", "Work", "In all", "Work's share"],
        {"Cold": lambda: _row("cold"), "Warm": lambda: _row("warm")},
        only,
    )
