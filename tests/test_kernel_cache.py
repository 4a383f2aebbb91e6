"""Kernels are compiled once, wherever the package is installed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import ivdur

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the cache folder is moved with HOME")

PROBE = """
import numpy as np
from ivdur.hazard.timing import locate

assert locate(np.array([0.0, 1.0]), np.array([0.5, 2.0])).tolist() == [0, 1]
print("loaded" if locate.stats.cache_hits else "compiled")
"""


@pytest.fixture
def read_only_site(tmp_path):
    """A copy of the package with a file in the way of each cache folder. Permissions would not stop root."""
    site = tmp_path / "site"
    shutil.copytree(Path(ivdur.__file__).parent, site / "ivdur", ignore=shutil.ignore_patterns("__pycache__"))
    for init in site.rglob("__init__.py"):
        (init.parent / "__pycache__").touch()
    return site


def run(site, home):
    environment = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    environment |= {"PYTHONPATH": str(site), "HOME": str(home)}
    done = subprocess.run([sys.executable, "-c", PROBE], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.strip()


def test_a_read_only_installation_caches_in_the_users_folder(read_only_site, tmp_path):
    home = tmp_path / "home"
    assert [run(read_only_site, home), run(read_only_site, home)] == ["compiled", "loaded"]
    assert list(home.rglob("timing.locate*.nbi")) and not list(read_only_site.rglob("*.nbi"))


def test_kernels_still_run_where_nothing_can_be_written(read_only_site, tmp_path):
    (tmp_path / "a file").touch()
    assert run(read_only_site, tmp_path / "a file" / "home") == "compiled"


def test_an_edit_to_a_callee_in_another_file_is_seen_and_each_compilation_is_announced(tmp_path):
    header = "from ivdur.kernels import kernel\n"
    (tmp_path / "caller.py").write_text(
        f"{header}from callee import inner\n@kernel\ndef outer(): return inner()\n"
    )
    probe = "from ivdur.toolkit._notices import notify_always; notify_always(); import caller; print(caller.outer())"

    def outcome(value):
        (tmp_path / "callee.py").write_text(f"{header}@kernel\ndef inner(): return {value}\n")
        done = subprocess.run([sys.executable, "-c", probe], cwd=tmp_path, capture_output=True, text=True)
        return done.stdout.strip(), done.stderr.count("compiling")

    assert [outcome(1), outcome(1), outcome(22)] == [("1", 1), ("1", 0), ("22", 1)]
