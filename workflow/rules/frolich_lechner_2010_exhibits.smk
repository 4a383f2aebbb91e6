# Frölich and Lechner (2010): the tables and figures that need no Swiss records, in the order of the report.


rule frolich_lechner_2010_jtpa_table_2:
    """JTPA in the shape of Table 2: means by treatment."""
    input:
        means="results/frolich_lechner_2010/estimates/jtpa/means.parquet",
    output:
        **table_files("results/frolich_lechner_2010/tables/jtpa_table_2"),
    log:
        "results/logs/frolich_lechner_2010_jtpa_table_2.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.tables", "exhibits.formats"),
        settings=flags(study="jtpa"),
    shell:
        "{params.python} -m replication frolich_lechner_2010.tables:descriptives"
        " --means {input.means:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule frolich_lechner_2010_jtpa_table_1:
    """JTPA in the shape of Table 1: the markets."""
    input:
        sides="results/frolich_lechner_2010/estimates/jtpa/sides.parquet",
    output:
        **table_files("results/frolich_lechner_2010/tables/jtpa_table_1"),
    log:
        "results/logs/frolich_lechner_2010_jtpa_table_1.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.tables", "exhibits.formats"),
        settings=flags(study="jtpa"),
    shell:
        "{params.python} -m replication frolich_lechner_2010.tables:markets"
        " --sides {input.sides:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule frolich_lechner_2010_jtpa_table_3:
    """JTPA in the shape of Table 3: outcomes and effects by type."""
    input:
        estimates="results/frolich_lechner_2010/estimates/jtpa/treated/estimates.parquet",
        tests="results/frolich_lechner_2010/estimates/jtpa/treated/tests.parquet",
        draws="results/frolich_lechner_2010/estimates/jtpa/treated/draws.parquet",
        about="results/frolich_lechner_2010/estimates/jtpa/treated/about.json",
    output:
        **table_files("results/frolich_lechner_2010/tables/jtpa_table_3"),
    log:
        "results/logs/frolich_lechner_2010_jtpa_table_3.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.tables", "exhibits.formats"),
        settings=flags(study="jtpa", number=3, window=""),
    shell:
        "{params.python} -m replication frolich_lechner_2010.tables:effects"
        " --estimates {input.estimates:q} --tests {input.tests:q} --draws {input.draws:q}"
        " --about {input.about:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule frolich_lechner_2010_jtpa_table_5:
    """JTPA in the shape of Table 5: effects on compliers and on treated compliers."""
    input:
        estimates="results/frolich_lechner_2010/estimates/jtpa/treated/estimates.parquet",
        tests="results/frolich_lechner_2010/estimates/jtpa/treated/tests.parquet",
        draws="results/frolich_lechner_2010/estimates/jtpa/treated/draws.parquet",
    output:
        **table_files("results/frolich_lechner_2010/tables/jtpa_table_5"),
    log:
        "results/logs/frolich_lechner_2010_jtpa_table_5.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.tables", "exhibits.formats"),
        settings=flags(study="jtpa", windows=[""]),
    shell:
        "{params.python} -m replication frolich_lechner_2010.tables:treated_compliers"
        " --estimates {input.estimates:q} --tests {input.tests:q} --draws {input.draws:q}"
        " {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule frolich_lechner_2010_jtpa_overlap:
    """The overlap of the two sides in each market of JTPA."""
    input:
        ranges="results/frolich_lechner_2010/estimates/jtpa/treated/overlap.parquet",
    output:
        **figure_files("results/frolich_lechner_2010/figures/jtpa_overlap"),
    log:
        "results/logs/frolich_lechner_2010_jtpa_overlap.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.figures"),
        settings=flags(study="jtpa"),
    shell:
        "{params.python} -m replication frolich_lechner_2010.figures:overlap"
        " --ranges {input.ranges:q} {params.settings:q} --output-figure {output.png:q} --log {log:q}"


use rule frolich_lechner_2010_jtpa_table_1 as frolich_lechner_2010_simulation_table_1 with:
    """The synthetic sample in the shape of Table 1: the markets."""
    input:
        sides="results/frolich_lechner_2010/estimates/simulation/sides.parquet",
    output:
        **table_files("results/frolich_lechner_2010/tables/simulation_table_1"),
    log:
        "results/logs/frolich_lechner_2010_simulation_table_1.log",
    params:
        settings=flags(study="simulation"),


use rule frolich_lechner_2010_jtpa_table_3 as frolich_lechner_2010_simulation_table_3 with:
    """The synthetic sample in the shape of Table 3: outcomes and effects by type."""
    input:
        estimates="results/frolich_lechner_2010/estimates/simulation/treated/estimates.parquet",
        tests="results/frolich_lechner_2010/estimates/simulation/treated/tests.parquet",
        draws="results/frolich_lechner_2010/estimates/simulation/treated/draws.parquet",
        about="results/frolich_lechner_2010/estimates/simulation/treated/about.json",
    output:
        **table_files("results/frolich_lechner_2010/tables/simulation_table_3"),
    log:
        "results/logs/frolich_lechner_2010_simulation_table_3.log",
    params:
        settings=flags(study="simulation", number=3, window=""),


use rule frolich_lechner_2010_jtpa_table_5 as frolich_lechner_2010_simulation_table_5 with:
    """The synthetic sample in the shape of Table 5: effects on compliers and on treated compliers."""
    input:
        estimates="results/frolich_lechner_2010/estimates/simulation/treated/estimates.parquet",
        tests="results/frolich_lechner_2010/estimates/simulation/treated/tests.parquet",
        draws="results/frolich_lechner_2010/estimates/simulation/treated/draws.parquet",
    output:
        **table_files("results/frolich_lechner_2010/tables/simulation_table_5"),
    log:
        "results/logs/frolich_lechner_2010_simulation_table_5.log",
    params:
        settings=flags(study="simulation", windows=[""]),


