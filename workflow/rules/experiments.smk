# Users' own experiments: sample, first stage, fit, batches of draws, exhibits, report.
# Paths hold only slugs. A user's names, columns and file reach the steps as settings.
# The functions that look an experiment up are in experiments_common.smk.


rule experiment_mark:
    """The mark that stamps every later output of a simulated experiment as SYNTHETIC."""
    output:
        "results/experiments/{experiment}/SYNTHETIC.json",
    log:
        "results/logs/experiment_mark/{experiment}.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("experiments.origin"),
    shell:
        "{params.python} -m replication experiments.origin:mark_synthetic"
        " --experiment {wildcards.experiment} --path {output:q} --log {log:q}"


rule experiment_sample:
    """The user's file, read once."""
    input:
        mark=own_mark,
    output:
        sample="results/experiments/{experiment}/sample.parquet",
        about="results/experiments/{experiment}/sample.json",
    log:
        "results/logs/experiment_sample/{experiment}.log",
    benchmark:
        "results/logs/experiment_sample/{experiment}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("experiments.sample"),
        settings=flags(
            file=lambda wildcards: own_experiment(wildcards).file,
            checksum=lambda wildcards: stop_on_error(own_experiment(wildcards).checksum),
            options=lambda wildcards: own_experiment(wildcards).options,
        ),
    shell:
        "{params.python} -m replication experiments.sample:prepare"
        " --mark {input.mark:q} --experiment {wildcards.experiment} {params.settings:q}"
        " --output sample={output.sample:q} about={output.about:q} --log {log:q}"


rule experiment_first_stage:
    """The hazard model on the control group, for an estimator that has one."""
    input:
        sample="results/experiments/{experiment}/sample.parquet",
        about="results/experiments/{experiment}/sample.json",
    output:
        "results/experiments/{experiment}/estimates/first_stage/{estimator}.json",
    log:
        "results/logs/experiment_first_stage/{experiment}/{estimator}.log",
    benchmark:
        "results/logs/experiment_first_stage/{experiment}/{estimator}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=estimator_fingerprint("experiments.first_stage"),
        settings=flags(
            function=lambda wildcards: own_estimator(wildcards).method.function,
            keywords=lambda wildcards: own_estimator(wildcards).first_stage_keywords(),
        ),
    shell:
        "{params.python} -m replication experiments.first_stage:first_stage"
        " --sample {input.sample:q} --about {input.about:q} --experiment {wildcards.experiment}"
        " --estimator {wildcards.estimator} {params.settings:q} --output {output:q} --log {log:q}"


rule experiment_fit:
    """One estimator's fit and diagnostic plots."""
    input:
        sample="results/experiments/{experiment}/sample.parquet",
        about="results/experiments/{experiment}/sample.json",
        first_stage=own_first_stage,
    output:
        **figure_files("results/experiments/{experiment}/figures/diagnostics_{estimator}"),
        fit="results/experiments/{experiment}/estimates/fit/{estimator}.json",
    log:
        "results/logs/experiment_fit/{experiment}/{estimator}.log",
    benchmark:
        "results/logs/experiment_fit/{experiment}/{estimator}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=estimator_fingerprint("experiments.fit"),
        settings=flags(
            function=lambda wildcards: own_estimator(wildcards).method.function,
            keywords=lambda wildcards: own_estimator(wildcards).fit_keywords(),
            label=lambda wildcards: own_estimator(wildcards).label,
            synthetic=lambda wildcards: own_experiment(wildcards).synthetic,
        ),
    shell:
        "{params.python} -m replication experiments.fit:fit"
        " --sample {input.sample:q} --about {input.about:q} --first-stage {input.first_stage:q}"
        " --experiment {wildcards.experiment} --estimator {wildcards.estimator} {params.settings:q}"
        " --path {output.fit:q} --output-figure {output.png:q} --log {log:q}"


