# Bijwaard and Ridder (1998): tables and figures, in the order of the report.


rule bijwaard_ridder_1998_table_3_1:
    """Table 3.1: the sampling experiments."""
    input:
        batches=BIJWAARD_RIDDER_REPLICATIONS,
    output:
        **table_files("results/bijwaard_ridder_1998/tables/table_3.1"),
    log:
        "results/logs/bijwaard_ridder_1998_table_3_1.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.simulation_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.simulation_tables:table_3_1"
        " --batches {input.batches:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_text_simulation:
    """What section 3 states about the sampling experiments."""
    input:
        batches=BIJWAARD_RIDDER_REPLICATIONS,
    output:
        **table_files("results/bijwaard_ridder_1998/tables/text_simulation"),
    log:
        "results/logs/bijwaard_ridder_1998_text_simulation.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.statements", "exhibits.formats"),
        settings=flags(claims=BIJWAARD_RIDDER["claims"]),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.statements:simulation"
        " --batches {input.batches:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_selection_strength:
    """How the bias of ML moves with the strength of selection."""
    input:
        fits="results/bijwaard_ridder_1998/estimates/selection_strength.parquet",
    output:
        **table_files("results/bijwaard_ridder_1998/tables/selection_strength"),
    log:
        "results/logs/bijwaard_ridder_1998_selection_strength.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.simulation_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.simulation_tables:selection_strength"
        " --fits {input.fits:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_coverage:
    """How often the 2SLR intervals cover the true effect."""
    input:
        batches=BIJWAARD_RIDDER_REPLICATIONS + BIJWAARD_RIDDER_FURTHER_REPLICATIONS,
    output:
        **table_files("results/bijwaard_ridder_1998/tables/coverage"),
    log:
        "results/logs/bijwaard_ridder_1998_coverage.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.simulation_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.simulation_tables:coverage"
        " --batches {input.batches:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_sample:
    """Who is dropped from the Illinois estimation sample, and why."""
    input:
        exclusions="results/data/illinois_exclusions.parquet",
    output:
        **table_files("results/bijwaard_ridder_1998/tables/sample"),
    log:
        "results/logs/bijwaard_ridder_1998_sample.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.illinois_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.illinois_tables:sample_table"
        " --exclusions {input.exclusions:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_table_4_1:
    """Table 4.1: the three arms."""
    input:
        descriptives="results/bijwaard_ridder_1998/estimates/descriptives.parquet",
    output:
        **table_files("results/bijwaard_ridder_1998/tables/table_4.1"),
    log:
        "results/logs/bijwaard_ridder_1998_table_4_1.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.illinois_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.illinois_tables:table_4_1"
        " --descriptives {input.descriptives:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_table_4_2:
    """Table 4.2: average weeks of benefits, by arm and compliance."""
    input:
        descriptives="results/bijwaard_ridder_1998/estimates/descriptives.parquet",
    output:
        **table_files("results/bijwaard_ridder_1998/tables/table_4.2"),
    log:
        "results/logs/bijwaard_ridder_1998_table_4_2.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.illinois_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.illinois_tables:table_4_2"
        " --descriptives {input.descriptives:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_table_4_3:
    """Table 4.3: the probit for agreeing to take part."""
    input:
        coefficients="results/bijwaard_ridder_1998/estimates/regressions.parquet",
    output:
        **table_files("results/bijwaard_ridder_1998/tables/table_4.3"),
    log:
        "results/logs/bijwaard_ridder_1998_table_4_3.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.illinois_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.illinois_tables:table_4_3"
        " --coefficients {input.coefficients:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_table_4_4:
    """Table 4.4: proportional hazards, as treated (ML) and as assigned (ITT)."""
    input:
        pooled="results/bijwaard_ridder_1998/estimates/pooled.parquet",
    output:
        **table_files("results/bijwaard_ridder_1998/tables/table_4.4"),
    log:
        "results/logs/bijwaard_ridder_1998_table_4_4.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.illinois_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.illinois_tables:table_4_4"
        " --pooled {input.pooled:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_table_4_5:
    """Table 4.5: the first stage on the control group, and the 2SLR effects."""
    input:
        first_stages=BIJWAARD_RIDDER_FIRST_STAGES,
        estimates=BIJWAARD_RIDDER_SECOND_STAGES,
    output:
        **table_files("results/bijwaard_ridder_1998/tables/table_4.5"),
    log:
        "results/logs/bijwaard_ridder_1998_table_4_5.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.illinois_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.illinois_tables:table_4_5"
        " --first-stages {input.first_stages:q} --estimates {input.estimates:q}"
        " --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_table_4_6:
    """Table 4.6: the regression of log earnings before the claim."""
    input:
        coefficients="results/bijwaard_ridder_1998/estimates/regressions.parquet",
    output:
        **table_files("results/bijwaard_ridder_1998/tables/table_4.6"),
    log:
        "results/logs/bijwaard_ridder_1998_table_4_6.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.illinois_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.illinois_tables:table_4_6"
        " --coefficients {input.coefficients:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_table_4_7:
    """Table 4.7: the probit for exhausting benefits."""
    input:
        coefficients="results/bijwaard_ridder_1998/estimates/regressions.parquet",
    output:
        **table_files("results/bijwaard_ridder_1998/tables/table_4.7"),
    log:
        "results/logs/bijwaard_ridder_1998_table_4_7.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.illinois_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.illinois_tables:table_4_7"
        " --coefficients {input.coefficients:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_table_4_8:
    """Table 4.8: effects within subgroups."""
    input:
        subgroups="results/bijwaard_ridder_1998/estimates/subgroups.parquet",
    output:
        **table_files("results/bijwaard_ridder_1998/tables/table_4.8"),
    log:
        "results/logs/bijwaard_ridder_1998_table_4_8.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.illinois_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.illinois_tables:table_4_8"
        " --subgroups {input.subgroups:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_table_4_9:
    """Table 4.9: the log baseline hazard by week."""
    input:
        first_stage="results/bijwaard_ridder_1998/estimates/first_stage/flexible.parquet",
        pooled="results/bijwaard_ridder_1998/estimates/pooled.parquet",
    output:
        **table_files("results/bijwaard_ridder_1998/tables/table_4.9"),
    log:
        "results/logs/bijwaard_ridder_1998_table_4_9.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.illinois_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.illinois_tables:table_4_9"
        " --first-stage {input.first_stage:q} --pooled {input.pooled:q} --output-table {output.csv:q}"
        " --log {log:q}"


