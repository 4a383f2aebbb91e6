# Woutersen (2007): tables and figures, in the order of the report.


rule woutersen_2007_table_1:
    """Table 1: the effect of the Pennsylvania offer, in the first specification."""
    input:
        estimates="results/woutersen_2007/estimates/pennsylvania_estimates.parquet",
    output:
        **table_files("results/woutersen_2007/tables/table_1"),
    log:
        "results/logs/woutersen_2007_table_1.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.pennsylvania_tables", "exhibits.formats"),
        settings=flags(table="table_1"),
    shell:
        "{params.python} -m replication woutersen_2007.pennsylvania_tables:specification"
        " --estimates {input.estimates:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


use rule woutersen_2007_table_1 as woutersen_2007_table_2 with:
    """Table 2: the effect of the Pennsylvania offer, in the second specification."""
    output:
        **table_files("results/woutersen_2007/tables/table_2"),
    log:
        "results/logs/woutersen_2007_table_2.log",
    params:
        settings=flags(table="table_2"),


rule woutersen_2007_sample:
    """The Pennsylvania sample by arm."""
    input:
        descriptives="results/woutersen_2007/estimates/pennsylvania_descriptives.parquet",
    output:
        **table_files("results/woutersen_2007/tables/sample"),
    log:
        "results/logs/woutersen_2007_sample.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.pennsylvania_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication woutersen_2007.pennsylvania_tables:sample_by_arm"
        " --descriptives {input.descriptives:q} --output-table {output.csv:q} --log {log:q}"


rule woutersen_2007_first_weeks:
    """Does the Pennsylvania bonus work best in the first weeks?"""
    input:
        contrasts="results/woutersen_2007/estimates/pennsylvania_contrasts.parquet",
    output:
        **table_files("results/woutersen_2007/tables/first_weeks"),
    log:
        "results/logs/woutersen_2007_first_weeks.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.pennsylvania_tables", "exhibits.formats"),
        settings=flags(claims=WOUTERSEN["claims"]),
    shell:
        "{params.python} -m replication woutersen_2007.pennsylvania_tables:first_weeks"
        " --contrasts {input.contrasts:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule woutersen_2007_effects_by_arm:
    """Each Pennsylvania arm's effect on the log hazard."""
    input:
        arms="results/woutersen_2007/estimates/pennsylvania_arms.parquet",
    output:
        **table_files("results/woutersen_2007/tables/effects_by_arm"),
    log:
        "results/logs/woutersen_2007_effects_by_arm.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.pennsylvania_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication woutersen_2007.pennsylvania_tables:effects_by_arm"
        " --arms {input.arms:q} --output-table {output.csv:q} --log {log:q}"


rule woutersen_2007_text_pennsylvania:
    """What section 4 states about Pennsylvania."""
    input:
        descriptives="results/woutersen_2007/estimates/pennsylvania_descriptives.parquet",
        contrasts="results/woutersen_2007/estimates/pennsylvania_contrasts.parquet",
    output:
        **table_files("results/woutersen_2007/tables/text_pennsylvania"),
    log:
        "results/logs/woutersen_2007_text_pennsylvania.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.pennsylvania_tables", "exhibits.formats"),
        settings=flags(claims=WOUTERSEN["claims"]),
    shell:
        "{params.python} -m replication woutersen_2007.pennsylvania_tables:statements"
        " --descriptives {input.descriptives:q} --contrasts {input.contrasts:q} {params.settings:q}"
        " --output-table {output.csv:q} --log {log:q}"


rule woutersen_2007_illinois:
    """The weighted estimates for Illinois, beside the other estimators'."""
    input:
        estimates="results/woutersen_2007/estimates/illinois_estimates.parquet",
        draws=WOUTERSEN_DRAWS,
    output:
        **table_files("results/woutersen_2007/tables/illinois"),
    log:
        "results/logs/woutersen_2007_illinois.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.illinois_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication woutersen_2007.illinois_tables:effects"
        " --estimates {input.estimates:q} --draws {input.draws:q} --output-table {output.csv:q}"
        " --log {log:q}"


rule woutersen_2007_compliers:
    """Who complies in Illinois."""
    input:
        compliers="results/woutersen_2007/estimates/illinois_compliers.parquet",
    output:
        **table_files("results/woutersen_2007/tables/compliers"),
    log:
        "results/logs/woutersen_2007_compliers.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.illinois_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication woutersen_2007.illinois_tables:complier_means"
        " --compliers {input.compliers:q} --output-table {output.csv:q} --log {log:q}"


rule woutersen_2007_text_appendix:
    """What the appendix states about the linear model."""
    input:
        linear="results/woutersen_2007/estimates/illinois_linear.parquet",
    output:
        **table_files("results/woutersen_2007/tables/text_appendix"),
    log:
        "results/logs/woutersen_2007_text_appendix.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.illinois_tables", "exhibits.formats"),
        settings=flags(claims=WOUTERSEN["claims"]),
    shell:
        "{params.python} -m replication woutersen_2007.illinois_tables:appendix"
        " --linear {input.linear:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule woutersen_2007_monte_carlo:
    """Four estimators under selective compliance."""
    input:
        batches=WOUTERSEN_REPLICATIONS,
    output:
        **table_files("results/woutersen_2007/tables/monte_carlo"),
    log:
        "results/logs/woutersen_2007_monte_carlo.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.simulation_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication woutersen_2007.simulation_tables:estimators"
        " --batches {input.batches:q} --output-table {output.csv:q} --log {log:q}"


if WOUTERSEN_OBJECTIVE_REPLICATIONS:

    rule woutersen_2007_objectives:
        """Every built-in objective under selective compliance, with and without the weights."""
        input:
            batches=WOUTERSEN_OBJECTIVE_REPLICATIONS,
        output:
            **table_files("results/woutersen_2007/tables/objectives"),
        log:
            "results/logs/woutersen_2007_objectives.log",
        conda:
            "../envs/replication.yaml"
        params:
            python=interpreter,
            code=fingerprint("woutersen_2007.simulation_tables", "exhibits.formats"),
        shell:
            "{params.python} -m replication woutersen_2007.simulation_tables:objectives"
            " --batches {input.batches:q} --output-table {output.csv:q} --log {log:q}"


rule woutersen_2007_hazards_by_arm:
    """The weekly hazards in Pennsylvania, by arm."""
    input:
        hazards="results/woutersen_2007/estimates/pennsylvania_hazards.parquet",
    output:
        **figure_files("results/woutersen_2007/figures/hazards_by_arm"),
    log:
        "results/logs/woutersen_2007_hazards_by_arm.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.figures"),
    shell:
        "{params.python} -m replication woutersen_2007.figures:hazards_by_arm"
        " --hazards {input.hazards:q} --output-figure {output.png:q} --log {log:q}"


rule woutersen_2007_sampling_distributions:
    """The sampling distributions of four estimators under selective compliance."""
    input:
        batches=WOUTERSEN_REPLICATIONS,
    output:
        **figure_files("results/woutersen_2007/figures/sampling_distributions"),
    log:
        "results/logs/woutersen_2007_sampling_distributions.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.figures"),
    shell:
        "{params.python} -m replication woutersen_2007.figures:sampling_distributions"
        " --batches {input.batches:q} --output-figure {output.png:q} --log {log:q}"