rule experiment_bootstrap:
    """A batch of draws, and the warnings that they raise."""
    input:
        sample="results/experiments/{experiment}/sample.parquet",
        about="results/experiments/{experiment}/sample.json",
        first_stage=own_first_stage,
    output:
        draws="results/experiments/{experiment}/estimates/bootstrap/{estimator}/{batch}.parquet",
        warnings="results/experiments/{experiment}/estimates/bootstrap/{estimator}/{batch}.json",
    log:
        "results/logs/experiment_bootstrap/{experiment}/{estimator}/{batch}.log",
    benchmark:
        "results/logs/experiment_bootstrap/{experiment}/{estimator}/{batch}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=estimator_fingerprint("experiments.bootstrap"),
        settings=flags(
            function=lambda wildcards: own_estimator(wildcards).method.function,
            keywords=lambda wildcards: own_estimator(wildcards).draw_keywords(),
        ),
    shell:
        "{params.python} -m replication experiments.bootstrap:draw_batch"
        " --sample {input.sample:q} --about {input.about:q} --first-stage {input.first_stage:q}"
        " --experiment {wildcards.experiment} --estimator {wildcards.estimator} --batch {wildcards.batch}"
        " {params.settings:q} --output draws={output.draws:q} warnings={output.warnings:q} --log {log:q}"


rule experiment_effects:
    """Each estimator's effect and interval, in one table."""
    input:
        fits=own_fits,
        draws=own_batches("parquet"),
        warnings=own_batches("json"),
        about="results/experiments/{experiment}/sample.json",
    output:
        **table_files("results/experiments/{experiment}/tables/effects"),
    log:
        "results/logs/experiment_effects/{experiment}.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("experiments.exhibits", "exhibits.formats"),
        settings=flags(title=lambda wildcards: own_experiment(wildcards).title, estimators=own_descriptions),
    shell:
        "{params.python} -m replication experiments.exhibits:effects"
        " --fits {input.fits:q} --draws {input.draws:q} --warnings {input.warnings:q}"
        " --about {input.about:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule experiment_forest:
    """Each estimator's effect and interval, as a plot."""
    input:
        fits=own_fits,
        draws=own_batches("parquet"),
        warnings=own_batches("json"),
    output:
        **figure_files("results/experiments/{experiment}/figures/forest"),
    log:
        "results/logs/experiment_forest/{experiment}.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("experiments.exhibits"),
        settings=flags(title=lambda wildcards: own_experiment(wildcards).title, estimators=own_descriptions),
    shell:
        "{params.python} -m replication experiments.exhibits:forest"
        " --fits {input.fits:q} --draws {input.draws:q} --warnings {input.warnings:q} {params.settings:q}"
        " --output-figure {output.png:q} --log {log:q}"


rule experiment_estimates:
    """All terms of one estimator, with its diagnostics and keywords."""
    input:
        fits=own_fits,
        draws=own_batches("parquet"),
        warnings=own_batches("json"),
    output:
        **table_files("results/experiments/{experiment}/tables/estimates_{estimator}"),
    log:
        "results/logs/experiment_estimates/{experiment}/{estimator}.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("experiments.exhibits", "exhibits.formats"),
        settings=flags(estimators=own_descriptions, unused=lambda wildcards: own_estimator(wildcards).unused),
    shell:
        "{params.python} -m replication experiments.exhibits:estimates"
        " --fits {input.fits:q} --draws {input.draws:q} --warnings {input.warnings:q} {params.settings:q}"
        " --output-table {output.csv:q} --log {log:q}"


rule experiment_report:
    """One self-contained page with all tables and figures of an experiment."""
    input:
        exhibits=own_exhibits,
        fits=own_fits,
        draws=own_batches("parquet"),
        warnings=own_batches("json"),
        templates=REPORT_TEMPLATES,
    output:
        "results/experiments/{experiment}/report.html",
    log:
        "results/logs/experiment_report/{experiment}.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("experiments.report"),
        settings=flags(
            title=lambda wildcards: own_experiment(wildcards).title,
            configfiles=[os.path.relpath(path) for path in workflow.config_settings.configfiles],
            synthetic=lambda wildcards: own_experiment(wildcards).synthetic,
            estimators=own_descriptions,
        ),
    shell:
        "{params.python} -m replication experiments.report:report"
        " --exhibits {input.exhibits:q} --templates {input.templates:q} --experiment {wildcards.experiment}"
        " --fits {input.fits:q} --draws {input.draws:q} --warnings {input.warnings:q}"
        " {params.settings:q} --output {output:q} --log {log:q} && echo Wrote {output:q}"


rule experiments:
    """Every experiment in the config."""
    input:
        [own_outputs(name) for name in EXPERIMENTS],


# These targets only give names to files that the rules above make. The names come from the user's config.
for target, files in own_targets().items():

    rule:
        """One experiment of the config, or one of its exhibits."""
        name:
            target
        input:
            files,
