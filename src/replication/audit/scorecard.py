"""Set each printed number beside ours. The first rule that applies gives the verdict."""

import csv
import math
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

from replication.errors import PipelineError
from replication.exhibits.formats import csv_text
from replication.exhibits.table import Cell, Table
from replication.steps import artefacts

COLUMNS = (
    "paper",
    "exhibit",
    "row",
    "column",
    "statistic",
    "published",
    "replicated",
    "tolerance",
    "verdict",
    "note",
)
AGREEING = ("exact", "within_noise", "close")
VERDICTS = (*AGREEING, "calibrated", "differs", "other_sample", "not_run")
UNEXPLAINED = "No cause is recorded for this difference."

Row = Mapping[str, str]


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def key(row: Row) -> tuple[str, str, str, str]:
    return row["exhibit"], row["row"], row["column"], row["statistic"]


def label(row: Row) -> tuple[str, ...]:
    """What tells a line of a scorecard from those of all papers."""
    return row["paper"], *key(row)


def last_place(printed: str) -> float:
    """One unit of the last printed decimal."""
    exponent = Decimal(printed).as_tuple().exponent
    return 10.0**exponent if isinstance(exponent, int) else 0.0


def rounds_to(printed: str, value: float) -> bool:
    return value == float(printed) or abs(value - float(printed)) <= last_place(printed) / 2 * (1 + 1e-9)


def judge(printed: Row, cell: Cell, published_error: str | None) -> tuple[str, float]:
    """The verdict and its tolerance; for `differs`, the widest that was on offer."""
    if printed["sample"] == "other":
        return "other_sample", math.nan
    published, statistic = float(printed["published"]), printed["statistic"]
    rules = {"exact": 0.0 if statistic in ("count", "claim") else last_place(printed["published"])}
    if not math.isnan(cell.noise):
        rules["within_noise"] = 3 * math.hypot(cell.noise, _their_noise(printed, cell, published_error))
    if statistic == "estimate" and published_error:
        rules["close"] = 0.1 * float(published_error)
    if statistic == "std_error":
        rules["close"] = 0.1 * abs(published)
    for verdict, tolerance in rules.items():
        if cell.value == published or abs(cell.value - published) <= tolerance * (1 + 1e-9):
            # Agreeing with a figure that we fitted to is no evidence. Missing it still is.
            return "calibrated" if printed["sample"] == "calibrated" else verdict, tolerance
    return "differs", max(rules.values())


def _their_noise(printed: Row, cell: Cell, published_error: str | None) -> float:
    """The printed figure's Monte Carlo error: as printed, or else ours scaled to their replications."""
    if not printed["replications"]:
        return 0.0
    if printed["statistic"] == "estimate" and published_error:
        return float(published_error)
    return cell.noise * math.sqrt(cell.replications / int(printed["replications"]))


def cause_of(row: Row, cell: Cell) -> str:
    """A line's note, less the remark that is the cell's own."""
    return "" if row["verdict"] in AGREEING else row["note"].removesuffix(cell.note).strip()


def _note(printed: Row, cell: Cell, verdict: str) -> str:
    lead, theirs = "" if verdict in AGREEING else printed["cause"], int(printed["replications"] or 0)
    if verdict == "differs" and not lead:
        lead = UNEXPLAINED
    elif verdict == "exact" and not rounds_to(printed["published"], cell.value):
        lead = "Ours is within one unit of the last decimal, but does not round to the printed figure."
    elif verdict == "within_noise" and cell.replications < theirs / 2:
        lead = f"Ours has {cell.replications:,} replications to the paper's {theirs:,}, which widens the tolerance."
    return f"{lead} {cell.note}".strip()


def paper_scorecard(published: Path, tables: list[Path], paper: str, scale: str) -> str:
    printed_rows = read_rows(published)
    values = {key(row): row["published"] for row in printed_rows}
    if len(values) < len(printed_rows):
        raise PipelineError(
            f"{published} lists {Counter(map(key, printed_rows)).most_common(1)[0][0]} twice."
        )
    computed = {path.stem: _load_table(path) for path in tables}

    def score(printed: Row) -> tuple[float, float, str, str]:
        unavailable = printed["cause"] if printed["sample"] == "unavailable" else ""
        if printed["exhibit"] not in computed:
            return math.nan, math.nan, "not_run", unavailable or f"Left out at scale={scale}."
        table, stamp, cells = computed[printed["exhibit"]]
        cell = cells.get(key(printed)[1:])
        if stamp or (cell is None and (unavailable or table.left_out)):
            return math.nan, math.nan, "not_run", stamp or unavailable or table.left_out
        if cell is None:
            raise PipelineError(f"{published} lists {key(printed)}, but the table has no such cell.")
        verdict, tolerance = judge(printed, cell, values.get((*key(printed)[:3], "std_error")))
        return float(f"{cell.value:.8g}"), float(f"{tolerance:.4g}"), verdict, _note(printed, cell, verdict)

    rows = [
        (paper, exhibit_of(row["exhibit"]), *key(row)[1:], row["published"], *score(row))
        for row in printed_rows
    ]
    return csv_text([COLUMNS, *rows])


def exhibit_of(table: str) -> str:
    """Statements that rest on different data have tables of their own, `text_*`, but are one exhibit."""
    return "text" if table.startswith("text_") else table


def _load_table(path: Path) -> tuple[Table, str, dict[tuple[str, ...], Cell]]:
    content, origin = artefacts.load(path)
    table = Table.from_json(content)
    return table, origin.stamp, {(cell.row, cell.column, cell.statistic): cell for cell in table.cells}


def combined_scorecard(scorecards: list[Path]) -> str:
    bodies = [path.read_text(encoding="utf-8").partition("\n")[2] for path in scorecards]
    return csv_text([COLUMNS]) + "".join(bodies)
