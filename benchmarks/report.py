"""Timing, checks of agreement, and the tables that show the outcome."""

import os
import platform
import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from ivdur.inference.bootstrap import available_cores

Row = Sequence[str]


class DisagreementError(Exception):
    """Two sides gave different answers, so comparing their times would mean nothing."""


class MissingDataError(Exception):
    """A public data file is neither here nor downloadable."""


def require_close(what: str, ours: Any, theirs: Any, tolerance: float) -> None:
    if not np.allclose(ours, theirs, rtol=0, atol=tolerance, equal_nan=False):
        gap = np.max(np.abs(np.subtract(ours, theirs)))
        raise DisagreementError(f"{what} differ by {gap:.3g}, which is more than {tolerance:g}.")


def median_seconds(*works: Callable[[], object], rounds: int) -> list[float]:
    """CPU time. The works take turns, so that a change in the machine's load falls on all of them alike."""
    taken: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, times in zip(works, taken, strict=True):
            started = time.process_time()
            work()
            times.append(time.process_time() - started)
    return [statistics.median(times) for times in taken]


def duration(seconds: float) -> str:
    unit, size = ("s", 1.0) if seconds >= 0.9995 else ("ms", 1e-3) if seconds >= 0.9995e-3 else ("µs", 1e-6)
    return f"{seconds / size:.3g} {unit}"


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def table(title: str, header: Row, rows: Mapping[str, Callable[[], Row]], only: str) -> None:
    """Measure the rows one by one, and print each when it is ready."""
    chosen = {name: measure for name, measure in rows.items() if only.casefold() in name.casefold()}
    if chosen:
        print(f"\n## {title}\n\n{_line(header)}\n{_line(['---'] * len(header))}", flush=True)
    for name, measure in chosen.items():
        try:
            cells = measure()
        except MissingDataError as error:
            cells = [f"not run: {error}", *[""] * (len(header) - 2)]
        print(_line([name, *cells]), flush=True)


def _line(cells: Iterable[str]) -> str:
    return f"| {' | '.join(cells)} |"


def machine() -> str:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines()
        processor = next(line for line in lines if line.startswith("model name")).partition(": ")[2]
    load = f", load average {os.getloadavg()[0]:.1f}" if hasattr(os, "getloadavg") else ""
    packages = ", ".join(f"{p} {version(p)}" for p in ("numpy", "scipy", "numba", "pandas", "statsmodels"))
    return (
        f"{processor}, {available_cores()} cores{load}; {platform.system()}, "
        f"Python {platform.python_version()}, {packages}"
    )
