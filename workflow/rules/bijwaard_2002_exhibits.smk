# Bijwaard (2002): tables and figures, in the order of the report.
# Tables 4.1 and B.1 repeat two tables of Bijwaard and Ridder, and share their estimates.


rule bijwaard_2002_table_4_1:
    """Table 4.1: average weeks of benefits, by arm and compliance."""
    input:
        descriptives="results/bijwaard_ridder_1998/estimates/descriptives.parquet",
    output:
        **table_files("results/bijwaard_2002/tables/table_4.1"),
    log:
        "results/logs/bijwaard_2002_table_4_1.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.paper_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_2002.paper_tables:table_4_1"
        " --descriptives {input.descriptives:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_2002_table_4_2:
    """Table 4.2: the IVLR estimates of the effect of the bonus."""
    input:
        fits=BIJWAARD_FITS["paper"],
    output:
        **table_files("results/bijwaard_2002/tables/table_4.2"),
    log:
        "results/logs/bijwaard_2002_table_4_2.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.paper_tables", "exhibits.formats"),
        settings=flags(model=BIJWAARD["illinois"], exhibit="table_4.2"),
    shell:
        "{params.python} -m replication bijwaard_2002.paper_tables:estimates_table"
        " --fits {input.fits:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_2002_table_B_1:
    """Table B.1: the probit for agreeing to take part."""
    input:
        coefficients="results/bijwaard_ridder_1998/estimates/regressions.parquet",
    output:
        **table_files("results/bijwaard_2002/tables/table_B.1"),
    log:
        "results/logs/bijwaard_2002_table_B_1.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.paper_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_2002.paper_tables:table_b_1"
        " --coefficients {input.coefficients:q} --output-table {output.csv:q} --log {log:q}"


use rule bijwaard_2002_table_4_2 as bijwaard_2002_table_B_2 with:
    """Table B.2: the regression coefficients with a constant effect."""
    output:
        **table_files("results/bijwaard_2002/tables/table_B.2"),
    log:
        "results/logs/bijwaard_2002_table_B_2.log",
    params:
        settings=flags(model=BIJWAARD["illinois"], exhibit="table_B.2"),


use rule bijwaard_2002_table_4_2 as bijwaard_2002_table_B_3 with:
    """Table B.3: the regression coefficients with a time-varying effect."""
    output:
        **table_files("results/bijwaard_2002/tables/table_B.3"),
    log:
        "results/logs/bijwaard_2002_table_B_3.log",
    params:
        settings=flags(model=BIJWAARD["illinois"], exhibit="table_B.3"),


use rule bijwaard_2002_table_4_2 as bijwaard_2002_table_B_4 with:
    """Table B.4: the log baseline hazard, relative to its last piece."""
    output:
        **table_files("results/bijwaard_2002/tables/table_B.4"),
    log:
        "results/logs/bijwaard_2002_table_B_4.log",
    params:
        settings=flags(model=BIJWAARD["illinois"], exhibit="table_B.4"),


rule bijwaard_2002_text:
    """The results that the text states."""
    input:
        fits=BIJWAARD_FITS["paper"],
        descriptives="results/bijwaard_ridder_1998/estimates/descriptives.parquet",
        coefficients="results/bijwaard_ridder_1998/estimates/regressions.parquet",
    output:
        **table_files("results/bijwaard_2002/tables/text"),
    log:
        "results/logs/bijwaard_2002_text.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.statements", "exhibits.formats"),
        settings=flags(claims=BIJWAARD["claims"]),
    shell:
        "{params.python} -m replication bijwaard_2002.statements:statements"
        " --fits {input.fits:q} --descriptives {input.descriptives:q} --coefficients {input.coefficients:q}"
        " {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_2002_score_tests:
    """The score test at each printed first-stage estimate."""
    input:
        fits=BIJWAARD_TESTED_FITS,
    output:
        **table_files("results/bijwaard_2002/tables/score_tests"),
    log:
        "results/logs/bijwaard_2002_score_tests.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.further_tables", "exhibits.formats"),
        settings=flags(scale=config["scale"]),
    shell:
        "{params.python} -m replication bijwaard_2002.further_tables:score_tests"
        " --fits {input.fits:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_2002_valid_weights:
    """The estimates under the default weights, beside those under the paper's."""
    input:
        fits=BIJWAARD_FITS["paper"] + BIJWAARD_FITS["default"] + BIJWAARD_FITS["spread"],
    output:
        **table_files("results/bijwaard_2002/tables/valid_weights"),
    log:
        "results/logs/bijwaard_2002_valid_weights.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.further_tables", "exhibits.formats"),
        settings=flags(model=BIJWAARD["illinois"]),
    shell:
        "{params.python} -m replication bijwaard_2002.further_tables:valid_weights"
        " --fits {input.fits:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_2002_series_order:
    """The one-step estimate by order of the series."""
    input:
        fits=BIJWAARD_FITS["paper"],
        orders=BIJWAARD_SERIES_ORDERS,
    output:
        **table_files("results/bijwaard_2002/tables/series_order"),
    log:
        "results/logs/bijwaard_2002_series_order.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.further_tables", "exhibits.formats"),
        settings=flags(model=BIJWAARD["illinois"], scale=config["scale"]),
    shell:
        "{params.python} -m replication bijwaard_2002.further_tables:series_order"
        " --fits {input.fits:q} --orders {input.orders:q} {params.settings:q} --output-table {output.csv:q}"
        " --log {log:q}"


rule bijwaard_2002_bootstrap:
    """The sandwich standard errors against the bootstrap."""
    input:
        fits=BIJWAARD_FITS["spread"],
        draws=BIJWAARD_DRAWS,
    output:
        **table_files("results/bijwaard_2002/tables/bootstrap"),
    log:
        "results/logs/bijwaard_2002_bootstrap.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.further_tables", "exhibits.formats"),
    shell:
        "{params.python} -m replication bijwaard_2002.further_tables:bootstrap"
        " --fits {input.fits:q} --draws {input.draws:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_2002_monte_carlo:
    """The default weights against the paper's, under selective compliance in both arms."""
    input:
        batches=BIJWAARD_REPLICATIONS,
    output:
        **table_files("results/bijwaard_2002/tables/monte_carlo"),
    log:
        "results/logs/bijwaard_2002_monte_carlo.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.simulation_table", "exhibits.formats"),
        settings=flags(design=BIJWAARD["design"]),
    shell:
        "{params.python} -m replication bijwaard_2002.simulation_table:monte_carlo"
        " --batches {input.batches:q} {params.settings:q} --output-table {output.csv:q} --log {log:q}"


rule bijwaard_2002_baselines:
    """The estimated baseline hazards."""
    input:
        fits=BIJWAARD_FITS["paper"] + BIJWAARD_FITS["default"],
    output:
        **figure_files("results/bijwaard_2002/figures/baselines"),
    log:
        "results/logs/bijwaard_2002_baselines.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.figures"),
    shell:
        "{params.python} -m replication bijwaard_2002.figures:baselines"
        " --fits {input.fits:q} --output-figure {output.png:q} --log {log:q}"
