"""The gain from a second core, in wall time for the whole call. It needs an idle machine."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from timeit import timeit
from unittest import mock

import numpy as np

from benchmarks.report import DisagreementError, Row, duration, table, verdict
from benchmarks.workloads import WORKLOADS, Workload
from ivdur.inference import workers
from ivdur.inference.bootstrap import available_cores
from ivdur.inference.parallel import map_on_cores

_ROUNDS = 2
# Starting a worker without a fork takes a fixed time, which weighs less in longer work.
_LONGER = {"wof, longer": replace(WORKLOADS["wof"], draws=4999)}


def speed_up(workload: Workload) -> Row:
    """The best time of each, since other work on the machine can only add to it.

    The ceiling is the gain from running two separate one-core fits at once: all that the machine gives.
    """
    data, fits = workload.sample(workload.rows), []
    workload.fit(data)

    def fit(cores: int) -> None:
        fits.append(workload.fit(data, bootstrap=workload.draws, cores=cores))

    def fit_without_fork() -> None:
        with mock.patch.object(workers, "can_fork", return_value=False):
            fit(2)

    runs: list[Callable[[], object]] = [
        partial(fit, 1),
        partial(fit, 2),
        fit_without_fork,
        lambda: list(map_on_cores(fit, [1, 1], 2)),
    ]
    rounds = [[timeit(run, number=1) for run in runs] for _ in range(_ROUNDS)]
    one, two, unforked, pair = np.min(rounds, axis=0)
    if not all(
        other.tidy().equals(fits[0].tidy()) and other.draws().equals(fits[0].draws()) for other in fits
    ):
        raise DisagreementError(f"{workload.function} gives other results on two cores than on one.")
    gains = f"{one / two:.2f}×", f"{one / unforked:.2f}×", f"{2 * one / pair:.2f}×"
    return [f"{workload.draws:,}", duration(one), duration(two), *gains, verdict(one / two >= 1.7)]


def run(only: str) -> None:
    if available_cores() < 2:
        print("\nThe study of two cores is not run: this process may use only one.")
        return
    table(
        "Two cores, with identical results (target: 1.7×)",
        ["Estimator", "Draws", "One core", "Two cores", "Speed-up", "Without a fork", "Ceiling", "Verdict"],
        {f"`{name}`": partial(speed_up, workload) for name, workload in (WORKLOADS | _LONGER).items()},
        only,
    )
