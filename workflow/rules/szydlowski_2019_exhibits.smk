# Szydłowski (2019): tables and figures, in the order of the report.


rule szydlowski_2019_figure_1_sets:
    """The marginal identified sets of Figure 1, as numbers."""
    input:
        marginals="results/szydlowski_2019/estimates/marginals.parquet",
        comparison="results/szydlowski_2019/estimates/comparison.parquet",
    output:
        **table_files("results/szydlowski_2019/tables/figure_1_sets"),
    log:
        "results/logs/szydlowski_2019_figure_1_sets.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.population_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication szydlowski_2019.population_tables:marginal_sets"
        " --marginals {input.marginals:q} --comparison {input.comparison:q} --output-table {output.csv:q}"
        " --log {log:q}"


rule szydlowski_2019_text_population:
    """What the text states about the identified sets."""
    input:
        marginals="results/szydlowski_2019/estimates/marginals.parquet",
        comparison="results/szydlowski_2019/estimates/comparison.parquet",
        published=published("szydlowski_2019"),
    output:
        **table_files("results/szydlowski_2019/tables/text_population"),
    log:
        "results/logs/szydlowski_2019_text_population.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.population_tables", "exhibits.formats"),
        settings=flags(claims=SZYDLOWSKI["claims"]),
    shell:
        "{params.python} -m replication szydlowski_2019.population_tables:statements"
        " --marginals {input.marginals:q} --comparison {input.comparison:q} --published {input.published:q}"
        " {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule szydlowski_2019_table_1:
    """Table 1: the Monte Carlo simulations."""
    input:
        batches=SZYDLOWSKI_REPLICATIONS,
        marginals="results/szydlowski_2019/estimates/marginals.parquet",
        published=published("szydlowski_2019"),
    output:
        **table_files("results/szydlowski_2019/tables/table_1"),
    log:
        "results/logs/szydlowski_2019_table_1.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.simulation_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication szydlowski_2019.simulation_tables:table_1"
        " --batches {input.batches:q} --marginals {input.marginals:q} --published {input.published:q}"
        " --output-table {output.csv:q} --log {log:q}"


rule szydlowski_2019_coverage:
    """How often the confidence sets cover the true boundaries."""
    input:
        batches=SZYDLOWSKI_REPLICATIONS,
        marginals="results/szydlowski_2019/estimates/marginals.parquet",
    output:
        **table_files("results/szydlowski_2019/tables/coverage"),
    log:
        "results/logs/szydlowski_2019_coverage.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.simulation_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication szydlowski_2019.simulation_tables:coverage"
        " --batches {input.batches:q} --marginals {input.marginals:q} --output-table {output.csv:q}"
        " --log {log:q}"


rule szydlowski_2019_table_1_variants:
    """Table 1 under other readings of the procedure."""
    input:
        variants=SZYDLOWSKI_VARIANTS,
        marginals="results/szydlowski_2019/estimates/marginals.parquet",
    output:
        **table_files("results/szydlowski_2019/tables/table_1_variants"),
    log:
        "results/logs/szydlowski_2019_table_1_variants.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.simulation_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication szydlowski_2019.simulation_tables:variant_table"
        " --variants {input.variants:q} --marginals {input.marginals:q} --output-table {output.csv:q}"
        " --log {log:q}"


rule szydlowski_2019_table_1_known_shares:
    """Table 1 with the probabilities of the values of X taken as known."""
    input:
        known=SZYDLOWSKI_KNOWN_SHARES,
        batches=SZYDLOWSKI_REPLICATIONS,
        marginals="results/szydlowski_2019/estimates/marginals.parquet",
        published=published("szydlowski_2019"),
    output:
        **table_files("results/szydlowski_2019/tables/table_1_known_shares"),
    log:
        "results/logs/szydlowski_2019_table_1_known_shares.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.simulation_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication szydlowski_2019.simulation_tables:known_shares"
        " --known {input.known:q} --batches {input.batches:q} --marginals {input.marginals:q}"
        " --published {input.published:q} --output-table {output.csv:q} --log {log:q}"


