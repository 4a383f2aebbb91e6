# The raw files, and the Illinois sample that three papers share.

from replication.illinois.published import stand_in_values


rule get_data:
    """Check every public data file, and download those that are not here."""
    input:
        expand("results/data/receipts/{name}.json", name=config["data"]),


rule data_file:
    """Find or download one file and check its SHA-256. The receipt says whether the file could be had."""
    input:
        download_while_planning,
    output:
        "results/data/receipts/{name}.json",
    log:
        "results/logs/data_file/{name}.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("steps.sources"),
        settings=flags(source=data_source, attempt=receipt_number),
        options=download_options,
    shell:
        "{params.python} -m replication steps.sources:get_data"
        " --name {wildcards.name} {params.settings:q} {params.options:q} --output {output:q} --log {log:q}"


rule illinois_stand_in_values:
    """The printed numbers from which a stand-in is simulated if the Illinois file is missing."""
    input:
        # Only an edit to these numbers counts, not one to the rest of the file.
        published=ancient(published("bijwaard_ridder_1998")),
    output:
        "results/data/illinois_stand_in_values.json",
    log:
        "results/logs/illinois_stand_in_values.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("illinois.published"),
        numbers=lambda wildcards: stand_in_values(published("bijwaard_ridder_1998")),
    shell:
        "{params.python} -m replication illinois.published:stand_in_values"
        " --published {input.published:q} --output {output:q} --log {log:q}"


rule illinois_sample:
    """All claimants, the estimation sample, and who was dropped. Without the file, a simulated stand-in."""
    input:
        raw="results/data/receipts/illinois.dta.json",
        published_values="results/data/illinois_stand_in_values.json",
    output:
        everyone="results/data/illinois_all.parquet",
        sample="results/data/illinois.parquet",
        exclusions="results/data/illinois_exclusions.parquet",
    log:
        "results/logs/illinois_sample.log",
    benchmark:
        "results/logs/illinois_sample.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("illinois.sample"),
    shell:
        "{params.python} -m replication illinois.sample:prepare"
        " --raw {input.raw:q} --published-values {input.published_values:q} --stand-in"
        " --output everyone={output.everyone:q} sample={output.sample:q} exclusions={output.exclusions:q}"
        " --log {log:q}"
