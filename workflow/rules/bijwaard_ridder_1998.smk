# Bijwaard and Ridder (1998): the sampling experiments, and the two-stage linear rank estimator (2SLR) on the
# Illinois experiment. ML is maximum likelihood on the treatment received, and ITT on the treatment assigned.

BIJWAARD_RIDDER = config["bijwaard_ridder_1998"]
BIJWAARD_RIDDER_SCALE = BIJWAARD_RIDDER["scales"][config["scale"]]
BIJWAARD_RIDDER_MODEL = {"covariates": BIJWAARD_RIDDER["illinois"]["covariates"]}

BIJWAARD_RIDDER_FIRST_STAGES = expand(
    "results/bijwaard_ridder_1998/estimates/first_stage/{baseline}.parquet",
    baseline=["exponential", "flexible"],
)
BIJWAARD_RIDDER_SECOND_STAGES = expand(
    "results/bijwaard_ridder_1998/estimates/second_stage/{baseline}.parquet",
    baseline=["exponential", "flexible"],
)
BIJWAARD_RIDDER_DRAWS = expand(
    "results/bijwaard_ridder_1998/estimates/bootstrap/{baseline}_{batch}.parquet",
    baseline=["exponential", "flexible"],
    batch=batches(BIJWAARD_RIDDER_SCALE["bootstrap"], 250),
)
BIJWAARD_RIDDER_REPLICATIONS = expand(
    "results/bijwaard_ridder_1998/estimates/monte_carlo/{kind}_{batch}.parquet",
    kind=["exogenous", "endogenous"],
    batch=batches(BIJWAARD_RIDDER_SCALE["replications"], BIJWAARD_RIDDER["batch_size"]),
)
BIJWAARD_RIDDER_FURTHER_REPLICATIONS = expand(
    "results/bijwaard_ridder_1998/estimates/coverage/{kind}_{batch}.parquet",
    kind=["exogenous", "endogenous"],
    batch=batches(BIJWAARD_RIDDER_SCALE["coverage"], 150, start=BIJWAARD_RIDDER_SCALE["replications"]),
)


rule br_monte_carlo:
    """A batch of replications of one design, fitted by 2SLR, ML and ITT."""
    output:
        "results/bijwaard_ridder_1998/estimates/monte_carlo/{kind}_{batch}.parquet",
    log:
        "results/logs/br_monte_carlo/{kind}_{batch}.log",
    benchmark:
        "results/logs/br_monte_carlo/{kind}_{batch}.tsv"
    wildcard_constraints:
        kind="exogenous|endogenous",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.monte_carlo"),
        settings=flags(
            estimators=["2SLR", "ML", "ITT"],
            design=BIJWAARD_RIDDER["design"],
            starts=BIJWAARD_RIDDER["starts"],
            seed=config["seed"],
        ),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.monte_carlo:replications"
        " --kind {wildcards.kind} --batch {wildcards.batch} {params.settings:q} --output {output:q}"
        " --log {log:q}"


use rule br_monte_carlo as br_coverage with:
    """A batch of further replications for the coverage table, fitted by 2SLR alone."""
    output:
        "results/bijwaard_ridder_1998/estimates/coverage/{kind}_{batch}.parquet",
    log:
        "results/logs/br_coverage/{kind}_{batch}.log",
    benchmark:
        "results/logs/br_coverage/{kind}_{batch}.tsv"
    params:
        settings=flags(
            estimators=["2SLR"],
            design=BIJWAARD_RIDDER["design"],
            starts=BIJWAARD_RIDDER["starts"],
            seed=config["seed"],
        ),


rule br_selection_strength:
    """ML as the weight of the unobserved heterogeneity in the decision to comply varies."""
    output:
        "results/bijwaard_ridder_1998/estimates/selection_strength.parquet",
    log:
        "results/logs/br_selection_strength.log",
    benchmark:
        "results/logs/br_selection_strength.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.monte_carlo"),
        settings=flags(
            weights=BIJWAARD_RIDDER["selection_weights"],
            count=BIJWAARD_RIDDER_SCALE["selection_replications"],
            design=BIJWAARD_RIDDER["design"],
            starts=BIJWAARD_RIDDER["starts"],
            seed=config["seed"],
        ),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.monte_carlo:selection_strength"
        " {params.settings:q} --output {output:q} --log {log:q}"


rule br_descriptives:
    """Counts and averages by arm."""
    input:
        everyone="results/data/illinois_all.parquet",
    output:
        "results/bijwaard_ridder_1998/estimates/descriptives.parquet",
    log:
        "results/logs/br_descriptives.log",
    benchmark:
        "results/logs/br_descriptives.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.regressions"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.regressions:descriptives"
        " --everyone {input.everyone:q} --output {output:q} --log {log:q}"


rule br_regressions:
    """The probits for compliance and exhaustion, and the earnings regression."""
    input:
        everyone="results/data/illinois_all.parquet",
        sample="results/data/illinois.parquet",
    output:
        coefficients="results/bijwaard_ridder_1998/estimates/regressions.parquet",
        predicted="results/bijwaard_ridder_1998/estimates/predicted.parquet",
    log:
        "results/logs/br_regressions.log",
    benchmark:
        "results/logs/br_regressions.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.regressions"),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.regressions:regressions"
        " --everyone {input.everyone:q} --sample {input.sample:q}"
        " --output coefficients={output.coefficients:q} predicted={output.predicted:q} --log {log:q}"


