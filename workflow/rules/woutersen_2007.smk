# Woutersen (2007): the weighted objective function estimator on Pennsylvania, on Illinois and in simulation.

WOUTERSEN = config["woutersen_2007"]
WOUTERSEN_SCALE = WOUTERSEN["scales"][config["scale"]]

WOUTERSEN_DRAWS = expand(
    "results/woutersen_2007/estimates/bootstrap/{batch}.parquet",
    batch=batches(WOUTERSEN_SCALE["bootstrap"], 500),
)
WOUTERSEN_REPLICATIONS = expand(
    "results/woutersen_2007/estimates/monte_carlo/{selection}_{batch}.parquet",
    selection=["v", "xv"],
    batch=batches(WOUTERSEN_SCALE["replications"], 100),
)
WOUTERSEN_OBJECTIVE_REPLICATIONS = expand(
    "results/woutersen_2007/estimates/objectives/{batch}.parquet",
    batch=batches(WOUTERSEN_SCALE["objective_replications"], 100),
)


rule wof_pennsylvania_sample:
    """The Pennsylvania claimants: arm, quarter of enrolment and weeks of benefits."""
    input:
        raw="results/data/receipts/penn_jae.dat.json",
    output:
        "results/data/pennsylvania.parquet",
    log:
        "results/logs/wof_pennsylvania_sample.log",
    benchmark:
        "results/logs/wof_pennsylvania_sample.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.pennsylvania"),
    shell:
        "{params.python} -m replication woutersen_2007.pennsylvania:prepare"
        " --raw {input.raw:q} --output {output:q} --log {log:q}"


rule wof_pennsylvania:
    """The two specifications of section 4.4, the tests of the paper's claim, and each arm on its own."""
    input:
        sample="results/data/pennsylvania.parquet",
    output:
        descriptives="results/woutersen_2007/estimates/pennsylvania_descriptives.parquet",
        estimates="results/woutersen_2007/estimates/pennsylvania_estimates.parquet",
        contrasts="results/woutersen_2007/estimates/pennsylvania_contrasts.parquet",
        arms="results/woutersen_2007/estimates/pennsylvania_arms.parquet",
        hazards="results/woutersen_2007/estimates/pennsylvania_hazards.parquet",
    log:
        "results/logs/wof_pennsylvania.log",
    benchmark:
        "results/logs/wof_pennsylvania.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.pennsylvania"),
        settings=flags(**WOUTERSEN["pennsylvania"], seed=config["seed"]),
    shell:
        "{params.python} -m replication woutersen_2007.pennsylvania:estimate"
        " --sample {input.sample:q} {params.settings:q} --output descriptives={output.descriptives:q}"
        " estimates={output.estimates:q} contrasts={output.contrasts:q} arms={output.arms:q}"
        " hazards={output.hazards:q} --log {log:q}"


rule wof_illinois:
    """The weighted estimates for both bonuses beside ML, ITT and 2SLR, and who the compliers are."""
    input:
        sample="results/data/illinois.parquet",
    output:
        estimates="results/woutersen_2007/estimates/illinois_estimates.parquet",
        compliers="results/woutersen_2007/estimates/illinois_compliers.parquet",
        linear="results/woutersen_2007/estimates/illinois_linear.parquet",
    log:
        "results/logs/wof_illinois.log",
    benchmark:
        "results/logs/wof_illinois.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.illinois"),
        settings=flags(**WOUTERSEN["illinois"]),
    shell:
        "{params.python} -m replication woutersen_2007.illinois:estimate"
        " --sample {input.sample:q} {params.settings:q} --output estimates={output.estimates:q}"
        " compliers={output.compliers:q} linear={output.linear:q} --log {log:q}"


rule wof_bootstrap:
    """A batch of draws within arms, each with its own weights."""
    input:
        sample="results/data/illinois.parquet",
    output:
        "results/woutersen_2007/estimates/bootstrap/{batch}.parquet",
    log:
        "results/logs/wof_bootstrap/{batch}.log",
    benchmark:
        "results/logs/wof_bootstrap/{batch}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.illinois"),
        settings=flags(**WOUTERSEN["illinois"], seed=config["seed"]),
    shell:
        "{params.python} -m replication woutersen_2007.illinois:bootstrap"
        " --sample {input.sample:q} --batch {wildcards.batch} {params.settings:q} --output {output:q}"
        " --log {log:q}"


rule wof_monte_carlo:
    """A batch of replications of one design, fitted by ML, ITT, 2SLR and the weighted likelihood."""
    output:
        "results/woutersen_2007/estimates/monte_carlo/{selection}_{batch}.parquet",
    log:
        "results/logs/wof_monte_carlo/{selection}_{batch}.log",
    benchmark:
        "results/logs/wof_monte_carlo/{selection}_{batch}.tsv"
    wildcard_constraints:
        selection="v|xv",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.monte_carlo"),
        settings=flags(
            design=config["bijwaard_ridder_1998"]["design"], starts=WOUTERSEN["starts"], seed=config["seed"]
        ),
    shell:
        "{params.python} -m replication woutersen_2007.monte_carlo:replications"
        " --selection {wildcards.selection} --batch {wildcards.batch} {params.settings:q}"
        " --output {output:q} --log {log:q}"


rule wof_objectives:
    """A batch of replications of every built-in objective, with and without the weights."""
    output:
        "results/woutersen_2007/estimates/objectives/{batch}.parquet",
    log:
        "results/logs/wof_objectives/{batch}.log",
    benchmark:
        "results/logs/wof_objectives/{batch}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("woutersen_2007.objectives"),
        settings=flags(**WOUTERSEN["objectives"], seed=config["seed"]),
    shell:
        "{params.python} -m replication woutersen_2007.objectives:replications"
        " --batch {wildcards.batch} {params.settings:q} --output {output:q} --log {log:q}"
