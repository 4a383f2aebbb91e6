# Szydłowski (2019): identified sets, the coverage of the confidence sets, and the bounds on unemployment spells
# from the Survey of Income and Program Participation (SIPP).

SZYDLOWSKI = config["szydlowski_2019"]
SZYDLOWSKI_SCALE = SZYDLOWSKI["scales"][config["scale"]]
SZYDLOWSKI_DESIGNS = {key: SZYDLOWSKI[key] for key in ("model", "designs", "points")}
SZYDLOWSKI_PROCEDURE = {key: SZYDLOWSKI[key] for key in ("sizes", "kappas", "levels", "starts")}
SZYDLOWSKI_BOOTSTRAP = {"bootstrap": SZYDLOWSKI_SCALE["bootstrap"], "seed": config["seed"]}
SZYDLOWSKI_SIPP_FIT = {key: SZYDLOWSKI["sipp"][key] for key in ("level", "kappa", "starts", "grid", "bins")}

SZYDLOWSKI_REPLICATIONS = expand(
    "results/szydlowski_2019/estimates/monte_carlo/{design}_{batch}.parquet",
    design=[1, 2, 3],
    batch=batches(SZYDLOWSKI_SCALE["replications"], 100),
)
SZYDLOWSKI_VARIANTS = expand(
    "results/szydlowski_2019/estimates/variants/{design}_{batch}.parquet",
    design=[1, 2],
    batch=batches(SZYDLOWSKI_SCALE["variants"], 100),
)
SZYDLOWSKI_KNOWN_SHARES = expand(
    "results/szydlowski_2019/estimates/known_shares/{design}_{batch}.parquet",
    design=[1, 2, 3],
    batch=batches(SZYDLOWSKI_SCALE["known_shares"], 100),
)


rule sz_population:
    """The identified sets of the three designs, and their outlines for Figure 1."""
    output:
        marginals="results/szydlowski_2019/estimates/marginals.parquet",
        outlines="results/szydlowski_2019/estimates/outlines.parquet",
    log:
        "results/logs/sz_population.log",
    benchmark:
        "results/logs/sz_population.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.population"),
        settings=flags(**SZYDLOWSKI_DESIGNS, figure_points=SZYDLOWSKI["figure_points"]),
    shell:
        "{params.python} -m replication szydlowski_2019.population:identified_sets"
        " {params.settings:q} --output marginals={output.marginals:q} outlines={output.outlines:q}"
        " --log {log:q}"


rule sz_comparison:
    """Maximum likelihood under independent censoring, on samples from design 2."""
    output:
        "results/szydlowski_2019/estimates/comparison.parquet",
    log:
        "results/logs/sz_comparison.log",
    benchmark:
        "results/logs/sz_comparison.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.monte_carlo"),
        settings=flags(
            **SZYDLOWSKI_DESIGNS,
            n=SZYDLOWSKI["sizes"][0],
            count=SZYDLOWSKI_SCALE["comparisons"],
            seed=config["seed"],
        ),
    shell:
        "{params.python} -m replication szydlowski_2019.monte_carlo:comparison"
        " {params.settings:q} --output {output:q} --log {log:q}"


rule sz_monte_carlo:
    """A batch of replications of one design, at each sample size, κ and level."""
    output:
        "results/szydlowski_2019/estimates/monte_carlo/{design}_{batch}.parquet",
    log:
        "results/logs/sz_monte_carlo/{design}_{batch}.log",
    benchmark:
        "results/logs/sz_monte_carlo/{design}_{batch}.tsv"
    wildcard_constraints:
        design="[123]",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.monte_carlo"),
        settings=flags(**SZYDLOWSKI_DESIGNS, **SZYDLOWSKI_PROCEDURE, **SZYDLOWSKI_BOOTSTRAP),
    shell:
        "{params.python} -m replication szydlowski_2019.monte_carlo:replications"
        " --design {wildcards.design} --batch {wildcards.batch} {params.settings:q} --output {output:q}"
        " --log {log:q}"


rule sz_variants:
    """The first cell of Table 1 under other readings of the procedure."""
    output:
        "results/szydlowski_2019/estimates/variants/{design}_{batch}.parquet",
    log:
        "results/logs/sz_variants/{design}_{batch}.log",
    benchmark:
        "results/logs/sz_variants/{design}_{batch}.tsv"
    wildcard_constraints:
        design="[123]",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.monte_carlo"),
        settings=flags(**SZYDLOWSKI_DESIGNS, **SZYDLOWSKI_PROCEDURE, **SZYDLOWSKI_BOOTSTRAP),
    shell:
        "{params.python} -m replication szydlowski_2019.monte_carlo:variants"
        " --design {wildcards.design} --batch {wildcards.batch} {params.settings:q} --output {output:q}"
        " --log {log:q}"


