# What 2SLR gives when the baseline or the heterogeneity is not the one assumed, and what baseline="auto" gives;
# and how the estimators do on spells with delayed entry, changes or unknown censoring times; and in a trial.

ROBUSTNESS = config["robustness"]
ROBUSTNESS_SCALE = ROBUSTNESS["scales"][config["scale"]]

ROBUSTNESS_REPLICATIONS = expand(
    "results/robustness/estimates/monte_carlo/{batch}.parquet",
    batch=batches(ROBUSTNESS_SCALE["replications"], 20),
)
ROBUSTNESS_GENERAL_REPLICATIONS = expand(
    "results/robustness/estimates/general_spells/{batch}.parquet",
    batch=batches(ROBUSTNESS_SCALE["replications"], 20),
)
ROBUSTNESS_TRIAL_REPLICATIONS = expand(
    "results/robustness/estimates/trials/{batch}.parquet",
    batch=batches(ROBUSTNESS_SCALE["replications"], 50),
)


rule robustness_monte_carlo:
    """A batch of replications of every design, fitted by the default call and under baseline="auto"."""
    output:
        "results/robustness/estimates/monte_carlo/{batch}.parquet",
    log:
        "results/logs/robustness_monte_carlo/{batch}.log",
    benchmark:
        "results/logs/robustness_monte_carlo/{batch}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("robustness.monte_carlo"),
        settings=flags(design=ROBUSTNESS["design"] | {"n": ROBUSTNESS_SCALE["n"]}, seed=config["seed"]),
    shell:
        "{params.python} -m replication robustness.monte_carlo:replications"
        " --batch {wildcards.batch} {params.settings:q} --output {output:q} --log {log:q}"


rule robustness_general_monte_carlo:
    """A batch of replications of each kind of general spell, fitted by each estimator that takes it."""
    output:
        "results/robustness/estimates/general_spells/{batch}.parquet",
    log:
        "results/logs/robustness_general_monte_carlo/{batch}.log",
    benchmark:
        "results/logs/robustness_general_monte_carlo/{batch}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("robustness.general_spells"),
        settings=flags(n=ROBUSTNESS_SCALE["general_n"], seed=config["seed"]),
    shell:
        "{params.python} -m replication robustness.general_spells:replications"
        " --batch {wildcards.batch} {params.settings:q} --output {output:q} --log {log:q}"


rule robustness_trial_monte_carlo:
    """A batch of synthetic trials with switching, each adjusted in every way."""
    output:
        "results/robustness/estimates/trials/{batch}.parquet",
    log:
        "results/logs/robustness_trial_monte_carlo/{batch}.log",
    benchmark:
        "results/logs/robustness_trial_monte_carlo/{batch}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("robustness.trials"),
        settings=flags(seed=config["seed"]),
    shell:
        "{params.python} -m replication robustness.trials:replications"
        " --batch {wildcards.batch} {params.settings:q} --output {output:q} --log {log:q}"


rule robustness_illinois:
    """The Illinois bonuses by 2SLR, with the paper's first stage and with the one that the data choose."""
    input:
        sample="results/data/illinois.parquet",
    output:
        "results/robustness/estimates/illinois.parquet",
    log:
        "results/logs/robustness_illinois.log",
    benchmark:
        "results/logs/robustness_illinois.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("robustness.illinois"),
    shell:
        "{params.python} -m replication robustness.illinois:estimates"
        " --sample {input.sample:q} --output {output:q} --log {log:q}"


rule robustness_designs:
    """Bias, coverage and warnings in each design."""
    input:
        batches=ROBUSTNESS_REPLICATIONS,
    output:
        **table_files("results/robustness/tables/designs"),
    log:
        "results/logs/robustness_designs.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("robustness.exhibits", "exhibits.formats"),
    shell:
        "{params.python} -m replication robustness.exhibits:designs"
        " --batches {input.batches:q} --output-table {output.csv:q} --log {log:q}"


rule robustness_estimates:
    """The estimates of every replication, by design."""
    input:
        batches=ROBUSTNESS_REPLICATIONS,
    output:
        **figure_files("results/robustness/figures/estimates"),
    log:
        "results/logs/robustness_estimates.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("robustness.exhibits"),
    shell:
        "{params.python} -m replication robustness.exhibits:estimates"
        " --batches {input.batches:q} --output-figure {output.png:q} --log {log:q}"


rule robustness_bonuses:
    """The Illinois bonuses under both first stages."""
    input:
        fits="results/robustness/estimates/illinois.parquet",
    output:
        **table_files("results/robustness/tables/bonuses"),
    log:
        "results/logs/robustness_bonuses.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("robustness.exhibits", "exhibits.formats"),
    shell:
        "{params.python} -m replication robustness.exhibits:bonuses"
        " --fits {input.fits:q} --output-table {output.csv:q} --log {log:q}"


rule robustness_general_spells:
    """Bias and coverage with delayed entry, changes during the spell and unknown censoring times."""
    input:
        batches=ROBUSTNESS_GENERAL_REPLICATIONS,
    output:
        **table_files("results/robustness/tables/general_spells"),
    log:
        "results/logs/robustness_general_spells.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("robustness.general_table", "exhibits.formats"),
    shell:
        "{params.python} -m replication robustness.general_table:general_spells"
        " --batches {input.batches:q} --output-table {output.csv:q} --log {log:q}"


rule robustness_switching:
    """Bias and coverage of the effect and the hazard ratio in trials with switching."""
    input:
        batches=ROBUSTNESS_TRIAL_REPLICATIONS,
    output:
        **table_files("results/robustness/tables/switching"),
    log:
        "results/logs/robustness_switching.log",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("robustness.trials", "exhibits.formats"),
    shell:
        "{params.python} -m replication robustness.trials:switching"
        " --batches {input.batches:q} --output-table {output.csv:q} --log {log:q}"
