"""How time and memory grow with the rows."""

import multiprocessing
import sys
import time
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.report import Row, duration, median_seconds, table, verdict
from benchmarks.workloads import GENERAL_WORKLOADS, WORKLOADS, Workload

_MILLION = 1_000_000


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


def _fit_a_million(name: str) -> tuple[float, int]:
    workload = WORKLOADS[name]
    workload.fit(workload.sample(workload.rows))
    data, started = workload.sample(_MILLION), time.process_time()
    workload.fit(data)
    return time.process_time() - started, _peak_resident_bytes()


def _peak_resident_bytes() -> int:
    if sys.platform == "linux":
        # getrusage would count the parent's peak too.
        return 1024 * int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def million(name: str) -> Row:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        seconds, peak = fresh.submit(_fit_a_million, name).result()
    return [duration(seconds), f"{peak / 1e6:,.0f} MB", verdict(peak <= 1e9)]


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
    table(
        "A million spells (target: 1 GB)",
        ["Estimator", "Time", "Peak of the whole process", "Verdict"],
        {f"`{name}`": partial(million, name) for name in ("2slr", "rpsftm")},
        only,
    )
