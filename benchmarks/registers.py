"""Whole commands on Parquet files of a million spells and of ten million."""

import multiprocessing
import tempfile
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import samples, sources
from benchmarks.report import DisagreementError, Row, duration, table, verdict

_LOADS_THE_KERNELS, _SIZES = 250_000, (1_000_000, 10_000_000)
_CURVES = {name: value for name, value in samples.REGISTER.items() if name not in ("knots", "covariates")}


def _write(sample: Callable[[int], pd.DataFrame], n: int, file: Path) -> None:
    sample(n).to_parquet(file)


def _growth(command: str, sample: Callable[[int], pd.DataFrame], keywords: Mapping[str, Any]) -> Row:
    flags = [
        f"--{name.replace('_', '-')}={','.join(value) if isinstance(value, list) else value}"
        for name, value in keywords.items()
    ]
    costs = []
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "spells.parquet")
        for n in (_LOADS_THE_KERNELS, *_SIZES):
            # Made elsewhere, since on Linux a command's peak memory is at least that of the process that starts it.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as elsewhere:
                elsewhere.submit(_write, sample, n, file).result()
            costs.append(sources.python(samples.ROOT, ["-m", "ivdur", command, file, *flags]))
    _, small, large = costs
    if f"{_SIZES[1]:,} rows" not in large.notices:
        raise DisagreementError(f"{command} showed no progress.")
    growth = large.seconds / small.seconds
    return [
        f"{duration(small.seconds)} → {duration(large.seconds)}",
        f"{growth:.1f}×",
        f"{small.peak_bytes / 1e9:.2f} → {large.peak_bytes / 1e9:.2f} GB",
        verdict(growth <= 13 and large.peak_bytes <= 4e9),
    ]


def run(only: str) -> None:
    table(
        "From a million spells to ten million (targets: 13× the time, 4 GB)",
        ["Command", "Time", "Growth", "Peak of the whole process", "Verdict"],
        {
            "`2slr`": partial(_growth, "2slr", samples.register, samples.REGISTER),
            "`rpsftm`": partial(_growth, "rpsftm", samples.trial, samples.TRIAL),
            "`curves`": partial(_growth, "curves", samples.register, _CURVES),
        },
        only,
    )