use rule frolich_lechner_2010_jtpa_overlap as frolich_lechner_2010_simulation_overlap with:
    """The overlap of the two sides in each market of the synthetic sample."""
    input:
        ranges="results/frolich_lechner_2010/estimates/simulation/treated/overlap.parquet",
    output:
        **figure_files("results/frolich_lechner_2010/figures/simulation_overlap"),
    log:
        "results/logs/frolich_lechner_2010_simulation_overlap.log",
    params:
        settings=flags(study="simulation"),


rule frolich_lechner_2010_jtpa_variants:
    """The effects in JTPA under other choices of the estimator."""
    input:
        fits="results/frolich_lechner_2010/estimates/jtpa/variants.parquet",
    output:
        **table_files("results/frolich_lechner_2010/tables/jtpa_variants"),
    log:
        "results/logs/frolich_lechner_2010_jtpa_variants.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.checks", "exhibits.formats"),
    shell:
        "{params.python} -m replication frolich_lechner_2010.checks:variants"
        " --fits {input.fits:q} --output-table {output.csv:q} --log {log:q}"


rule frolich_lechner_2010_card:
    """The return to college in Card (1995)."""
    input:
        fits="results/frolich_lechner_2010/estimates/card.parquet",
    output:
        **table_files("results/frolich_lechner_2010/tables/card"),
    log:
        "results/logs/frolich_lechner_2010_card.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.checks", "exhibits.formats"),
    shell:
        "{params.python} -m replication frolich_lechner_2010.checks:card"
        " --fits {input.fits:q} --output-table {output.csv:q} --log {log:q}"


rule frolich_lechner_2010_printed_arithmetic:
    """Each printed effect minus the difference of the printed outcomes."""
    input:
        published=published("frolich_lechner_2010"),
    output:
        **table_files("results/frolich_lechner_2010/tables/printed_arithmetic"),
    log:
        "results/logs/frolich_lechner_2010_printed_arithmetic.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.checks", "exhibits.formats"),
    shell:
        "{params.python} -m replication frolich_lechner_2010.checks:printed_arithmetic"
        " --published {input.published:q} --output-table {output.csv:q} --log {log:q}"


rule frolich_lechner_2010_simulation_recovery:
    """One synthetic sample's estimates beside the truth."""
    input:
        estimates="results/frolich_lechner_2010/estimates/simulation/treated/estimates.parquet",
        fits="results/frolich_lechner_2010/estimates/simulation/variants.parquet",
        truth="results/frolich_lechner_2010/estimates/simulation/truth.parquet",
    output:
        **table_files("results/frolich_lechner_2010/tables/simulation_recovery"),
    log:
        "results/logs/frolich_lechner_2010_simulation_recovery.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.checks", "exhibits.formats"),
    shell:
        "{params.python} -m replication frolich_lechner_2010.checks:recovery"
        " --estimates {input.estimates:q} --fits {input.fits:q} --truth {input.truth:q}"
        " --output-table {output.csv:q} --log {log:q}"


rule frolich_lechner_2010_simulation_outcomes:
    """One synthetic sample's potential outcomes by type, beside the truth."""
    input:
        estimates="results/frolich_lechner_2010/estimates/simulation/treated/estimates.parquet",
        fits="results/frolich_lechner_2010/estimates/simulation/variants.parquet",
        truth="results/frolich_lechner_2010/estimates/simulation/truth.parquet",
    output:
        **figure_files("results/frolich_lechner_2010/figures/simulation_outcomes"),
    log:
        "results/logs/frolich_lechner_2010_simulation_outcomes.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.figures"),
    shell:
        "{params.python} -m replication frolich_lechner_2010.figures:recovery"
        " --estimates {input.estimates:q} --fits {input.fits:q} --truth {input.truth:q}"
        " --output-figure {output.png:q} --log {log:q}"


if FROLICH_LECHNER_BIAS_REPLICATIONS:

    rule frolich_lechner_2010_simulation_bias:
        """The bias in a study of the Swiss one's size."""
        input:
            batches=FROLICH_LECHNER_BIAS_REPLICATIONS,
        output:
            **table_files("results/frolich_lechner_2010/tables/simulation_bias"),
        log:
            "results/logs/frolich_lechner_2010_simulation_bias.log",
        conda:
            "../envs/replication.yaml"
        params:
            python=interpreter,
            code=fingerprint("frolich_lechner_2010.checks", "exhibits.formats"),
            settings=flags(design=FROLICH_LECHNER["simulation"]),
        shell:
            "{params.python} -m replication frolich_lechner_2010.checks:bias"
            " --batches {input.batches:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


if FROLICH_LECHNER_COVERAGE_REPLICATIONS:

    rule frolich_lechner_2010_simulation_coverage:
        """How often the bootstrap intervals cover the truth."""
        input:
            batches=FROLICH_LECHNER_COVERAGE_REPLICATIONS,
        output:
            **table_files("results/frolich_lechner_2010/tables/simulation_coverage"),
        log:
            "results/logs/frolich_lechner_2010_simulation_coverage.log",
        conda:
            "../envs/replication.yaml"
        params:
            python=interpreter,
            code=fingerprint("frolich_lechner_2010.checks", "exhibits.formats"),
            settings=flags(**FROLICH_LECHNER["coverage"]),
        shell:
            "{params.python} -m replication frolich_lechner_2010.checks:coverage"
            " --batches {input.batches:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"
