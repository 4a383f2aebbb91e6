# The report and the manifest, and the audit against results/reference.

from replication.steps.files import sha256

REFERENCE_SCORECARD = ROOT / "results/reference/scorecard.csv"


rule run_config:
    """The config of this run, as the report shows it."""
    output:
        "results/config.json",
    log:
        "results/logs/run_config.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("steps.config"),
        settings=flags(
            files=[f"{name}.yaml" for name in ["config", *SECTIONS] if name != "experiments"],
            changes=config_changes(),
        ),
        config={key: value for key, value in config.items() if key != "experiments"},
    shell:
        "{params.python} -m replication steps.config:merged"
        " {params.settings:q} --output {output:q} --log {log:q}"


rule html_report:
    """One self-contained page with every exhibit, verdict and source."""
    input:
        scorecard="results/scorecard.csv",
        exhibits=exhibit_files(*REPORTED, suffix=".json"),
        config="results/config.json",
        templates=REPORT_TEMPLATES,
    output:
        "results/report.html",
    log:
        "results/logs/html_report.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("report.page"),
        settings=flags(reference=REFERENCE_SCORECARD.relative_to(ROOT).as_posix()),
        # A checksum and not an input, so that the report can also be made without the file.
        reference_checksum=sha256(REFERENCE_SCORECARD) if REFERENCE_SCORECARD.exists() else "",
    shell:
        "{params.python} -m replication report.page:replication_report"
        " --scorecard {input.scorecard:q} --exhibits {input.exhibits:q} --config {input.config:q}"
        " --templates {input.templates:q} {params.settings:q} --output {output:q} --log {log:q}"


rule manifest:
    """The SHA-256 of every artefact behind the report."""
    input:
        results=["results/report.html", *rules.comparison_pages.output],
    output:
        "results/manifest.csv",
    log:
        "results/logs/manifest.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("audit.provenance"),
    shell:
        "{params.python} -m replication audit.provenance:manifest"
        " --results {input.results:q} --output {output:q} --log {log:q}"


rule verify:
    """Fail, with a list, if any number has moved from results/reference."""
    input:
        scorecard="results/scorecard.csv",
        tables=exhibit_files(*REPORTED, kind="tables", suffix=".json"),
    log:
        "results/logs/verify.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("audit.verification"),
        settings=flags(reference=os.path.relpath(ROOT / "results/reference"), scale=config["scale"]),
    shell:
        "{params.python} -m replication audit.verification:verify"
        " --scorecard {input.scorecard:q} --tables {input.tables:q} {params.settings:q} --log {log:q}"


rule reference:
    """Replace results/reference with this run, and refresh the figures that the docs quote."""
    input:
        scorecard="results/scorecard.csv",
        exhibits=exhibit_files(*REPORTED, suffix=".json"),
    log:
        "results/logs/reference.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("audit.reference"),
        settings=flags(root=os.path.relpath(ROOT), scale=config["scale"]),
    shell:
        "{params.python} -m replication audit.reference:write_reference"
        " --scorecard {input.scorecard:q} --exhibits {input.exhibits:q} {params.settings:q} --log {log:q}"


rule reference_paper_scale:
    """Put the tables that `paper_scale_tables` names into results/reference, from a run at scale=paper."""
    input:
        tables=expand("results/{table}.json", table=config["paper_scale_tables"]),
    log:
        "results/logs/reference_paper_scale.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("audit.reference"),
        settings=flags(root=os.path.relpath(ROOT), scale=config["scale"]),
    shell:
        "{params.python} -m replication audit.reference:add_paper_scale"
        " --tables {input.tables:q} {params.settings:q} --log {log:q}"
