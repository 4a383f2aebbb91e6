"""How time and memory grow with the rows."""

import tracemalloc
from functools import partial

import pandas as pd

from benchmarks.report import Row, duration, median_seconds, table, verdict
from benchmarks.workloads import GENERAL_WORKLOADS, WORKLOADS, Workload


def _peak_bytes(workload: Workload, data: pd.DataFrame) -> int:
    """The most that the fit has allocated at one time. NumPy and numba both report to tracemalloc."""
    tracemalloc.start()
    try:
        workload.fit(data)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def tenfold(workload: Workload) -> Row:
    sizes = [workload.sample(workload.rows), workload.sample(10 * workload.rows)]
    workload.fit(sizes[0])
    small, large = median_seconds(*(partial(workload.fit, data) for data in sizes), rounds=3)
    less, more = (_peak_bytes(workload, data) / 1e6 for data in sizes)
    return [
        f"{workload.rows:,}",
        f"{duration(small)} → {duration(large)}",
        f"{large / small:.1f}×",
        f"{less:.1f} → {more:.1f} MB",
        f"{more / less:.2f}×",
        verdict(large <= 15 * small and more <= 10 * less),
    ]


def run(only: str) -> None:
    columns = ["Estimator", "Rows", "Time", "Growth", "Peak allocation", "Growth", "Verdict"]
    table(
        "Ten times the rows (targets: 15× the time, 10× the memory)",
        columns,
        {f"`{name}`": partial(tenfold, workload) for name, workload in WORKLOADS.items()},
        only,
    )
    table(
        "Ten times the people, in general spells",
        columns,
        {name: partial(tenfold, workload) for name, workload in GENERAL_WORKLOADS.items()},
        only,
    )
