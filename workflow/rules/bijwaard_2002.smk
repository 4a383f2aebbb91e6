# Bijwaard (2002): the instrumental variable linear rank estimator (IVLR) on the Illinois experiment, and a
# sampling experiment on its weights.

BIJWAARD = config["bijwaard_2002"]
BIJWAARD_SCALE = BIJWAARD["scales"][config["scale"]]

BIJWAARD_FITS = {
    variant: expand(
        "results/bijwaard_2002/estimates/fits/{variant}_{bonus}.parquet",
        variant=variant,
        bonus=["claimant", "employer"],
    )
    for variant in ["paper", "other_knot", "default", "spread"]
}
BIJWAARD_TESTED_FITS = BIJWAARD_FITS["paper"] + (
    [] if config["scale"] == "smoke" else BIJWAARD_FITS["other_knot"]
)
BIJWAARD_SERIES_ORDERS = expand(
    "results/bijwaard_2002/estimates/series_orders/{bonus}.parquet", bonus=["claimant", "employer"]
)
BIJWAARD_DRAWS = expand(
    "results/bijwaard_2002/estimates/bootstrap/{bonus}_{batch}.parquet",
    bonus=["claimant", "employer"],
    batch=batches(BIJWAARD_SCALE["bootstrap"], 250),
)
BIJWAARD_REPLICATIONS = [
    f"results/bijwaard_2002/estimates/monte_carlo/{case}_{estimator}_{batch}.parquet"
    for case, settings in BIJWAARD["cases"].items()
    for estimator, count in BIJWAARD_SCALE["replications"].items()
    # The optimal weights need a treatment that is fixed at the start.
    if not (estimator == "one_step" and settings["latest_start"])
    for batch in batches(count, 250)
]


rule ivlr_fits:
    """Every specification for one bonus under one set of conventions, and the test of the printed values."""
    input:
        sample="results/data/illinois.parquet",
        printed=published("bijwaard_2002"),
    output:
        "results/bijwaard_2002/estimates/fits/{variant}_{bonus}.parquet",
    log:
        "results/logs/ivlr_fits/{variant}_{bonus}.log",
    benchmark:
        "results/logs/ivlr_fits/{variant}_{bonus}.tsv"
    wildcard_constraints:
        variant="paper|other_knot|default|spread",
        bonus="claimant|employer",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.estimates"),
        settings=flags(model=BIJWAARD["illinois"]),
    shell:
        "{params.python} -m replication bijwaard_2002.estimates:fits"
        " --sample {input.sample:q} --printed {input.printed:q} --variant {wildcards.variant}"
        " --bonus {wildcards.bonus} {params.settings:q} --output {output:q} --log {log:q}"


rule ivlr_series_orders:
    """The one-step estimate under other orders of the Laguerre series."""
    input:
        sample="results/data/illinois.parquet",
    output:
        "results/bijwaard_2002/estimates/series_orders/{bonus}.parquet",
    log:
        "results/logs/ivlr_series_orders/{bonus}.log",
    benchmark:
        "results/logs/ivlr_series_orders/{bonus}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.estimates"),
        settings=flags(
            model=BIJWAARD["illinois"],
            orders=sorted(set(BIJWAARD_SCALE["series_orders"]) - {BIJWAARD["illinois"]["series_order"]}),
        ),
    shell:
        "{params.python} -m replication bijwaard_2002.estimates:series_orders"
        " --sample {input.sample:q} --bonus {wildcards.bonus} {params.settings:q} --output {output:q}"
        " --log {log:q}"


rule ivlr_bootstrap:
    """A batch of bootstrap draws of the model with the richest baseline."""
    input:
        sample="results/data/illinois.parquet",
    output:
        "results/bijwaard_2002/estimates/bootstrap/{bonus}_{batch}.parquet",
    log:
        "results/logs/ivlr_bootstrap/{bonus}_{batch}.log",
    benchmark:
        "results/logs/ivlr_bootstrap/{bonus}_{batch}.tsv"
    wildcard_constraints:
        bonus="claimant|employer",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.estimates"),
        settings=flags(model=BIJWAARD["illinois"], baseline="(3)", seed=config["seed"]),
    shell:
        "{params.python} -m replication bijwaard_2002.estimates:bootstrap"
        " --sample {input.sample:q} --bonus {wildcards.bonus} --batch {wildcards.batch} {params.settings:q}"
        " --output {output:q} --log {log:q}"


rule ivlr_monte_carlo:
    """A batch of replications of one case, fitted by one estimator."""
    output:
        "results/bijwaard_2002/estimates/monte_carlo/{case}_{estimator}_{batch}.parquet",
    log:
        "results/logs/ivlr_monte_carlo/{case}_{estimator}_{batch}.log",
    benchmark:
        "results/logs/ivlr_monte_carlo/{case}_{estimator}_{batch}.tsv"
    wildcard_constraints:
        case="[a-z]+",
        estimator="instrument|received|one_step",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_2002.monte_carlo"),
        settings=flags(
            design=lambda wildcards: BIJWAARD["design"] | BIJWAARD["cases"][wildcards.case],
            seed=config["seed"],
        ),
    shell:
        "{params.python} -m replication bijwaard_2002.monte_carlo:replications"
        " --case {wildcards.case} --estimator {wildcards.estimator} --batch {wildcards.batch}"
        " {params.settings:q} --output {output:q} --log {log:q}"
