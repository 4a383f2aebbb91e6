# Frölich and Lechner (2010). Their Swiss records are confidential, so the estimator runs on the National Job
# Training Partnership Act Study (JTPA), on Card's data and on simulations. See also frolich_lechner_2010_swiss.smk.

from replication.frolich_lechner_2010 import studies

FROLICH_LECHNER = config["frolich_lechner_2010"]
FROLICH_LECHNER_SCALE = FROLICH_LECHNER["scales"][config["scale"]]
FROLICH_LECHNER_STUDIES = stop_on_error(studies.configured, FROLICH_LECHNER)

FROLICH_LECHNER_BIAS_REPLICATIONS = expand(
    "results/frolich_lechner_2010/estimates/bias/{batch}.parquet",
    batch=batches(FROLICH_LECHNER_SCALE["bias"], 50),
)
FROLICH_LECHNER_COVERAGE_REPLICATIONS = expand(
    "results/frolich_lechner_2010/estimates/coverage/{batch}.parquet",
    batch=batches(FROLICH_LECHNER_SCALE["coverage"], 50),
)


rule fl_jtpa:
    """The JTPA sample, with its sites as markets."""
    input:
        raw="results/data/receipts/jtpa.dta.json",
    output:
        "results/frolich_lechner_2010/samples/jtpa.parquet",
    log:
        "results/logs/fl_jtpa.log",
    benchmark:
        "results/logs/fl_jtpa.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.samples"),
        settings=flags(covariates=studies.without_nulls(FROLICH_LECHNER["jtpa"]["covariates"])),
    shell:
        "{params.python} -m replication frolich_lechner_2010.samples:jtpa"
        " --raw {input.raw:q} {params.settings:q} --output {output:q} --log {log:q}"


rule fl_simulation:
    """One synthetic sample of the Swiss study's size, and its truth."""
    output:
        sample="results/frolich_lechner_2010/samples/simulation.parquet",
        truth="results/frolich_lechner_2010/estimates/simulation/truth.parquet",
    log:
        "results/logs/fl_simulation.log",
    benchmark:
        "results/logs/fl_simulation.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.simulation"),
        settings=flags(design=FROLICH_LECHNER["simulation"], seed=config["seed"]),
    shell:
        "{params.python} -m replication frolich_lechner_2010.simulation:synthetic_sample"
        " {params.settings:q} --output sample={output.sample:q} truth={output.truth:q} --log {log:q}"


rule fl_jtpa_descriptives:
    """Each market's two sides, and the means by treatment, in JTPA."""
    input:
        sample="results/frolich_lechner_2010/samples/jtpa.parquet",
    output:
        sides="results/frolich_lechner_2010/estimates/jtpa/sides.parquet",
        means="results/frolich_lechner_2010/estimates/jtpa/means.parquet",
    log:
        "results/logs/fl_jtpa_descriptives.log",
    benchmark:
        "results/logs/fl_jtpa_descriptives.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.estimation"),
        settings=flags(treatment="treated", variables=FROLICH_LECHNER_STUDIES["jtpa"].variables),
    shell:
        "{params.python} -m replication frolich_lechner_2010.estimation:describe"
        " --sample {input.sample:q} {params.settings:q} --output sides={output.sides:q}"
        " means={output.means:q} --log {log:q}"


rule fl_jtpa_variants:
    """The effects in JTPA under other choices of the estimator."""
    input:
        sample="results/frolich_lechner_2010/samples/jtpa.parquet",
    output:
        "results/frolich_lechner_2010/estimates/jtpa/variants.parquet",
    log:
        "results/logs/fl_jtpa_variants.log",
    benchmark:
        "results/logs/fl_jtpa_variants.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.estimation"),
        settings=flags(treatment="treated", **FROLICH_LECHNER_STUDIES["jtpa"].keywords()),
    shell:
        "{params.python} -m replication frolich_lechner_2010.estimation:variants"
        " --sample {input.sample:q} {params.settings:q} --output {output:q} --log {log:q}"


rule fl_jtpa_treated:
    """Outcomes and effects by type in JTPA, with their bootstrap."""
    input:
        sample="results/frolich_lechner_2010/samples/jtpa.parquet",
    output:
        estimates="results/frolich_lechner_2010/estimates/jtpa/treated/estimates.parquet",
        tests="results/frolich_lechner_2010/estimates/jtpa/treated/tests.parquet",
        draws="results/frolich_lechner_2010/estimates/jtpa/treated/draws.parquet",
        by_market="results/frolich_lechner_2010/estimates/jtpa/treated/by_market.parquet",
        dropped="results/frolich_lechner_2010/estimates/jtpa/treated/dropped.parquet",
        overlap="results/frolich_lechner_2010/estimates/jtpa/treated/overlap.parquet",
        about="results/frolich_lechner_2010/estimates/jtpa/treated/about.json",
    log:
        "results/logs/fl_jtpa_treated.log",
    benchmark:
        "results/logs/fl_jtpa_treated.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.estimation"),
        settings=flags(
            treatment="treated",
            **FROLICH_LECHNER_STUDIES["jtpa"].keywords(),
            draws=FROLICH_LECHNER_SCALE["jtpa_draws"],
            seed=config["seed"],
        ),
    shell:
        "{params.python} -m replication frolich_lechner_2010.estimation:estimate"
        " --sample {input.sample:q} {params.settings:q} --output estimates={output.estimates:q}"
        " tests={output.tests:q} draws={output.draws:q} by_market={output.by_market:q}"
        " dropped={output.dropped:q} overlap={output.overlap:q} about={output.about:q} --log {log:q}"


