# Replicate five papers on instrumental variables for censored durations. docs/pipeline.md says how to run this.

from pathlib import Path

ROOT = Path(workflow.basedir)
PAPERS = [
    "bijwaard_ridder_1998",
    "bijwaard_2002",
    "woutersen_2007",
    "szydlowski_2019",
    "frolich_lechner_2010",
]
# The folders of results/ whose tables and figures the report shows.
REPORTED = [*PAPERS, "comparison", "extensions", "robustness"]
# Each has its settings in config/<name>.yaml, and their schema in workflow/schemas/.
SECTIONS = [*PAPERS, "robustness", "experiments"]

for name in ["config", *SECTIONS]:

    configfile: str(ROOT / f"config/{name}.yaml")


include: "workflow/rules/common.smk"
include: "workflow/rules/hooks.smk"
include: "workflow/rules/data_common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/bijwaard_ridder_1998.smk"
include: "workflow/rules/bijwaard_ridder_1998_exhibits.smk"
include: "workflow/rules/bijwaard_2002.smk"
include: "workflow/rules/bijwaard_2002_exhibits.smk"
include: "workflow/rules/woutersen_2007.smk"
include: "workflow/rules/woutersen_2007_exhibits.smk"
include: "workflow/rules/szydlowski_2019.smk"
include: "workflow/rules/szydlowski_2019_exhibits.smk"
include: "workflow/rules/frolich_lechner_2010.smk"


if "swiss" in FROLICH_LECHNER_STUDIES:

    include: "workflow/rules/frolich_lechner_2010_swiss.smk"


include: "workflow/rules/frolich_lechner_2010_exhibits.smk"
include: "workflow/rules/comparison.smk"
include: "workflow/rules/extensions.smk"
include: "workflow/rules/robustness.smk"
include: "workflow/rules/experiments_common.smk"
include: "workflow/rules/experiments.smk"
# These gather the tables and figures of the files above, so they come last.
include: "workflow/rules/scorecards.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/targets.smk"
include: "profiles/slurm/local_rules.smk"


rule all:
    """Every paper, the scorecard over all of them, the report and the manifest."""
    default_target: True
    input:
        [paper_outputs(paper) for paper in PAPERS],
        exhibit_files(*REPORTED),
        rules.comparison_pages.output,
        "results/scorecard.csv",
        "results/report.html",
        "results/manifest.csv",
