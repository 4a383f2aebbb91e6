"""The default target at scale=standard, from scratch, today and in the release. Each gets one core, side by side."""

import json
import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path

from benchmarks import sources
from benchmarks.report import Row, duration, table, verdict


def _replicate(project: Path) -> tuple[float, dict[str, float]]:
    """The CPU time of the whole run, with its compilation and Snakemake, and that of each rule's jobs."""
    data = {"IVDUR_DATA": str(Path(os.environ["IVDUR_DATA"]).resolve())} if "IVDUR_DATA" in os.environ else {}
    whole = sources.python(
        project, ["-m", "snakemake", "--cores", "1", "--config", "require_data=true"], data
    )
    records = (
        json.loads(file.read_text(encoding="utf-8"))["content"]
        for file in project.glob("results/logs/**/*.json")
    )
    by_rule: dict[str, float] = {}
    # A job leaves its record beside each of its outputs.
    for job in {tuple(record["outputs"]): record for record in records}.values():
        by_rule[job["rule"]] = by_rule.get(job["rule"], 0.0) + job["cpu_seconds"]
    return whole.seconds, by_rule


@cache
def _measure() -> dict[str, tuple[float, float]]:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as both:
        (own, own_rules), (released, released_rules) = both.map(
            _replicate, sources.install_both(Path(folder))
        )
    shared = own_rules.keys() & released_rules.keys()
    return {
        "The rules that the release had": (
            sum(map(own_rules.__getitem__, shared)),
            sum(map(released_rules.__getitem__, shared)),
        ),
        "The whole default target": (own, released),
    }


def _row(name: str, target: float) -> Row:
    own, released = _measure()[name]
    return [
        duration(own),
        duration(released),
        f"{released / own:.2f}×",
        f"{target:g}×",
        verdict(released >= target * own),
    ]


def run(only: str) -> None:
    targets = {"The rules that the release had": 2.0, "The whole default target": 1.0}
    table(
        "The replication, in CPU time",
        ["Work", "Today", "The release", "Speed-up", "Target", "Verdict"],
        {name: partial(_row, name, target) for name, target in targets.items()},
        only,
    )
