"""The last lines that a run prints."""

from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ivdur.toolkit.wording import listing
from replication.audit.provenance import recorded_packages
from replication.audit.scorecard import VERDICTS, read_rows
from replication.steps import packages, sources


def closing_lines(papers: Iterable[str], data: Mapping[str, Any], reasons: Mapping[str, str]) -> list[str]:
    """`reasons` say why this run could not get each missing file."""
    lines = []
    for paper in papers:
        if (path := Path("results", paper, "scorecard.csv")).exists():
            counts = Counter(row["verdict"] for row in read_rows(path))
            lines.append(f"{path}: " + ", ".join(f"{counts[v]} {v}" for v in VERDICTS if counts[v]))
    if Path("results/report.html").exists():
        lines.append("The report is results/report.html.")
    for name, source in data.items():
        receipt = sources.read_receipt(name)
        if receipt and not receipt["available"]:
            lines.append(f"\n{sources.absence(name, source, reasons.get(name, ''))}")
            retry = "" if sources.offline() else ", which also tries the download again"
            lines.append(f"{sources.remedy(name, source)} Then run the same command{retry}.")
    return lines


def package_note(outputs: Iterable[str]) -> list[str]:
    """No line, unless some of these files were made with other versions than those installed."""
    recorded = recorded_packages(outputs)
    installed = packages.installed() if recorded else {}
    changed = [
        f"{name} {version} (installed: {installed.get(name, 'none')})"
        for name, version in sorted(recorded)
        if version != installed.get(name)
    ]
    if not changed:
        return []
    return [f"note: some results were made with {listing(changed)}. To make them again, add --forceall."]