rule sz_known_shares:
    """A batch of Table 1's samples, with the probabilities of the values of X taken as known."""
    output:
        "results/szydlowski_2019/estimates/known_shares/{design}_{batch}.parquet",
    log:
        "results/logs/sz_known_shares/{design}_{batch}.log",
    benchmark:
        "results/logs/sz_known_shares/{design}_{batch}.tsv"
    wildcard_constraints:
        design="[123]",
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.known_shares"),
        settings=flags(**SZYDLOWSKI_DESIGNS, **SZYDLOWSKI_PROCEDURE, **SZYDLOWSKI_BOOTSTRAP),
    shell:
        "{params.python} -m replication szydlowski_2019.known_shares:replications"
        " --design {wildcards.design} --batch {wildcards.batch} {params.settings:q} --output {output:q}"
        " --log {log:q}"


rule sz_sample:
    """The SIPP spells, with each state's mean unemployment rate."""
    input:
        spells="results/data/receipts/sipp-processed.dta.json",
        rates="results/data/receipts/unemprates.dta.json",
    output:
        "results/data/sipp.parquet",
    log:
        "results/logs/sz_sample.log",
    benchmark:
        "results/logs/sz_sample.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.sample"),
        settings=flags(censor_time=SZYDLOWSKI["sipp"]["censor_time"]),
    shell:
        "{params.python} -m replication szydlowski_2019.sample:prepare"
        " --spells {input.spells:q} --rates {input.rates:q} {params.settings:q} --output {output:q}"
        " --log {log:q}"


rule sz_cox:
    """The Cox models of Table 4."""
    input:
        sample="results/data/sipp.parquet",
    output:
        "results/szydlowski_2019/estimates/cox.parquet",
    log:
        "results/logs/sz_cox.log",
    benchmark:
        "results/logs/sz_cox.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.cox"),
        settings=flags(bins=SZYDLOWSKI["sipp"]["bins"], level=SZYDLOWSKI["sipp"]["level"]),
    shell:
        "{params.python} -m replication szydlowski_2019.cox:cox_models"
        " --sample {input.sample:q} {params.settings:q} --output {output:q} --log {log:q}"


rule sz_bounds:
    """The columns of Table 3, also under the full c-dependence condition and with a limit on the variance."""
    input:
        sample="results/data/sipp.parquet",
    output:
        "results/szydlowski_2019/estimates/bounds.parquet",
    log:
        "results/logs/sz_bounds.log",
    benchmark:
        "results/logs/sz_bounds.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.application"),
        settings=flags(
            columns=SZYDLOWSKI["sipp"]["columns"],
            variance_limits=SZYDLOWSKI["sipp"]["variance_limits"],
            settings=SZYDLOWSKI_SIPP_FIT | SZYDLOWSKI_BOOTSTRAP,
        ),
    shell:
        "{params.python} -m replication szydlowski_2019.application:main_columns"
        " --sample {input.sample:q} {params.settings:q} --output {output:q} --log {log:q}"


rule sz_c_path:
    """The bounds as c, the limit on the dependence between spells and censoring, varies."""
    input:
        sample="results/data/sipp.parquet",
    output:
        "results/szydlowski_2019/estimates/c_path.parquet",
    log:
        "results/logs/sz_c_path.log",
    benchmark:
        "results/logs/sz_c_path.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.application"),
        settings=flags(
            c_grid=SZYDLOWSKI["sipp"]["c_grid"], settings=SZYDLOWSKI_SIPP_FIT | SZYDLOWSKI_BOOTSTRAP
        ),
    shell:
        "{params.python} -m replication szydlowski_2019.application:c_path"
        " --sample {input.sample:q} {params.settings:q} --output {output:q} --log {log:q}"


rule sz_robustness:
    """The bounds with other values for the groups (Table 7) and with other grids (Table 8)."""
    input:
        sample="results/data/sipp.parquet",
    output:
        "results/szydlowski_2019/estimates/robustness.parquet",
    log:
        "results/logs/sz_robustness.log",
    benchmark:
        "results/logs/sz_robustness.tsv"
    conda:
        "../envs/replication.yaml"
    params:
        python=interpreter,
        code=fingerprint("szydlowski_2019.application"),
        settings=flags(
            other_grids=SZYDLOWSKI["sipp"]["other_grids"],
            settings=SZYDLOWSKI_SIPP_FIT | SZYDLOWSKI_BOOTSTRAP,
        ),
    shell:
        "{params.python} -m replication szydlowski_2019.application:robustness"
        " --sample {input.sample:q} {params.settings:q} --output {output:q} --log {log:q}"
