"""What a run was made with: the code, the packages, the machine, and time and memory."""

import os
import platform
import subprocess
from collections.abc import Iterable
from typing import Any

from replication.audit.provenance import Job
from replication.steps import packages
from replication.steps.files import CHECKOUT


def software() -> dict[str, str]:
    return {
        "Commit": _commit(),
        "Machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
        **packages.installed("snakemake"),
    }


def _commit() -> str:
    def git(*arguments: str) -> str:
        return subprocess.run(
            ["git", *arguments], cwd=CHECKOUT, capture_output=True, text=True, check=True
        ).stdout.strip()

    try:
        return git("rev-parse", "HEAD") + (
            ", with uncommitted changes" if git("status", "--porcelain") else ""
        )
    except (OSError, subprocess.CalledProcessError):
        return "unknown: not a git checkout"


def costs(jobs: Iterable[Job]) -> list[dict[str, Any]]:
    """By rule, the costliest first."""
    by_rule: dict[str, list[Job]] = {}
    for job in jobs:
        by_rule.setdefault(job["rule"], []).append(job)
    rows: list[dict[str, Any]] = [
        {
            "rule": rule,
            "jobs": len(runs),
            "cpu": sum(job["cpu_seconds"] for job in runs),
            "start_up": sum(job["start_up_cpu_seconds"] for job in runs),
            "megabytes": max(job["peak_megabytes"] for job in runs),
        }
        for rule, runs in by_rule.items()
    ]
    return sorted(rows, key=lambda row: -row["cpu"])
