# Frölich and Lechner (2010): their own tables. The Snakefile includes these rules only if the config names
# the confidential Swiss records.

SWISS = FROLICH_LECHNER["swiss"]


rule fl_swiss:
    """The holder's records, checked and assigned to the 18 markets."""
    input:
        raw=os.path.abspath(os.path.expanduser(SWISS["file"])),
    output:
        "results/frolich_lechner_2010/samples/swiss.parquet",
    log:
        "results/logs/fl_swiss.log",
    benchmark:
        "results/logs/fl_swiss.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.samples"),
        settings=flags(
            columns=SWISS["columns"],
            treatments=SWISS["treatments"],
            variables=studies.without_nulls(SWISS["outcomes"] | SWISS["covariates"]),
            markets=studies.without_nulls(SWISS["markets"]),
        ),
    shell:
        "{params.python} -m replication frolich_lechner_2010.samples:swiss"
        " --raw {input.raw:q} {params.settings:q} --output {output:q} --log {log:q}"


use rule fl_jtpa_descriptives as fl_swiss_descriptives with:
    """Each market's two sides, and the means by treatment, in the Swiss records."""
    input:
        sample="results/frolich_lechner_2010/samples/swiss.parquet",
    output:
        sides="results/frolich_lechner_2010/estimates/swiss/sides.parquet",
        means="results/frolich_lechner_2010/estimates/swiss/means.parquet",
    log:
        "results/logs/fl_swiss_descriptives.log",
    benchmark:
        "results/logs/fl_swiss_descriptives.tsv"
    params:
        settings=flags(treatment="three_months", variables=FROLICH_LECHNER_STUDIES["swiss"].variables),


use rule fl_jtpa_variants as fl_swiss_variants with:
    """The effects in the Swiss records under other choices of the estimator."""
    input:
        sample="results/frolich_lechner_2010/samples/swiss.parquet",
    output:
        "results/frolich_lechner_2010/estimates/swiss/variants.parquet",
    log:
        "results/logs/fl_swiss_variants.log",
    benchmark:
        "results/logs/fl_swiss_variants.tsv"
    params:
        settings=flags(treatment="three_months", **FROLICH_LECHNER_STUDIES["swiss"].keywords()),


use rule fl_jtpa_treated as fl_swiss_three_months with:
    """Outcomes and effects by type in the Swiss records, for treatment within three months, with their bootstrap."""
    input:
        sample="results/frolich_lechner_2010/samples/swiss.parquet",
    output:
        estimates="results/frolich_lechner_2010/estimates/swiss/three_months/estimates.parquet",
        tests="results/frolich_lechner_2010/estimates/swiss/three_months/tests.parquet",
        draws="results/frolich_lechner_2010/estimates/swiss/three_months/draws.parquet",
        by_market="results/frolich_lechner_2010/estimates/swiss/three_months/by_market.parquet",
        dropped="results/frolich_lechner_2010/estimates/swiss/three_months/dropped.parquet",
        overlap="results/frolich_lechner_2010/estimates/swiss/three_months/overlap.parquet",
        about="results/frolich_lechner_2010/estimates/swiss/three_months/about.json",
    log:
        "results/logs/fl_swiss_three_months.log",
    benchmark:
        "results/logs/fl_swiss_three_months.tsv"
    params:
        settings=flags(
            treatment="three_months",
            **FROLICH_LECHNER_STUDIES["swiss"].keywords(),
            draws=FROLICH_LECHNER_SCALE["swiss_draws"],
            seed=config["seed"],
        ),


use rule fl_jtpa_treated as fl_swiss_four_months with:
    """Outcomes and effects by type in the Swiss records, for treatment within four months, with their bootstrap."""
    input:
        sample="results/frolich_lechner_2010/samples/swiss.parquet",
    output:
        estimates="results/frolich_lechner_2010/estimates/swiss/four_months/estimates.parquet",
        tests="results/frolich_lechner_2010/estimates/swiss/four_months/tests.parquet",
        draws="results/frolich_lechner_2010/estimates/swiss/four_months/draws.parquet",
        by_market="results/frolich_lechner_2010/estimates/swiss/four_months/by_market.parquet",
        dropped="results/frolich_lechner_2010/estimates/swiss/four_months/dropped.parquet",
        overlap="results/frolich_lechner_2010/estimates/swiss/four_months/overlap.parquet",
        about="results/frolich_lechner_2010/estimates/swiss/four_months/about.json",
    log:
        "results/logs/fl_swiss_four_months.log",
    benchmark:
        "results/logs/fl_swiss_four_months.tsv"
    params:
        settings=flags(
            treatment="four_months",
            **FROLICH_LECHNER_STUDIES["swiss"].keywords(),
            draws=FROLICH_LECHNER_SCALE["swiss_draws"],
            seed=config["seed"],
        ),


