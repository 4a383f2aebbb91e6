"""Draw docs/stages.svg: Snakemake's graph of the rules, with the rules of each stage merged. This needs Graphviz."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PICTURE = ROOT / "docs/stages.svg"
# A rule belongs to the target that asks for its files.
STAGES = {
    "get_data": "the public files, checked",
    "prepare_data": "estimation samples",
    "monte_carlo": "simulation studies",
    "first_stage": "control group, descriptives",
    "second_stage": "effects and bounds",
    "bootstrap": "resampling draws",
    "tables": "CSV, Markdown, LaTeX",
    "figures": "PNG, PDF",
    "scorecard": "ours against the printed",
}
LAST = {"html_report": "one page with everything"}


def rule_edges() -> set[tuple[str, str]]:
    """Each rule with one that reads its files, at the scale that runs them all."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "snakemake", "-s", str(ROOT / "Snakefile"), "-d", folder]
        command += [*STAGES, *LAST, "--rulegraph", "dot", "--config", "scale=paper"]
        graph = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    names = dict(re.findall(r'(\d+)\[label = "([^"]+)"', graph))
    return {(names[source], names[reader]) for source, reader in re.findall(r"(\d+) -> (\d+)", graph)}


def stage_of_rules(edges: set[tuple[str, str]]) -> dict[str, str]:
    return {rule: target for rule, target in sorted(edges) if target in STAGES} | {
        name: name for name in STAGES | LAST
    }


def stage_edges(edges: set[tuple[str, str]]) -> set[tuple[str, str]]:
    stage = stage_of_rules(edges)
    # A rule that makes both a table and a figure counts with the tables.
    edges = {(source, reader) for source, reader in edges if reader != "figures"}
    merged = {(stage[source], stage[reader]) for source, reader in edges if {source, reader} <= stage.keys()}
    return {(source, reader) for source, reader in merged if source != reader}


def main() -> None:
    lines = [
        'node [shape=box, style="rounded,filled", fillcolor="#eef3f8", color="#44607c", fontname=Helvetica]',
        'edge [color="#66788a", arrowsize=0.7]; nodesep=0.4; ranksep=0.35',
        *(
            f'{name} [label=<<b>{name}</b><br/><font point-size="11">{made}</font>>]'
            for name, made in (STAGES | LAST).items()
        ),
        *(f"{source} -> {reader}" for source, reader in sorted(stage_edges(rule_edges()))),
    ]
    graph = "digraph stages {\n" + "\n".join(lines) + "\n}"
    subprocess.run(["dot", "-Tsvg", "-o", str(PICTURE)], input=graph, text=True, check=True)


if __name__ == "__main__":
    main()