rule szydlowski_2019_text_simulation:
    """What the text states about the simulations."""
    input:
        batches=SZYDLOWSKI_REPLICATIONS,
        marginals="results/szydlowski_2019/estimates/marginals.parquet",
    output:
        **table_files("results/szydlowski_2019/tables/text_simulation"),
    log:
        "results/logs/szydlowski_2019_text_simulation.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.simulation_tables", "exhibits.formats"),
        settings=flags(claims=SZYDLOWSKI["claims"]),
    shell:
        "{params.python} -m replication szydlowski_2019.simulation_tables:statements"
        " --batches {input.batches:q} --marginals {input.marginals:q} {params.settings:q}"
        " --output-table {output.csv:q} --log {log:q}"


rule szydlowski_2019_table_2:
    """Table 2: summary statistics."""
    input:
        sample="results/data/sipp.parquet",
    output:
        **table_files("results/szydlowski_2019/tables/table_2"),
    log:
        "results/logs/szydlowski_2019_table_2.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.sipp_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication szydlowski_2019.sipp_tables:table_2"
        " --sample {input.sample:q} --output-table {output.csv:q} --log {log:q}"


rule szydlowski_2019_table_3:
    """Table 3: confidence sets for the elasticity of the exit rate with respect to the benefit."""
    input:
        bounds="results/szydlowski_2019/estimates/bounds.parquet",
    output:
        **table_files("results/szydlowski_2019/tables/table_3"),
    log:
        "results/logs/szydlowski_2019_table_3.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.sipp_tables", "exhibits.formats"),
        settings=flags(robustness=SZYDLOWSKI_SCALE["robustness"]),
    shell:
        "{params.python} -m replication szydlowski_2019.sipp_tables:table_3"
        " --bounds {input.bounds:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule szydlowski_2019_c_dependence:
    """The sets of Table 3 under the full c-dependence condition."""
    input:
        bounds="results/szydlowski_2019/estimates/bounds.parquet",
    output:
        **table_files("results/szydlowski_2019/tables/c_dependence"),
    log:
        "results/logs/szydlowski_2019_c_dependence.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.sipp_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication szydlowski_2019.sipp_tables:c_dependence"
        " --bounds {input.bounds:q} --output-table {output.csv:q} --log {log:q}"


rule szydlowski_2019_variance_limits:
    """The sets of Table 3 under a limit on the variance of the heterogeneity."""
    input:
        bounds="results/szydlowski_2019/estimates/bounds.parquet",
    output:
        **table_files("results/szydlowski_2019/tables/variance_limits"),
    log:
        "results/logs/szydlowski_2019_variance_limits.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.sipp_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication szydlowski_2019.sipp_tables:variance_limits"
        " --bounds {input.bounds:q} --output-table {output.csv:q} --log {log:q}"


rule szydlowski_2019_table_4:
    """Table 4: the Cox models."""
    input:
        cox="results/szydlowski_2019/estimates/cox.parquet",
    output:
        **table_files("results/szydlowski_2019/tables/table_4"),
    log:
        "results/logs/szydlowski_2019_table_4.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.sipp_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication szydlowski_2019.sipp_tables:table_4"
        " --cox {input.cox:q} --output-table {output.csv:q} --log {log:q}"


rule szydlowski_2019_table_6:
    """Table 6: the comparison with earlier estimates."""
    input:
        bounds="results/szydlowski_2019/estimates/bounds.parquet",
        cox="results/szydlowski_2019/estimates/cox.parquet",
        published=published("szydlowski_2019"),
    output:
        **table_files("results/szydlowski_2019/tables/table_6"),
    log:
        "results/logs/szydlowski_2019_table_6.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.sipp_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication szydlowski_2019.sipp_tables:table_6"
        " --bounds {input.bounds:q} --cox {input.cox:q} --published {input.published:q}"
        " --output-table {output.csv:q} --log {log:q}"


rule szydlowski_2019_text_sipp:
    """What the text states about the application."""
    input:
        sample="results/data/sipp.parquet",
        bounds="results/szydlowski_2019/estimates/bounds.parquet",
    output:
        **table_files("results/szydlowski_2019/tables/text_sipp"),
    log:
        "results/logs/szydlowski_2019_text_sipp.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.sipp_statements", "exhibits.formats"),
        settings=flags(welfare=SZYDLOWSKI["welfare"]),
    shell:
        "{params.python} -m replication szydlowski_2019.sipp_statements:statements"
        " --sample {input.sample:q} --bounds {input.bounds:q} {params.settings:q}"
        " --output-table {output.csv:q} --log {log:q}"