rule br_pooled:
    """ML and ITT on all three arms."""
    input:
        sample="results/data/illinois.parquet",
    output:
        "results/bijwaard_ridder_1998/estimates/pooled.parquet",
    log:
        "results/logs/br_pooled.log",
    benchmark:
        "results/logs/br_pooled.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.likelihoods"),
        settings=flags(model=BIJWAARD_RIDDER_MODEL, window=BIJWAARD_RIDDER["illinois"]["window"]),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.likelihoods:pooled"
        " --sample {input.sample:q} {params.settings:q} --output {output:q} --log {log:q}"


rule br_heterogeneity:
    """Does a second mass point raise the likelihood?"""
    input:
        sample="results/data/illinois.parquet",
    output:
        "results/bijwaard_ridder_1998/estimates/heterogeneity.parquet",
    log:
        "results/logs/br_heterogeneity.log",
    benchmark:
        "results/logs/br_heterogeneity.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.likelihoods"),
        settings=flags(
            model=BIJWAARD_RIDDER_MODEL,
            window=BIJWAARD_RIDDER["illinois"]["window"],
            starts=BIJWAARD_RIDDER["illinois"]["heterogeneity_starts"],
        ),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.likelihoods:heterogeneity"
        " --sample {input.sample:q} {params.settings:q} --output {output:q} --log {log:q}"


rule br_first_stage:
    """Stage 1: fit the hazard model to the control group."""
    input:
        sample="results/data/illinois.parquet",
    output:
        "results/bijwaard_ridder_1998/estimates/first_stage/{baseline}.parquet",
    log:
        "results/logs/br_first_stage/{baseline}.log",
    benchmark:
        "results/logs/br_first_stage/{baseline}.tsv"
    wildcard_constraints:
        baseline="exponential|flexible",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.likelihoods"),
        settings=flags(model=BIJWAARD_RIDDER_MODEL),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.likelihoods:first_stage"
        " --sample {input.sample:q} --baseline {wildcards.baseline} {params.settings:q} --output {output:q}"
        " --log {log:q}"


rule br_second_stage:
    """Stage 2: the 2SLR effects and their estimating functions, from one first stage."""
    input:
        sample="results/data/illinois.parquet",
        first_stage="results/bijwaard_ridder_1998/estimates/first_stage/{baseline}.parquet",
    output:
        estimates="results/bijwaard_ridder_1998/estimates/second_stage/{baseline}.parquet",
        curves="results/bijwaard_ridder_1998/estimates/estimating_function/{baseline}.parquet",
    log:
        "results/logs/br_second_stage/{baseline}.log",
    benchmark:
        "results/logs/br_second_stage/{baseline}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.second_stage"),
        settings=flags(model=BIJWAARD_RIDDER_MODEL, window=BIJWAARD_RIDDER["illinois"]["window"]),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.second_stage:second_stage"
        " --sample {input.sample:q} --first-stage {input.first_stage:q} --baseline {wildcards.baseline}"
        " {params.settings:q} --output estimates={output.estimates:q} curves={output.curves:q} --log {log:q}"


rule br_bootstrap:
    """A batch of draws within arms, each refitting both stages."""
    input:
        sample="results/data/illinois.parquet",
        first_stage="results/bijwaard_ridder_1998/estimates/first_stage/{baseline}.parquet",
    output:
        "results/bijwaard_ridder_1998/estimates/bootstrap/{baseline}_{batch}.parquet",
    log:
        "results/logs/br_bootstrap/{baseline}_{batch}.log",
    benchmark:
        "results/logs/br_bootstrap/{baseline}_{batch}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.second_stage"),
        settings=flags(
            model=BIJWAARD_RIDDER_MODEL, window=BIJWAARD_RIDDER["illinois"]["window"], seed=config["seed"]
        ),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.second_stage:bootstrap"
        " --sample {input.sample:q} --first-stage {input.first_stage:q} --baseline {wildcards.baseline}"
        " --batch {wildcards.batch} {params.settings:q} --output {output:q} --log {log:q}"


rule br_subgroups:
    """2SLR and ML by predicted earnings and by predicted exhaustion."""
    input:
        sample="results/data/illinois.parquet",
        predicted="results/bijwaard_ridder_1998/estimates/predicted.parquet",
        first_stage="results/bijwaard_ridder_1998/estimates/first_stage/flexible.parquet",
    output:
        "results/bijwaard_ridder_1998/estimates/subgroups.parquet",
    log:
        "results/logs/br_subgroups.log",
    benchmark:
        "results/logs/br_subgroups.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("bijwaard_ridder_1998.subgroups"),
        settings=flags(
            model=BIJWAARD_RIDDER_MODEL,
            window=BIJWAARD_RIDDER["illinois"]["window"],
            quantiles=BIJWAARD_RIDDER["illinois"]["quantiles"],
        ),
    shell:
        "{params.python} -m replication bijwaard_ridder_1998.subgroups:subgroups"
        " --sample {input.sample:q} --predicted {input.predicted:q} --first-stage {input.first_stage:q}"
        " {params.settings:q} --output {output:q} --log {log:q}"
