"""Write results/reference, and the parts of the docs that quote it."""

import csv
import io
import json
import re
import shutil
import textwrap
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ivdur.toolkit.markup import markdown
from replication.audit import paper_scale
from replication.audit.papers import CITATIONS
from replication.audit.provenance import lineage, recipe
from replication.audit.scorecard import COLUMNS, VERDICTS, Row, read_rows
from replication.audit.totals import calibration_remark, rounding_remark
from replication.errors import PipelineError
from replication.steps import artefacts
from replication.steps.files import replacing, write_text

INDEX = "index.json"


def write_reference(scorecard: Path, exhibits: list[Path], root: str, scale: str) -> None:
    """Replace the reference, except for the tables that it holds from scale=paper."""
    if scale != "standard":
        raise PipelineError("the reference results are those of scale=standard.")
    _require_real_data(exhibits)
    folder = Path(root, "results/reference")
    kept = paper_scale.tables(folder)
    for path in folder.rglob("*.*"):
        if path.with_suffix(".json") not in kept.values():
            path.unlink()
    fresh = {name_of(path): path for path in exhibits if name_of(path) not in kept}
    _copy(map(readable, fresh.values()), folder)
    _finish(Path(root), read_rows(scorecard), {name: recipe(path) for name, path in fresh.items()})
    _refresh(Path(root, "docs/exhibits.md"), "exhibits", _exhibit_list(exhibits, kept))


def add_paper_scale(tables: list[Path], root: str, scale: str) -> None:
    """Put these tables, and their lines of the scorecard, in place of those of scale=standard."""
    if scale != "paper":
        raise PipelineError("the rule reference_paper_scale needs --config scale=paper.")
    _require_real_data(tables)
    folder = Path(root, "results/reference")
    if not (folder / "scorecard.csv").exists():
        raise PipelineError(f"{folder} has no scorecard to add to. Run the rule reference first.")
    _copy([*tables, *map(readable, tables)], folder)
    held = paper_scale.tables(folder)
    recipes = {name: text for name, text in read_recipes(folder).items() if name not in held}
    _finish(Path(root), read_rows(folder / "scorecard.csv"), recipes)


def read_recipes(folder: Path) -> dict[str, str]:
    """Those of the exhibits from scale=standard."""
    index = folder / INDEX
    return json.loads(index.read_text(encoding="utf-8"))["recipes"] if index.exists() else {}


def _require_real_data(exhibits: Iterable[Path]) -> None:
    for path in exhibits:
        if stamp := artefacts.load(path)[1].stamp:
            raise PipelineError(f"the reference results need the real data, but {path} says: {stamp}")


def _copy(paths: Iterable[Path], folder: Path) -> None:
    for path in paths:
        with replacing(folder / path.relative_to("results")) as scratch:
            shutil.copyfile(path, scratch)


def _finish(root: Path, scorecard: Sequence[Row], recipes: Mapping[str, str]) -> None:
    folder, text = root / "results/reference", io.StringIO()
    rows = paper_scale.rescored(scorecard, folder, root / "config/published")
    # The fields were escaped when the scorecard was made, so they are written as they are.
    csv.writer(text, lineterminator="\n").writerows([COLUMNS, *(row.values() for row in rows)])
    write_text(folder / "scorecard.csv", text.getvalue())
    index = {"format_version": 1, "recipes": recipes}
    write_text(folder / INDEX, json.dumps(index, indent=1) + "\n")
    for name, block in readme_blocks(rows).items():
        _refresh(root / "README.md", name, block)


def name_of(exhibit: Path) -> str:
    """Its place in the reference."""
    return readable(exhibit).relative_to("results").as_posix()


def readable(exhibit: Path) -> Path:
    return exhibit.with_suffix(".md" if exhibit.parent.name == "tables" else ".png")


def readme_blocks(scorecard: Sequence[Row]) -> dict[str, str]:
    counts = Counter((row["paper"], row["verdict"]) for row in scorecard)
    totals = [
        [f"[{name}](docs/papers/{paper}.md)", *(str(counts[paper, verdict]) for verdict in VERDICTS)]
        for paper, name in CITATIONS.items()
    ]
    cells = {
        (row["row"], row["statistic"]): row
        for row in scorecard
        if (row["paper"], row["exhibit"], row["column"])
        == ("bijwaard_ridder_1998", "table_4.5", "Duration dependence")
    }
    headline = []
    for bonus in ("Claimant bonus", "Employer bonus"):
        for number, when in (("(1)", "whole spell"), ("(2)", "first 11 weeks")):
            estimate, error = (
                cells[f"{bonus} {number}", statistic] for statistic in ("estimate", "std_error")
            )
            both = [
                f"{float(estimate[side]):.4f} ({float(error[side]):.4f})"
                for side in ("published", "replicated")
            ]
            headline.append([f"{bonus}, {when}", *both])
    counted = _table(["Printed numbers", *(f"`{verdict}`" for verdict in VERDICTS)], totals, "--:")
    remarks = [rounding_remark(scorecard), calibration_remark(scorecard), *paper_scale.remarks(scorecard)]
    return {
        "headline": _table(["Effect on the log exit rate", "Published", "Ours"], headline, "--:"),
        "totals": "\n\n".join([counted, textwrap.fill(" ".join(filter(None, remarks)), 120)]),
    }


def _exhibit_list(exhibits: Iterable[Path], kept: Mapping[str, Path]) -> str:
    made = {name_of(path): path for path in exhibits}
    rows: dict[str, list[list[str]]] = {}
    for name, path in {**made, **kept}.items():
        paper, _, shown = name.partition("/")
        title = markdown(artefacts.load(path)[0]["title"]) + (" (from `scale=paper`)" if name in kept else "")
        target = lineage([made[name]])[-1]["rule"] if name in made else f"results/{name}"
        rows.setdefault(paper, []).append([title, f"`{target}`", f"[{shown}](../results/reference/{name})"])
    return "\n\n".join(
        f"## {CITATIONS.get(paper, 'Across the papers')}\n\n"
        + _table(["Exhibit", "Rule", f"In `results/{paper}/`"], lines, ":--")
        for paper, lines in rows.items()
    )


def _table(header: list[str], rows: list[list[str]], alignment: str) -> str:
    lines = [header, [":--", *[alignment] * (len(header) - 1)], *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _refresh(page: Path, name: str, text: str) -> None:
    block = re.compile(rf"(<!-- generated: {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    refreshed, found = block.subn(
        lambda match: f"{match[1]}{text}\n{match[2]}", page.read_text(encoding="utf-8")
    )
    if not found:
        raise PipelineError(f"{page} has lost its marker <!-- generated: {name} -->.")
    write_text(page, refreshed)
