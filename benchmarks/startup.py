"""What `ivdur 2slr` on Illinois costs in a new process, with and without compiled kernels on disk."""

import tempfile
from functools import cache, partial
from pathlib import Path

import numpy as np

from benchmarks import samples, sources
from benchmarks.report import DisagreementError, Row, duration, table, verdict
from replication.illinois.terms import COVARIATES, against_control

_FLAGS = (
    "--duration weeks --treatment agreed --instrument offered --censor-time 26 --window 11 --knots each "
    f"--grouped spread --covariates {','.join(COVARIATES)} --json"
)
# All that a run needs before any work of ours: the libraries, and numba ready to load a kernel.
_LIBRARIES = """
import gc; gc.disable()
import typer, pandas, numba
numba.core.registry.cpu_target.target_context.refresh()
import os; os._exit(0)
"""
_WARM_RUNS = 7


@cache
def _measure() -> dict[str, np.ndarray]:
    """The times of today's command, the release's and the libraries alone. They take turns."""
    with tempfile.TemporaryDirectory() as name:
        file, projects = Path(name, "illinois.csv"), sources.install_both(Path(name))
        against_control(samples.illinois(), "claimant").to_csv(file, index=False)
        command = ["-m", "ivdur", "2slr", file, *_FLAGS.split()]
        runs = [
            [
                *(sources.python(each, command) for each in projects),
                sources.python(projects[0], ["-c", _LIBRARIES]),
            ]
            for _ in range(1 + _WARM_RUNS)
        ]
    if len({run[0].output for run in runs}) > 1:
        raise DisagreementError("cached kernels give other results than newly compiled ones.")
    if ["compiling" in run[0].notices for run in runs] != [True] + [False] * _WARM_RUNS:
        raise DisagreementError("the first run, and no other, should say that it compiles.")
    seconds = np.array([[cost.seconds for cost in run] for run in runs])
    return {"Cold": seconds[0], "Warm": np.median(seconds[1:], axis=0)}


def _row(state: str) -> Row:
    own, released, libraries = _measure()[state]
    return [
        duration(own),
        duration(released),
        f"{released / own:.2g}×",
        duration(libraries),
        verdict(2 * own <= released),
    ]


def run(only: str) -> None:
    table(
        "Start-up of `ivdur 2slr` on Illinois (target: twice as fast as the release)",
        ["Run", "Today", "The release", "Speed-up", "The libraries alone", "Verdict"],
        {state: partial(_row, state) for state in ("Cold", "Warm")},
        only,
    )
