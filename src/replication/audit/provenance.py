"""Trace results back through the jobs that made them, by the records in results/logs."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from replication.exhibits.formats import csv_text
from replication.steps import artefacts
from replication.steps.files import sha256

Job = dict[str, Any]


def job_of(output: str | Path) -> Job | None:
    """None for a file that no rule makes."""
    if Path(output).parts[0] != "results" or not artefacts.log_path(output).exists():
        return None
    return artefacts.load(artefacts.log_path(output))[0]


def lineage(outputs: Iterable[str | Path]) -> list[Job]:
    """The jobs behind these files, each once, and after those that it needs."""
    jobs: list[Job] = []
    seen: set[str] = set()

    def visit(output: str) -> None:
        if output not in seen and (job := job_of(output)):
            seen.update(job["outputs"])
            for needed in job["inputs"]:
                visit(needed)
            jobs.append(job)

    for output in outputs:
        visit(str(output))
    return jobs


def recipe(output: Path) -> str:
    """A hash of the settings and batches behind a file, which tells whether the scale touches it."""
    steps = [(job["outputs"], job["settings"]) for job in lineage([output]) if job["rule"] != "data_file"]
    return hashlib.sha256(
        json.dumps(sorted(steps, key=lambda step: step[0]), sort_keys=True).encode()
    ).hexdigest()[:16]


def follows_scale(output: Path) -> bool:
    """Whether it rests on random draws, or on a step that is told the scale."""
    return any(
        "scale" in job["settings"] or "seed" in json.dumps(job["settings"]) for job in lineage([output])
    )


def recorded_packages(outputs: Iterable[str]) -> set[tuple[str, str]]:
    """Each package and version that made one of these files. Older records name none."""
    jobs = (job_of(output) for output in outputs if Path(output).exists())
    return {used for job in jobs if job for used in job.get("packages", {}).items()}


def manifest(results: list[Path]) -> str:
    """Every artefact behind the results, with its checksum."""
    made = sorted(
        (path, job["rule"]) for job in lineage(results) for path in job["outputs"] if Path(path).exists()
    )
    rows = [(path, sha256(Path(path)), Path(path).stat().st_size, rule) for path, rule in made]
    return csv_text([("path", "sha256", "bytes", "rule"), *rows])
