"""Fresh copies of the project, as it is today and as it was released, and the cost of running them."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.report import MissingDataError
from benchmarks.samples import ROOT

RELEASE = "5666f20"


class Cost(NamedTuple):
    seconds: float  # of CPU time, with that of the process's children
    peak_bytes: int
    output: str
    notices: str


def _git(*arguments: str) -> bytes:
    done = subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True)
    if done.returncode:
        raise MissingDataError(f"it needs a git clone that holds commit {RELEASE}")
    return done.stdout


def install_both(folder: Path) -> tuple[Path, Path]:
    """Today's files and the release's, with bytecode but no compiled kernels. Both use this environment's packages."""
    today, release = folder / "today", folder / "release"
    with tarfile.open(fileobj=io.BytesIO(_git("archive", RELEASE))) as files:
        files.extractall(release, filter="data")
    for name in _git("ls-files", "-z", "--cached", "--others", "--exclude-standard").decode().split("\0"):
        if (ROOT / name).is_file():
            (today / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, today / name)
    subprocess.run([sys.executable, "-m", "compileall", "-q", today / "src", release / "src"], check=True)
    return today, release


def python(project: Path, arguments: Sequence[object], more: Mapping[str, str] | None = None) -> Cost:
    """Run Python in a process of its own, with the project's source first on its path."""
    left_out = ("NUMBA_CACHE_DIR", "PYTHONDONTWRITEBYTECODE")
    environment = {name: value for name, value in os.environ.items() if name not in left_out}
    environment |= {"PYTHONPATH": str(project / "src"), **(more or {})}
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as notices:
        command = [sys.executable, *map(str, arguments)]
        process = subprocess.Popen(command, cwd=project, env=environment, stdout=output, stderr=notices)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        notices.seek(0)
        if process.returncode:
            raise RuntimeError(f"{' '.join(command)} failed:\n{notices.read()[-3000:]}")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        return Cost(usage.ru_utime + usage.ru_stime, peak, output.read(), notices.read())
