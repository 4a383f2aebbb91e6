"""Gather the exhibits, verdicts and provenance into one page."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2
import yaml

from replication.audit import paper_scale
from replication.audit.papers import CITATIONS, SUBJECTS, TITLES
from replication.audit.provenance import lineage
from replication.audit.scorecard import VERDICTS, Row, read_rows
from replication.audit.totals import exhibit_name, rounding_remark
from replication.report import circumstances, graph, summary
from replication.report.exhibits import linked, view
from replication.report.lines import scorecard_lines
from replication.report.words import MEANINGS, TERMS
from replication.steps import sources
from replication.steps.files import CHECKOUT


def _render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(meanings=MEANINGS, linked=linked)
    return environment.get_template(template).render(software=circumstances.software(), **values)


def replication_report(
    scorecard: Path, exhibits: list[Path], templates: list[Path], config: Mapping[str, Any], reference: str
) -> str:
    """`templates` is an input only so that editing one remakes the page.

    `reference` is the committed scorecard's place in the checkout. Its long simulations stand beside this run's.
    """
    # Imported here, so that an experiment's report does not wait for Matplotlib.
    from replication.report.agreement import plot

    rows = read_rows(scorecard)
    committed = CHECKOUT / reference
    longer = read_rows(committed) if committed.exists() and config["scale"] != "paper" else []
    changed = [
        f"{key}={config[key]}"
        for key, default in (("scale", "standard"), ("seed", 0))
        if config[key] != default
    ]
    arguments = ["--config", *changed] if changed else []
    papers = [
        _paper(paper, [row for row in rows if row["paper"] == paper], own, arguments)
        for paper in CITATIONS
        if (own := [path for path in exhibits if path.parts[1] == paper])
    ]
    receipts = {name: sources.read_receipt(name) for name in config["data"]}
    data = [
        source | {"name": name, "found": receipt["available"], "remedy": sources.remedy(name, source)}
        for name, source in config["data"].items()
        if (receipt := receipts[name])
    ]
    return _render(
        "replication.html",
        title="Instrumental variables for censored durations: a replication of five papers",
        papers=papers,
        totals=Counter(row["verdict"] for row in rows),
        verdicts=VERDICTS,
        overall=summary.overall(rows),
        rounding=rounding_remark(rows),
        scale_remarks=paper_scale.remarks(longer, rows),
        agreement=plot(rows),
        terms=TERMS,
        comparison=[view(path, arguments=arguments) for path in exhibits if path.parts[1] not in CITATIONS],
        data=data,
        config=config,
        config_text=yaml.safe_dump(
            dict(config), sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
        costs=circumstances.costs(lineage([*exhibits, scorecard])),
    )


def _paper(paper: str, rows: Sequence[Row], exhibits: list[Path], arguments: Sequence[str]) -> dict[str, Any]:
    not_run = Counter((row["note"], row["exhibit"]) for row in rows if row["verdict"] == "not_run")
    reasons: dict[str, list[str]] = {}
    for (note, exhibit), count in not_run.items():
        reasons.setdefault(note, []).append(f"{exhibit_name(exhibit)} ({count})")
    views = {path.stem: view(path, rows, arguments) for path in exhibits}
    return {
        "key": paper,
        "title": TITLES[paper],
        "summary": {
            "agrees": summary.what_agrees(rows),
            "differs": summary.what_differs(rows),
            "unchecked": summary.what_is_unchecked(rows),
        },
        "name": CITATIONS[paper],
        "subject": SUBJECTS[paper],
        "counts": Counter(row["verdict"] for row in rows),
        "not_run": reasons,
        "exhibits": list(views.values()),
        "anchors": {name: shown["anchor"] for name, shown in views.items()},
        "lines": scorecard_lines(rows, views),
        "graph": graph.layout(lineage([*exhibits, Path("results", paper, "scorecard.csv")])),
    }


def experiment_report(
    exhibits: list[Path], title: str, configfiles: Sequence[str] = (), overview: str = ""
) -> str:
    """`overview` is HTML, in which every text is escaped already."""
    arguments = ["--configfile", *configfiles] if configfiles else []
    shown = [view(path, arguments=arguments) for path in exhibits]
    return _render(
        "experiment.html",
        title=title,
        overview=overview,
        exhibits=shown,
        costs=circumstances.costs(lineage(exhibits)),
    )
