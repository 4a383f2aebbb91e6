"""The tables that results/reference holds from scale=paper, beside the rest from scale=standard.

Such a table is stored with its JSON file, which marks it and lets its lines of the scorecard be made again.
"""

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from replication.audit.papers import CITATIONS
from replication.audit.scorecard import Row, label, paper_scorecard, read_rows
from replication.audit.totals import agreeing, by_exhibit, exhibit_name

_MARK = "From scale=paper."


def tables(reference: Path) -> dict[str, Path]:
    """Their JSON files, by the place of their Markdown in the reference."""
    stored = sorted(reference.glob("*/tables/*.json"))
    return {path.with_suffix(".md").relative_to(reference).as_posix(): path for path in stored}


def is_marked(row: Row) -> bool:
    return row["note"].startswith(_MARK)


def rescored(scorecard: Sequence[Row], reference: Path, published: Path) -> list[Row]:
    """The scorecard, with the lines of these tables in place of its own."""
    replacements: dict[tuple[str, ...], Row] = {}
    for paper in CITATIONS:
        if own := [path for name, path in tables(reference).items() if name.startswith(f"{paper}/")]:
            source, names = published / f"{paper}.csv", {path.stem for path in own}
            lines = csv.DictReader(io.StringIO(paper_scorecard(source, own, paper, "paper")))
            for printed, line in zip(read_rows(source), lines, strict=True):
                if printed["exhibit"] in names:
                    replacements[label(line)] = line | {"note": f"{_MARK} {line['note']}".strip()}
    return [replacements.get(label(row), row) for row in scorecard]


def remarks(reference: Sequence[Row], run: Sequence[Row] | None = None) -> list[str]:
    """What to say beside the reference's totals, or beside those of a `run` at another scale."""
    said, ours = [], {label(row): row for row in run or ()}
    for (paper, exhibit), rows in by_exhibit([row for row in reference if is_marked(row)]).items():
        what = f"the {len(rows)} results in {exhibit_name(exhibit)} of {CITATIONS[paper]}"
        here = agreeing([ours[label(row)] for row in rows if label(row) in ours])
        counts = "agree" if run is None else f"agree in the long run, and {here} in this one"
        said.append(f"Of {what}, {agreeing(rows)} {counts}.")
    if run is None:
        lead = "These totals take some simulations from a long run at scale=paper."
    else:
        lead = "Short simulations agree more easily, so results/reference holds some from a long run at scale=paper."
    return [lead, *said] if said else []