rule szydlowski_2019_text_welfare:
    """The welfare formula, with calibrated constants."""
    input:
        published=published("szydlowski_2019"),
    output:
        **table_files("results/szydlowski_2019/tables/text_welfare"),
    log:
        "results/logs/szydlowski_2019_text_welfare.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.welfare", "exhibits.formats"),
        settings=flags(welfare=SZYDLOWSKI["welfare"]),
    shell:
        "{params.python} -m replication szydlowski_2019.welfare:statements"
        " --published {input.published:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


if SZYDLOWSKI_SCALE["robustness"]:

    rule szydlowski_2019_table_7:
        """Table 7: the confidence sets with other values within the quantile groups."""
        input:
            robustness="results/szydlowski_2019/estimates/robustness.parquet",
        output:
            **table_files("results/szydlowski_2019/tables/table_7"),
        log:
            "results/logs/szydlowski_2019_table_7.log",
        conda:
            "../envs/replication.yaml"
        params:
            python=interpreter,
            code=fingerprint("szydlowski_2019.sipp_tables", "exhibits.formats"),
        shell:
            "{params.python} -m replication szydlowski_2019.sipp_tables:table_7"
            " --robustness {input.robustness:q} --output-table {output.csv:q} --log {log:q}"

    rule szydlowski_2019_table_8:
        """Table 8: the confidence sets under other grids of durations."""
        input:
            robustness="results/szydlowski_2019/estimates/robustness.parquet",
        output:
            **table_files("results/szydlowski_2019/tables/table_8"),
        log:
            "results/logs/szydlowski_2019_table_8.log",
        conda:
            "../envs/replication.yaml"
        params:
            python=interpreter,
            code=fingerprint("szydlowski_2019.sipp_tables", "exhibits.formats"),
        shell:
            "{params.python} -m replication szydlowski_2019.sipp_tables:table_8"
            " --robustness {input.robustness:q} --output-table {output.csv:q} --log {log:q}"


rule szydlowski_2019_figure_1:
    """Figure 1: the identified set."""
    input:
        outlines="results/szydlowski_2019/estimates/outlines.parquet",
        marginals="results/szydlowski_2019/estimates/marginals.parquet",
        comparison="results/szydlowski_2019/estimates/comparison.parquet",
    output:
        **figure_files("results/szydlowski_2019/figures/figure_1"),
    log:
        "results/logs/szydlowski_2019_figure_1.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.figures"),
    shell:
        "{params.python} -m replication szydlowski_2019.figures:figure_1"
        " --outlines {input.outlines:q} --marginals {input.marginals:q} --comparison {input.comparison:q}"
        " --output-figure {output.png:q} --log {log:q}"


rule szydlowski_2019_figure_2:
    """Figure 2: the welfare change."""
    input:
        bounds="results/szydlowski_2019/estimates/bounds.parquet",
        published=published("szydlowski_2019"),
    output:
        **figure_files("results/szydlowski_2019/figures/figure_2"),
    log:
        "results/logs/szydlowski_2019_figure_2.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.figures"),
        settings=flags(welfare=SZYDLOWSKI["welfare"]),
    shell:
        "{params.python} -m replication szydlowski_2019.figures:figure_2"
        " --bounds {input.bounds:q} --published {input.published:q} {params.settings:q}"
        " --output-figure {output.png:q} --log {log:q}"


rule szydlowski_2019_against_c:
    """The benefit elasticity against c."""
    input:
        path="results/szydlowski_2019/estimates/c_path.parquet",
    output:
        **figure_files("results/szydlowski_2019/figures/against_c"),
    log:
        "results/logs/szydlowski_2019_against_c.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.figures"),
    shell:
        "{params.python} -m replication szydlowski_2019.figures:against_c"
        " --path {input.path:q} --output-figure {output.png:q} --log {log:q}"
