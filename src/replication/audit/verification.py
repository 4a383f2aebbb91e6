"""Compare a run with results/reference, and list each number that moved.

A number may move by one unit of the last decimal shown, and a count not at all. A simulated or
bootstrapped figure may also move by a share of its Monte Carlo error, since another processor's rounding
can send a single replication to another optimum. The end of a search may move by its cell's slack.
"""

import math
import re
from collections.abc import Iterator
from itertools import zip_longest
from pathlib import Path

from replication.audit import paper_scale
from replication.audit.provenance import follows_scale, recipe
from replication.audit.reference import name_of, read_recipes, readable
from replication.audit.scorecard import exhibit_of, label, last_place, read_rows
from replication.errors import PipelineError
from replication.exhibits.formats import entry_cells
from replication.exhibits.table import Cell, Table
from replication.steps import artefacts

NOISE_SHARE = 0.25
_NUMBER = re.compile(r"-?\d+(?:\.\d+)?")


def verify(scorecard: Path, tables: list[Path], reference: str, scale: str) -> None:
    folder = Path(reference)
    if not (recipes := read_recipes(folder)):
        raise PipelineError(f"{folder} holds no reference results. Restore it from the repository.")
    names, from_paper_scale = {name_of(path): path for path in tables}, paper_scale.tables(folder)

    def comparable(name: str, path: Path) -> bool:
        if name in from_paper_scale:
            return scale == "paper"
        return scale == "standard" or not follows_scale(path) or recipe(path) == recipes.get(name)

    problems, compared = [], {}
    for name, path in names.items():
        content, origin = artefacts.load(path)
        if origin.stamp:
            problems.append(f"{name}: cannot be verified. {origin.stamp}")
        elif not comparable(name, path):
            continue
        elif not (folder / name).exists():
            problems.append(f"{name}: is not in the reference.")
        else:
            table = compared[path] = Table.from_json(content)
            texts = (file.read_text(encoding="utf-8") for file in (folder / name, readable(path)))
            problems += [f"{name}: {text}" for text in moved_in_table(table, *texts)]
    if scale == "standard":
        gone = sorted(recipes.keys() - names.keys() - from_paper_scale.keys())
        problems += [f"{name}: is no longer made." for name in gone if name.endswith(".md")]
    problems += moved_in_scorecard(folder / "scorecard.csv", scorecard, compared, whole=scale == "standard")
    if not compared and not problems:
        problems.append("no table could be compared.")
    if problems:
        raise PipelineError(
            f"{len(problems)} differences from {folder}:\n" + "\n".join(f"  {p}" for p in problems)
        )
    numbers = sum(len(table.cells) for table in compared.values())
    skipped = len(names) - len(compared)
    left = (
        f" {skipped} tables were left out, as the reference has them from another scale." if skipped else ""
    )
    print(f"verify: {numbers} numbers in {len(compared)} tables agree with the reference.{left}")


def _allowance(cells: list[Cell]) -> float:
    noises = [NOISE_SHARE * cell.noise for cell in cells if not math.isnan(cell.noise)]
    return max([0.0, *noises, *(cell.slack for cell in cells)])


def _agree(before: str, now: str, allowance: float) -> bool:
    if _NUMBER.sub("#", before) != _NUMBER.sub("#", now):
        return False
    return all(
        abs(float(old) - float(new)) <= max(last_place(old) * ("." in old), allowance) * (1 + 1e-9)
        for old, new in zip(_NUMBER.findall(before), _NUMBER.findall(now), strict=True)
    )


def moved_in_table(table: Table, reference: str, fresh: str) -> Iterator[str]:
    cells_by_row = iter([[], [], *entry_cells(table)])  # after the header and the rule below it
    for before, now in zip_longest(reference.splitlines(), fresh.splitlines(), fillvalue=""):
        cells = next(cells_by_row) if now.startswith("| ") else []
        old, new = (line.removesuffix(" |").split(" | ") for line in (before, now))
        if not any(cells) or len(old) != len(new) or old[0] != new[0]:
            if not _agree(before, now, 0.0):
                yield f"{before!r} is now {now!r}"
            continue
        for was, entry, shown in zip(old[1:], new[1:], cells, strict=True):
            if not _agree(was, entry, _allowance(shown)):
                where = f"{shown[0].row}, {shown[0].column}" if shown else new[0]
                yield f"{where}: {was} is now {entry}"


def moved_in_scorecard(
    reference: Path, fresh: Path, tables: dict[Path, Table], *, whole: bool
) -> Iterator[str]:
    """`whole` also compares the rows that no compared table holds, unless they are from scale=paper."""
    cells: dict[tuple[str, ...], Cell] = {
        (path.parts[1], exhibit_of(path.stem), cell.row, cell.column, cell.statistic): cell
        for path, table in tables.items()
        for cell in table.cells
    }
    before, now = ({label(row): row for row in read_rows(path)} for path in (reference, fresh))
    for line in before | now:
        old, new, cell = before.get(line), now.get(line), cells.get(line)
        if cell is None and (not whole or (old and paper_scale.is_marked(old))):
            continue
        where = f"scorecard.csv: {', '.join(line)}"
        if old is None or new is None:
            yield f"{where}: is {'new' if new else 'gone'}"
            continue
        unit = 0.0 if cell is None or cell.statistic in ("count", "claim") else 10.0**-cell.decimals
        tolerance = max(unit, _allowance([cell] if cell else []))
        was, value = old["replicated"], new["replicated"]
        if was != value and not abs(float(was or "nan") - float(value or "nan")) <= tolerance:
            yield f"{where}: {was} is now {value}"
        for field in ("published", "verdict"):
            if old[field] != new[field]:
                yield f"{where}: the {field} {old[field]} is now {new[field]}"