use rule fl_jtpa_descriptives as fl_simulation_descriptives with:
    """Each market's two sides, and the means by treatment, in the synthetic sample."""
    input:
        sample="results/frolich_lechner_2010/samples/simulation.parquet",
    output:
        sides="results/frolich_lechner_2010/estimates/simulation/sides.parquet",
        means="results/frolich_lechner_2010/estimates/simulation/means.parquet",
    log:
        "results/logs/fl_simulation_descriptives.log",
    benchmark:
        "results/logs/fl_simulation_descriptives.tsv"
    params:
        settings=flags(treatment="treated", variables=FROLICH_LECHNER_STUDIES["simulation"].variables),


use rule fl_jtpa_variants as fl_simulation_variants with:
    """The effects in the synthetic sample under other choices of the estimator."""
    input:
        sample="results/frolich_lechner_2010/samples/simulation.parquet",
    output:
        "results/frolich_lechner_2010/estimates/simulation/variants.parquet",
    log:
        "results/logs/fl_simulation_variants.log",
    benchmark:
        "results/logs/fl_simulation_variants.tsv"
    params:
        settings=flags(treatment="treated", **FROLICH_LECHNER_STUDIES["simulation"].keywords()),


use rule fl_jtpa_treated as fl_simulation_treated with:
    """Outcomes and effects by type in the synthetic sample, with their bootstrap."""
    input:
        sample="results/frolich_lechner_2010/samples/simulation.parquet",
    output:
        estimates="results/frolich_lechner_2010/estimates/simulation/treated/estimates.parquet",
        tests="results/frolich_lechner_2010/estimates/simulation/treated/tests.parquet",
        draws="results/frolich_lechner_2010/estimates/simulation/treated/draws.parquet",
        by_market="results/frolich_lechner_2010/estimates/simulation/treated/by_market.parquet",
        dropped="results/frolich_lechner_2010/estimates/simulation/treated/dropped.parquet",
        overlap="results/frolich_lechner_2010/estimates/simulation/treated/overlap.parquet",
        about="results/frolich_lechner_2010/estimates/simulation/treated/about.json",
    log:
        "results/logs/fl_simulation_treated.log",
    benchmark:
        "results/logs/fl_simulation_treated.tsv"
    params:
        settings=flags(
            treatment="treated",
            **FROLICH_LECHNER_STUDIES["simulation"].keywords(),
            draws=FROLICH_LECHNER_SCALE["simulation_draws"],
            seed=config["seed"],
        ),


rule fl_card:
    """The return to college, by this estimator and two others."""
    output:
        "results/frolich_lechner_2010/estimates/card.parquet",
    log:
        "results/logs/fl_card.log",
    benchmark:
        "results/logs/fl_card.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.card"),
        settings=flags(
            **FROLICH_LECHNER["card"], draws=FROLICH_LECHNER_SCALE["card_draws"], seed=config["seed"]
        ),
    shell:
        "{params.python} -m replication frolich_lechner_2010.card:estimates"
        " {params.settings:q} --output {output:q} --log {log:q}"


rule fl_bias:
    """A batch of samples of the Swiss study's size, fitted with and without covariates."""
    output:
        "results/frolich_lechner_2010/estimates/bias/{batch}.parquet",
    log:
        "results/logs/fl_bias/{batch}.log",
    benchmark:
        "results/logs/fl_bias/{batch}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.monte_carlo"),
        settings=flags(design=FROLICH_LECHNER["simulation"], seed=config["seed"]),
    shell:
        "{params.python} -m replication frolich_lechner_2010.monte_carlo:bias"
        " --batch {wildcards.batch} {params.settings:q} --output {output:q} --log {log:q}"


rule fl_coverage_truth:
    """The population means of the smaller design."""
    output:
        "results/frolich_lechner_2010/estimates/coverage_truth.parquet",
    log:
        "results/logs/fl_coverage_truth.log",
    benchmark:
        "results/logs/fl_coverage_truth.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.monte_carlo"),
        settings=flags(design=FROLICH_LECHNER["coverage"]["design"], seed=config["seed"]),
    shell:
        "{params.python} -m replication frolich_lechner_2010.monte_carlo:population_truth"
        " {params.settings:q} --output {output:q} --log {log:q}"


rule fl_coverage:
    """A batch of smaller samples, each with its bootstrap."""
    input:
        truth="results/frolich_lechner_2010/estimates/coverage_truth.parquet",
    output:
        "results/frolich_lechner_2010/estimates/coverage/{batch}.parquet",
    log:
        "results/logs/fl_coverage/{batch}.log",
    benchmark:
        "results/logs/fl_coverage/{batch}.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("frolich_lechner_2010.monte_carlo"),
        settings=flags(**FROLICH_LECHNER["coverage"], seed=config["seed"]),
    shell:
        "{params.python} -m replication frolich_lechner_2010.monte_carlo:coverage"
        " --truth {input.truth:q} --batch {wildcards.batch} {params.settings:q} --output {output:q}"
        " --log {log:q}"
