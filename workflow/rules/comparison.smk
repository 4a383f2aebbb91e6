# The Illinois bonuses by every estimator, which no one paper has.


rule illinois_comparison:
    """ML, ITT, 2SLR, IVLR and weighted IV on one specification."""
    input:
        sample="results/data/illinois.parquet",
    output:
        "results/comparison/estimates/illinois.parquet",
    log:
        "results/logs/illinois_comparison.log",
    benchmark:
        "results/logs/illinois_comparison.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("comparison.estimates"),
        settings=flags(ivlr_knots=config["bijwaard_2002"]["illinois"]["baselines"]["(2)"]),
    shell:
        "{params.python} -m replication comparison.estimates:estimates"
        " --sample {input.sample:q} {params.settings:q} --output {output:q} --log {log:q}"


rule comparison_forest_plot:
    """The effect of the bonuses, by estimator."""
    input:
        estimates="results/comparison/estimates/illinois.parquet",
    output:
        **figure_files("results/comparison/figures/forest_plot"),
    log:
        "results/logs/comparison_forest_plot.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("comparison.exhibits"),
    shell:
        "{params.python} -m replication comparison.exhibits:forest_plot"
        " --estimates {input.estimates:q} --output-figure {output.png:q} --log {log:q}"


rule comparison_effects:
    """The same effects, as numbers."""
    input:
        estimates="results/comparison/estimates/illinois.parquet",
    output:
        **table_files("results/comparison/tables/effects"),
    log:
        "results/logs/comparison_effects.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("comparison.exhibits", "exhibits.formats"),
    shell:
        "{params.python} -m replication comparison.exhibits:effects"
        " --estimates {input.estimates:q} --output-table {output.csv:q} --log {log:q}"


rule comparison_pages:
    """The page of `ivdur compare` for each bonus, from the same estimates."""
    input:
        estimates="results/comparison/estimates/illinois.parquet",
    output:
        claimant="results/comparison/claimant.html",
        employer="results/comparison/employer.html",
    log:
        "results/logs/comparison_pages.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("comparison.exhibits"),
    shell:
        "{params.python} -m replication comparison.exhibits:pages --estimates {input.estimates:q}"
        " --output claimant={output.claimant:q} employer={output.employer:q} --log {log:q}"
