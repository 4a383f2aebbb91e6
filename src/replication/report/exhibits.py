"""Lay an exhibit out for the page, with the printed values beside ours."""

import base64
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

from replication.audit.evidence import POINTER
from replication.audit.provenance import lineage
from replication.audit.reference import readable
from replication.audit.scorecard import Row, cause_of, exhibit_of, key
from replication.exhibits.formats import entry_cells, row_labels
from replication.exhibits.table import Cell, Table, joined, split_label
from replication.steps import artefacts

_WRAPPING = {"std_error": "({})", "ci_low": "[{},", "ci_high": "{}]"}


def view(path: Path, scorecard: Sequence[Row] = (), arguments: Sequence[str] = ()) -> dict[str, Any]:
    """What the template needs. `scorecard` holds this paper's rows, and `arguments` are the run's own."""
    content, origin = artefacts.load(path)
    *earlier, job = lineage([path])
    command = ["./run", "replicate", str(readable(path)), "--force"]
    shown = {
        "anchor": re.sub(r"\W", "-", str(path.with_suffix("").relative_to("results"))),
        "title": content["title"],
        "stamp": origin.stamp,
        "findings": content["findings"],
        "rule": job["rule"],
        "function": job["function"],
        "command": shlex.join([*command, *arguments]),
        "inputs": job["inputs"],
        "earlier_rules": list(dict.fromkeys(step["rule"] for step in earlier)),
        "differs": False,
        "cells": set(),
    }
    if path.parent.name == "figures":
        image = base64.b64encode(readable(path).read_bytes()).decode()
        return shown | {"image": image, "caption": content["caption"]}
    printed = {key(row)[1:]: row for row in scorecard if row["exhibit"] == exhibit_of(path.stem)}
    return shown | _table_view(Table.from_json(content), printed)


def linked(note: str, anchors: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """A note in pieces, each with the anchor of the exhibit that it names, or with none."""
    done = 0
    for pointer in POINTER.finditer(note):
        if pointer[1] == "exhibit":
            yield note[done : pointer.start(2)], ""
            yield from ((piece, anchors.get(piece, "")) for piece in re.split("(, )", pointer[2]))
            done = pointer.end(2)
    yield note[done:], ""


def _table_view(table: Table, printed: Mapping[tuple[str, str, str], Row]) -> dict[str, Any]:
    causes: dict[str, int] = {}

    def beside(cell: Cell, alone: bool) -> dict[str, Any] | None:
        row = printed.get((cell.row, cell.column, cell.statistic))
        if row is None:
            return None
        text = {"1": "yes", "0": "no"}[row["published"]] if cell.statistic == "claim" else row["published"]
        # The cell's own remark stays in the tooltip, so that cells with one cause share a footnote.
        cause = cause_of(row, cell)
        return {
            "text": text if alone else _WRAPPING.get(cell.statistic, "{}").format(text),
            "verdict": row["verdict"],
            "note": row["note"],
            "footnote": causes.setdefault(cause, len(causes) + 1) if cause else None,
        }

    rows = []
    for (label, is_heading), entries in zip(row_labels(table), entry_cells(table), strict=True):
        shown: list[dict[str, Any]] = [
            {
                "ours": joined({cell.statistic: cell.text() for cell in cells}),
                "printed": [found for cell in cells if (found := beside(cell, len(cells) == 1))],
            }
            for cells in entries
        ]
        verdicts = {found["verdict"] for entry in shown for found in entry["printed"]}
        rows.append(
            {
                "label": label,
                "heading": is_heading,
                "entries": shown,
                "differs": "differs" in verdicts,
                "scored": bool(verdicts),
            }
        )
    columns = [split_label(column) for column in table.grouped()[0]]
    groups = [
        (group, len(list(members))) for group, members in groupby(columns, key=lambda column: column[0])
    ]
    return {
        "groups": groups if any(group for group, _ in groups) else [],
        "columns": [name for _, name in columns],
        "rows": rows,
        "notes": table.notes,
        "cells": {(cell.row, cell.column, cell.statistic) for cell in table.cells},
        "causes": list(causes),
        "scored": any(row["scored"] for row in rows),
        "differs": any(row["differs"] for row in rows),
    }