rule frolich_lechner_2010_table_2:
    """Table 2: means by treatment."""
    input:
        means="results/frolich_lechner_2010/estimates/swiss/means.parquet",
    output:
        **table_files("results/frolich_lechner_2010/tables/table_2"),
    log:
        "results/logs/frolich_lechner_2010_table_2.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.tables", "exhibits.formats"),
        settings=flags(study="swiss"),
    shell:
        "{params.python} -m replication frolich_lechner_2010.tables:descriptives"
        " --means {input.means:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule frolich_lechner_2010_table_1:
    """Table 1: the markets."""
    input:
        sides="results/frolich_lechner_2010/estimates/swiss/sides.parquet",
    output:
        **table_files("results/frolich_lechner_2010/tables/table_1"),
    log:
        "results/logs/frolich_lechner_2010_table_1.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.tables", "exhibits.formats"),
        settings=flags(study="swiss"),
    shell:
        "{params.python} -m replication frolich_lechner_2010.tables:markets"
        " --sides {input.sides:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule frolich_lechner_2010_table_3:
    """Table 3: outcomes and effects by type, for treatment within three months."""
    input:
        estimates="results/frolich_lechner_2010/estimates/swiss/three_months/estimates.parquet",
        tests="results/frolich_lechner_2010/estimates/swiss/three_months/tests.parquet",
        draws="results/frolich_lechner_2010/estimates/swiss/three_months/draws.parquet",
        about="results/frolich_lechner_2010/estimates/swiss/three_months/about.json",
    output:
        **table_files("results/frolich_lechner_2010/tables/table_3"),
    log:
        "results/logs/frolich_lechner_2010_table_3.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.tables", "exhibits.formats"),
        settings=flags(study="swiss", number=3, window="3 months"),
    shell:
        "{params.python} -m replication frolich_lechner_2010.tables:effects"
        " --estimates {input.estimates:q} --tests {input.tests:q} --draws {input.draws:q}"
        " --about {input.about:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


use rule frolich_lechner_2010_table_3 as frolich_lechner_2010_table_4 with:
    """Table 4: outcomes and effects by type, for treatment within four months."""
    input:
        estimates="results/frolich_lechner_2010/estimates/swiss/four_months/estimates.parquet",
        tests="results/frolich_lechner_2010/estimates/swiss/four_months/tests.parquet",
        draws="results/frolich_lechner_2010/estimates/swiss/four_months/draws.parquet",
        about="results/frolich_lechner_2010/estimates/swiss/four_months/about.json",
    output:
        **table_files("results/frolich_lechner_2010/tables/table_4"),
    log:
        "results/logs/frolich_lechner_2010_table_4.log",
    params:
        settings=flags(study="swiss", number=4, window="4 months"),


rule frolich_lechner_2010_table_5:
    """Table 5: effects on compliers and on treated compliers."""
    input:
        estimates=expand(
            "results/frolich_lechner_2010/estimates/swiss/{treatment}/estimates.parquet",
            treatment=["three_months", "four_months"],
        ),
        tests=expand(
            "results/frolich_lechner_2010/estimates/swiss/{treatment}/tests.parquet",
            treatment=["three_months", "four_months"],
        ),
        draws=expand(
            "results/frolich_lechner_2010/estimates/swiss/{treatment}/draws.parquet",
            treatment=["three_months", "four_months"],
        ),
    output:
        **table_files("results/frolich_lechner_2010/tables/table_5"),
    log:
        "results/logs/frolich_lechner_2010_table_5.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.tables", "exhibits.formats"),
        settings=flags(study="swiss", windows=["3 months", "4 months"]),
    shell:
        "{params.python} -m replication frolich_lechner_2010.tables:treated_compliers"
        " --estimates {input.estimates:q} --tests {input.tests:q} --draws {input.draws:q}"
        " {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule frolich_lechner_2010_swiss_overlap:
    """The overlap of the two sides in each market."""
    input:
        ranges="results/frolich_lechner_2010/estimates/swiss/three_months/overlap.parquet",
    output:
        **figure_files("results/frolich_lechner_2010/figures/swiss_overlap"),
    log:
        "results/logs/frolich_lechner_2010_swiss_overlap.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.figures"),
        settings=flags(study="swiss"),
    shell:
        "{params.python} -m replication frolich_lechner_2010.figures:overlap"
        " --ranges {input.ranges:q} {params.settings:q} --output-figure {output.png:q} --log {log:q}"


rule frolich_lechner_2010_text:
    """The results that the text states."""
    input:
        sides="results/frolich_lechner_2010/estimates/swiss/sides.parquet",
        means="results/frolich_lechner_2010/estimates/swiss/means.parquet",
        estimates=expand(
            "results/frolich_lechner_2010/estimates/swiss/{treatment}/estimates.parquet",
            treatment=["three_months", "four_months"],
        ),
        about="results/frolich_lechner_2010/estimates/swiss/three_months/about.json",
    output:
        **table_files("results/frolich_lechner_2010/tables/text"),
    log:
        "results/logs/frolich_lechner_2010_text.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.statements", "exhibits.formats"),
        settings=flags(claims=FROLICH_LECHNER["claims"]),
    shell:
        "{params.python} -m replication frolich_lechner_2010.statements:statements"
        " --sides {input.sides:q} --means {input.means:q} --estimates {input.estimates:q}"
        " --about {input.about:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"