rule bijwaard_ridder_1998_text_illinois:
    """What sections 1 and 4 state about the Illinois experiment."""
    input:
        descriptives="results/bijwaard_ridder_1998/estimates/descriptives.parquet",
        coefficients="results/bijwaard_ridder_1998/estimates/regressions.parquet",
        pooled="results/bijwaard_ridder_1998/estimates/pooled.parquet",
        estimates=BIJWAARD_RIDDER_SECOND_STAGES,
        subgroups="results/bijwaard_ridder_1998/estimates/subgroups.parquet",
        tests="results/bijwaard_ridder_1998/estimates/heterogeneity.parquet",
    output:
        **table_files("results/bijwaard_ridder_1998/tables/text_illinois"),
    log:
        "results/logs/bijwaard_ridder_1998_text_illinois.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.statements", "exhibits.formats"),
        settings=flags(claims=BIJWAARD_RIDDER["claims"]),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.statements:illinois"
        " --descriptives {input.descriptives:q} --coefficients {input.coefficients:q}"
        " --pooled {input.pooled:q} --estimates {input.estimates:q} --subgroups {input.subgroups:q}"
        " --tests {input.tests:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_heterogeneity:
    """The test for unobserved heterogeneity of section 4.3."""
    input:
        tests="results/bijwaard_ridder_1998/estimates/heterogeneity.parquet",
    output:
        **table_files("results/bijwaard_ridder_1998/tables/heterogeneity"),
    log:
        "results/logs/bijwaard_ridder_1998_heterogeneity.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.inference_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.inference_tables:heterogeneity"
        " --tests {input.tests:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_intervals:
    """The 2SLR effects and intervals, with exits at midpoints and spread over the week."""
    input:
        estimates=BIJWAARD_RIDDER_SECOND_STAGES,
        draws=BIJWAARD_RIDDER_DRAWS,
        published=published("bijwaard_ridder_1998"),
    output:
        **table_files("results/bijwaard_ridder_1998/tables/intervals"),
    log:
        "results/logs/bijwaard_ridder_1998_intervals.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.inference_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.inference_tables:intervals"
        " --estimates {input.estimates:q} --draws {input.draws:q} --published {input.published:q}"
        " --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_standard_errors:
    """The standard errors of the 2SLR effects: printed, analytic and bootstrapped."""
    input:
        estimates=BIJWAARD_RIDDER_SECOND_STAGES,
        draws=BIJWAARD_RIDDER_DRAWS,
        published=published("bijwaard_ridder_1998"),
    output:
        **table_files("results/bijwaard_ridder_1998/tables/standard_errors"),
    log:
        "results/logs/bijwaard_ridder_1998_standard_errors.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.inference_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.inference_tables:standard_errors"
        " --estimates {input.estimates:q} --draws {input.draws:q} --published {input.published:q}"
        " --output-table {output.csv:q} --log {log:q}"


rule bijwaard_ridder_1998_figure_3_1:
    """Figure 3.1: the sampling distribution of 2SLR."""
    input:
        batches=BIJWAARD_RIDDER_REPLICATIONS,
    output:
        **figure_files("results/bijwaard_ridder_1998/figures/figure_3.1"),
    log:
        "results/logs/bijwaard_ridder_1998_figure_3_1.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.figures"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.figures:figure_3_1"
        " --batches {input.batches:q} --output-figure {output.png:q} --log {log:q}"


rule bijwaard_ridder_1998_figure_4_1:
    """Figure 4.1: the weekly baseline hazard."""
    input:
        first_stage="results/bijwaard_ridder_1998/estimates/first_stage/flexible.parquet",
        pooled="results/bijwaard_ridder_1998/estimates/pooled.parquet",
    output:
        **figure_files("results/bijwaard_ridder_1998/figures/figure_4.1"),
    log:
        "results/logs/bijwaard_ridder_1998_figure_4_1.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.figures"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.figures:figure_4_1"
        " --first-stage {input.first_stage:q} --pooled {input.pooled:q} --output-figure {output.png:q}"
        " --log {log:q}"


rule bijwaard_ridder_1998_estimating_function:
    """The 2SLR estimating function and its jumps."""
    input:
        curves=expand(
            "results/bijwaard_ridder_1998/estimates/estimating_function/{baseline}.parquet",
            baseline=["exponential", "flexible"],
        ),
        estimates=BIJWAARD_RIDDER_SECOND_STAGES,
    output:
        **figure_files("results/bijwaard_ridder_1998/figures/estimating_function"),
    log:
        "results/logs/bijwaard_ridder_1998_estimating_function.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.figures"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.figures:estimating_functions"
        " --curves {input.curves:q} --estimates {input.estimates:q} --output-figure {output.png:q}"
        " --log {log:q}"
