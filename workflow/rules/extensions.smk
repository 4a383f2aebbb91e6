# The compliers' curves in three experiments, which no paper prints. Only a live fit can draw its curves, and a
# fit takes a second or less, so one job makes an experiment's table and figures.


rule extensions_illinois:
    """The weeks of benefit saved by both bonuses, and the curves that 2SLR implies."""
    input:
        sample="results/data/illinois.parquet",
    output:
        **table_files("results/extensions/tables/illinois"),
        **figure_files("results/extensions/figures/illinois_claimant", "claimant_"),
        **figure_files("results/extensions/figures/illinois_employer", "employer_"),
    log:
        "results/logs/extensions_illinois.log",
    benchmark:
        "results/logs/extensions_illinois.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("extensions.illinois", "exhibits.formats"),
    shell:
        "{params.python} -m replication extensions.illinois:exhibits --sample {input.sample:q}"
        " --output-table table={output.csv:q}"
        " --output-figure claimant={output.claimant_png:q} employer={output.employer_png:q} --log {log:q}"


rule extensions_pennsylvania:
    """The weeks of benefit saved by the offer of each bonus."""
    input:
        sample="results/data/pennsylvania.parquet",
    output:
        **table_files("results/extensions/tables/pennsylvania"),
        **figure_files("results/extensions/figures/pennsylvania", "figure_"),
    log:
        "results/logs/extensions_pennsylvania.log",
    benchmark:
        "results/logs/extensions_pennsylvania.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("extensions.pennsylvania", "exhibits.formats"),
    shell:
        "{params.python} -m replication extensions.pennsylvania:exhibits --sample {input.sample:q}"
        " --output-table table={output.csv:q} --output-figure figure={output.figure_png:q} --log {log:q}"


rule extensions_jtpa_sample:
    """The JTPA applicants: the offer, take-up and the days until a first job."""
    input:
        raw="results/data/receipts/clean_dataset_JTPA.csv.json",
    output:
        "results/data/jtpa_spells.parquet",
    log:
        "results/logs/extensions_jtpa_sample.log",
    benchmark:
        "results/logs/extensions_jtpa_sample.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("extensions.jtpa"),
    shell:
        "{params.python} -m replication extensions.jtpa:prepare --raw {input.raw:q} --output {output:q} --log {log:q}"


rule extensions_jtpa:
    """The days until a first job, with no model and by the compliers' Cox model."""
    input:
        sample="results/data/jtpa_spells.parquet",
    output:
        **table_files("results/extensions/tables/jtpa"),
        **figure_files("results/extensions/figures/jtpa", "figure_"),
    log:
        "results/logs/extensions_jtpa.log",
    benchmark:
        "results/logs/extensions_jtpa.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("extensions.jtpa", "exhibits.formats"),
    shell:
        "{params.python} -m replication extensions.jtpa:exhibits --sample {input.sample:q}"
        " --output-table table={output.csv:q} --output-figure figure={output.figure_png:q} --log {log:q}"
