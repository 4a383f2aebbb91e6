"""Run Snakemake away from the checkout's own results."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).parents[1]


def command(folder, *arguments, root=ROOT):
    return [sys.executable, "-m", "snakemake", "-s", root / "Snakefile", "-d", folder, *arguments]


def environment(data, online=False):
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("IVDUR_")}
    return inherited | {"IVDUR_OFFLINE": "" if online else "1", "IVDUR_DATA": str(data or "")}


def snakemake(folder, *arguments, data=None, root=ROOT, check=True, online=False):
    """The finished process, with both output streams in `stdout`."""
    done = subprocess.run(
        command(folder, *arguments, root=root),
        env=environment(data, online),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    assert not check or done.returncode == 0, done.stdout[-4000:]
    return done


def planned_jobs(printed):
    """From the output of a dry run: each job's rule, with its outputs in one string."""
    jobs = re.findall(r"^(?:local)?rule (\S+):\n(?:    input: .*\n)?(?:    output: (.*))?", printed, re.M)
    assert jobs or "Nothing to be done" in printed, printed[-2000:]
    return jobs


def files_that_name_a_folder(results):
    """Those that show where the checkout or the run is, by an absolute path or by a relative one."""
    folders = (str(ROOT), str(results.parent), "../")
    named = []
    for path in results.rglob("*.*"):
        if path.suffix in (".html", ".json", ".csv", ".md", ".tex"):
            # An embedded image may spell a short path by chance.
            text = re.sub(r"base64,[\w+/=]+", "", path.read_text(encoding="utf-8"))
            if any(folder in text for folder in folders):
                named.append(str(path.relative_to(results)))
    return named


def read_scorecard(folder):
    return pd.read_csv(Path(folder, "scorecard.csv"), dtype={"published": str}).fillna({"note": ""})


def compile_latex(tables, folder):
    """Compile the tables in one document, and return its PDF."""
    if shutil.which("pdflatex") is None:
        pytest.skip("pdflatex is not installed")
    body = "\n\\clearpage\n".join(path.read_text(encoding="utf-8") for path in tables)
    preamble = r"\documentclass{article}\usepackage[margin=2cm]{geometry}\usepackage{booktabs,graphicx}"
    (folder / "all.tex").write_text(
        f"{preamble}\n\\begin{{document}}\n{body}\\end{{document}}\n", encoding="utf-8"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"],
        cwd=folder,
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert done.returncode == 0, done.stdout[-2000:]
    return folder / "all.pdf"
